#pragma once

#include <string_view>

namespace cetane {

std::string_view version();

}  // namespace cetane
