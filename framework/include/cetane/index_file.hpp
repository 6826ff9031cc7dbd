// GROMACS's index files (.ndx).
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace cetane {

/// Each group's name and its site numbers, as written and in the file's order. As in GROMACS, a name is the first word
/// between its brackets, and may come twice. Throws an InputError that lists the file's mistakes.
std::vector<std::pair<std::string, std::vector<std::int32_t>>> read_index(const std::filesystem::path& path);

}  // namespace cetane
