// Chooses the settings that the user left open, by timing real steps. It can, because no choice changes the result.
#pragma once

#include <deque>
#include <functional>

#include "framework/engine/configuration.hpp"
#include "framework/forces/model.hpp"

namespace cetane::detail {

/// Some steps that the engine has just taken.
struct Timing {
  int steps;
  double seconds;
  double busy_seconds;  ///< of all threads together, if a trial is on
  bool rebuilt;         ///< whether a rebuild came first
  double longest_move;  ///< of any site in one step
};

/// It starts from what the system's size suggests. Then it tries one change at a time for a few steps, and keeps those
/// that are clearly faster. The skin comes from the measured costs of a rebuild and of a step.
class Tuner {
 public:
  Tuner(const EngineSettings& settings, const Model& model, std::size_t sites);

  /// What the next rebuild should use.
  const Configuration& configuration() const { return running_; }
  /// Trials take at most a twenty-fifth of the steps that are expected.
  void expect(std::int64_t steps);
  /// A trial needs the step after a rebuild timed alone.
  int longest_leg(bool rebuilt) const;
  /// Returns whether the configuration changed, and needs a rebuild now.
  bool record(const Timing& timing);
  bool is_trying() const { return trying_; }

 private:
  /// The quickest seen, since noise only ever adds.
  struct Costs {
    double step = Bounds::far, step_with_rebuild = Bounds::far;
    int steps = 0;
    double least_waiting = 1;  ///< as a part of the threads' time
  };
  /// Is shown the best so far, and says whether its change is worth a trial.
  using Change = std::function<bool(Configuration&, const Costs&)>;

  void plan_trials(const EngineSettings& settings, std::size_t sites);
  double seconds_a_step(const Costs& costs, const Configuration& settings, double skin) const;
  double best_skin(double rebuild_over_step) const;
  bool end_trial();
  void follow_speeds();

  Configuration running_, best_;
  Costs costs_, best_costs_;
  std::deque<Change> changes_;
  bool trying_ = false, begun_ = false;
  int steps_a_trial_ = 0;
  std::int64_t steps_left_ = 0;

  bool chooses_skin_;
  double cutoff_, tile_reach_;
  double longest_move_ = 0;
  double rebuild_over_step_ = 2.5;
};

}  // namespace cetane::detail
