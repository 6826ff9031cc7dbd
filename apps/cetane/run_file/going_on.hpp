// Going on from a result: its model holds, unless the run file changes it.
#pragma once

#include "apps/cetane/run_file/table.hpp"
#include "cetane/stored_model.hpp"

namespace cetane::app {

/// The model in the file that `system.read` names. A folder of results stands for its final.data.
std::optional<StoredModel> find_model(const Field& root, std::filesystem::path& file);

/// For a system that has just been read: freezes its types, and adds the external forces that the run file leaves.
void keep_model(const Field& root, const std::filesystem::path& file, const std::optional<StoredModel>& model,
                Setup& setup);

}  // namespace cetane::app
