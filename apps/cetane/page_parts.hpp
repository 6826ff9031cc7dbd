#pragma once

#include <map>
#include <string_view>

namespace cetane::embedded {

/// The style sheets, scripts and markup that are built into the program, by file name.
std::map<std::string_view, std::string_view> page_parts();

}  // namespace cetane::embedded
