// A run file's [build], and the system that it makes.
#pragma once

#include "apps/cetane/run_file/run_file.hpp"
#include "apps/cetane/run_file/table.hpp"
#include "cetane/builder.hpp"

namespace cetane::app {

/// All but the adjustments that [forces] makes. `root` is the whole run file.
Recipe read_recipe(const Field& root, const Units& units, const std::filesystem::path& folder);

/// Builds `run.setup` under what [forces] says, or adds to the run file's problems.
void build_system(const Field& root, const Recipe& recipe, RunFile& run, Console& console);

/// Once the stages are read.
void note_plates_driven_in_part(RunFile& run);

}  // namespace cetane::app
