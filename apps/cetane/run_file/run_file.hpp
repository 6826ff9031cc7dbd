// A run file, turned into the library's terms.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "apps/cetane/console/console.hpp"
#include "apps/cetane/run_file/document.hpp"
#include "cetane/analysis.hpp"
#include "cetane/data_file.hpp"
#include "cetane/exchange.hpp"
#include "cetane/picture.hpp"
#include "cetane/ramp_averager.hpp"
#include "cetane/simulation.hpp"

namespace cetane::app {

struct PlannedStage {
  std::string place;  ///< for messages
  Stage stage;
  std::optional<Minimisation> minimisation{};  ///< in place of the stage
  ExportedStage exported{};
  bool ramps = false;            ///< whether what it does at a step depends on how many it has
  bool has_own_control = false;  ///< a function of the user's, which must not be run again

  void run(Simulation& simulation) const { minimisation ? simulation.minimise(*minimisation) : simulation.run(stage); }
};

struct PlannedAnalysis {
  std::string name;      ///< of its file, without ".csv"
  std::string settings;  ///< as TOML
  std::shared_ptr<const Analysis> analysis;
  std::int64_t every, first_step;
  std::int64_t last_step = INT64_MAX;
  bool has_own_every = false;
  bool goes_by_stages = false;  ///< whether its steps or its bins follow from the stages
  bool is_series = false;
  std::optional<std::int64_t> window{};  ///< of a series, in steps
  std::optional<RampBins> ramp{};
  bool counts_from_first_step = false;  ///< as a strain does, which must have a frame there
  bool is_log = false;                  ///< whether its rows are moments, though an Averager keeps them

  /// It averages over all frames, over each bin of the ramp, or over each window of a series.
  std::shared_ptr<AnalysisRecorder> recorder(const Units& units, const std::filesystem::path& folder) const;
};

struct PlannedObserver {
  std::shared_ptr<Observer> observer;
  std::int64_t every;
};

/// Intervals in steps; 0 for never.
struct OutputPlan {
  std::int64_t thermo = 1000, trajectory = 0, pictures = 0;
  std::optional<std::int64_t> checkpoint;  ///< by default, by the clock
  bool velocities = true, compress = false;
  View view;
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
  std::vector<PlannedAnalysis> analyses;
  std::vector<PlannedObserver> observers;
  OutputPlan output;
};

/// Reads the run file and the system that it names. Throws an InputError with all that is wrong.
RunFile load_run_file(const std::filesystem::path& path, const std::vector<std::string>& settings);

/// The same in two halves.
Value read_run_document(const std::filesystem::path& path, const std::vector<std::string>& settings);
RunFile load_run_document(const std::filesystem::path& path, Value document, Console& console = terminal());

/// The analyses of a run file's text, for a system that is already at hand.
std::vector<PlannedAnalysis> load_analyses(const Value& document, const Setup& setup,
                                           const std::vector<PlannedStage>& stages);

/// Moves the run file's system into a simulation. Its complaints name the run file.
Simulation start_simulation(RunFile& run, const std::optional<Progress>& progress = {});
/// Throws an InputError with all that the stages would be refused for.
void check_stages(const RunFile& run, Simulation& simulation);

}  // namespace cetane::app
