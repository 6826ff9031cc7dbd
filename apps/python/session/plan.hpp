// A run file to which stages are added one by one, each read as if it had stood in the file.
#pragma once

#include "apps/cetane/run_file/run_file.hpp"

namespace cetane::app {

/// How far a run has come among its stages.
struct Place {
  std::size_t stages = 0;  ///< that have begun
  std::int64_t steps = 0;  ///< taken in the last of those
};

class Plan {
 public:
  explicit Plan(RunFile run);

  /// Ends the plan at `place`, and goes on with another stage. `keys` has that `stage`, and any `analysis`, `observer`
  /// and `thermo` for it alone. If they or `check` throw, the plan stays as it was. Returns the notes.
  std::vector<std::string> add_stage(const Value& keys, const std::filesystem::path& folder, Place place,
                                     const std::function<void(const PlannedStage&)>& check);
  /// Changes the keys that it names, unless they or `check` throw.
  void change_engine(const Value& keys, const std::function<void(const EngineSettings&)>& check);

  const RunFile& run() const { return run_; }
  /// These are for the whole run, and for the stage that was added last.
  const std::vector<PlannedAnalysis>& analyses() const { return run_.analyses; }
  bool is_for_whole_run(const PlannedAnalysis& planned) const;
  const std::vector<PlannedObserver>& observers() const { return run_.observers; }
  std::int64_t thermo_interval() const { return thermo_interval_; }

 private:
  struct Added;
  bool drops_given_stages(Place place) const;
  Added read_stage(const Value& keys, const std::filesystem::path& folder, Problems& problems);
  void drop_outdated_forces(Place place);
  void write_stage_down(const Value& stage, Place place);

  RunFile run_;
  std::size_t given_stages_;  ///< at the head of the list, which came with the run file
  std::size_t lasting_analyses_, lasting_observers_;
  std::int64_t thermo_interval_;
  std::set<std::string> notes_given_;
};

}  // namespace cetane::app
