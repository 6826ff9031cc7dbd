// All that looks at a session's run: analyses, the user's observers, the totals and trajectories.
#pragma once

#include "apps/python/session/plan.hpp"
#include "cetane/trajectory.hpp"

namespace cetane::app {

class Measurements {
 public:
  using Memories = std::map<std::string, std::vector<double>>;
  struct Findings {
    std::vector<std::string> tables;  ///< the names of the CSV files that have been brought up to date
    std::vector<std::string> notes;
  };

  /// The analyses write their files there.
  explicit Measurements(std::filesystem::path folder) : folder_(std::move(folder)) {}

  /// Takes up a plan that has changed. Analyses for the whole run go on from what they have. Returns the notes.
  std::vector<std::string> follow(const Plan& plan);
  void attach(Simulation& simulation);
  void detach(Simulation& simulation);
  /// Gives the totals a row for the present step.
  void close(Simulation& simulation);

  Findings findings();
  /// The rows since the last call.
  Table take_thermo();

  /// With `now`, its first frame is the present one.
  void begin_trajectory(const std::filesystem::path& path, std::int64_t every, TrajectoryOptions options,
                        Simulation* now);
  /// It is shown no more steps.
  std::shared_ptr<Observer> take_trajectory(const std::filesystem::path& path);
  bool has_trajectory() const { return !trajectories_.empty(); }

  Memories save();
  void restore(const Memories& memories);

 private:
  class Watcher;
  class ThermoRows;
  struct Recorded {
    PlannedAnalysis plan;
    std::shared_ptr<AnalysisRecorder> recorder;
  };

  std::vector<std::shared_ptr<Watcher>> all_watchers() const;

  std::filesystem::path folder_;
  std::vector<Recorded> analyses_;
  std::shared_ptr<ThermoRows> thermo_;
  std::vector<std::shared_ptr<Watcher>> watchers_;
  std::map<std::filesystem::path, std::shared_ptr<Watcher>> trajectories_;
};

}  // namespace cetane::app
