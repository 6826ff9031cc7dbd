// A run file, turned into the library's terms.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "apps/cetane/run_file/document.hpp"
#include "cetane/data_file.hpp"
#include "cetane/simulation.hpp"

namespace cetane::app {

struct PlannedStage {
  std::string place;  ///< for messages
  Stage stage;
};

struct OutputPlan {
  std::int64_t thermo = 1000;
};

struct RunFile {
  std::int64_t total_steps() const;
  /// The first stage that is not a minimisation. Throws an InputError if there is none.
  const Stage& first_dynamics() const;

  std::filesystem::path path;
  Value document;
  SimulationOptions options;
  Setup setup;
  std::vector<PlannedStage> stages;
  OutputPlan output;
};

/// Reads the run file and the system that it names. Throws an InputError with all that is wrong.
RunFile load_run_file(const std::filesystem::path& path, const std::vector<std::string>& settings);

/// Moves the run file's system into a simulation. Its complaints name the run file.
Simulation start_simulation(RunFile& run, const std::optional<Progress>& progress = {});

}  // namespace cetane::app
