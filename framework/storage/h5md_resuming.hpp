// Going on with a trajectory from what a checkpoint kept of it.
#pragma once

#include <memory>

#include "framework/storage/h5md_file.hpp"

namespace cetane::detail {

/// It can be killed at any moment, and then done again.
std::unique_ptr<H5mdFile> resume_trajectory(const std::filesystem::path& path, const std::vector<double>& saved,
                                            const TrajectoryOptions& options);

}  // namespace cetane::detail
