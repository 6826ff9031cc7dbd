// How far the import follows a script.
#pragma once

#include "apps/cetane/import/imported_study.hpp"

namespace cetane::app::lammps {

struct Limits {
  std::int64_t commands = 1'000'000;
  std::int64_t characters = 500'000'000;  ///< of all lines and formulas, each time that they are read
  int depth = 16;                         ///< of `include` and `if`, one within another
  std::size_t stages = 10'000;
  std::size_t sites = max_sites;
  bool stays_in_folder = false;  ///< whether files outside the script's own folder are refused
};

ImportedStudy import_within(const Limits& limits, const std::filesystem::path& path,
                            const std::map<std::string, std::string>& variables);

}  // namespace cetane::app::lammps
