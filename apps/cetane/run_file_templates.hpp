#pragma once

#include <map>
#include <string_view>

namespace cetane::embedded {

/// The run files that `cetane new` writes, which are built into the program, by file name.
std::map<std::string_view, std::string_view> run_file_templates();

}  // namespace cetane::embedded
