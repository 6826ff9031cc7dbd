#pragma once

#include <filesystem>

#include "cetane/errors.hpp"

namespace cetane::app {

/// The workloads that come with the program: beside it under any prefix, or in the source of a build.
inline std::filesystem::path data_folder() {
  std::error_code ignored;
  const std::filesystem::path programs = std::filesystem::canonical("/proc/self/exe", ignored).parent_path();
  for (const std::filesystem::path& folder : {programs / CETANE_DATA_FROM_PROGRAM, programs / "data"}) {
    if (std::filesystem::exists(folder / "workloads", ignored)) return folder.lexically_normal();
  }
  throw InputError("the standard workloads are not in " +
                   (programs / CETANE_DATA_FROM_PROGRAM).lexically_normal().string() +
                   "; install the program with them, or copy Cetane's folder `data` beside it");
}

}  // namespace cetane::app
