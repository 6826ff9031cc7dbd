// A simulation that is run piece by piece, from a host such as Python.
//
// Between calls, the kept state is the present one. The engine is only made from it, as a resumed run's is, so after
// any failure it can be thrown away.
#pragma once

#include <chrono>

#include "apps/python/session/access.hpp"
#include "apps/python/session/measurements.hpp"

namespace cetane::app {

class Session final : public Access {
 public:
  /// Its analyses keep their files in `folder`.
  Session(RunFile run, const std::filesystem::path& folder, Console& console);
  /// With the same plan. It is of use once `restore` has given it a state.
  Session(const Session& other, const std::filesystem::path& folder);

  const System& system() override { return kept_; }
  std::int64_t step() override { return progress_.step; }
  double time() override;
  void read(const Work& work) override;
  /// If no force can be found for the new state, the old one stays.
  void edit(const Work& work) override;

  Place place() const;
  bool has_stages_left() const { return next_stage() < plan_.run().stages.size(); }
  std::int64_t steps_left() const { return plan_.run().total_steps() - progress_.step; }
  const View& view() const { return plan_.run().output.view; }

  /// From here on, in place of whatever was planned. Returns the notes.
  std::vector<std::string> add_stage(const Value& keys);
  /// Repeats an addition that was made at that place, ahead of `restore`.
  void repeat_addition(const Value& keys, const std::filesystem::path& folder, Place where);
  void change_engine(const Value& keys);
  /// Through so many steps of the plan, or all of it. If that throws, the state is the last good one.
  void advance(std::optional<std::int64_t> steps, Console& console);

  Measurements& measurements() { return measurements_; }
  void begin_trajectory(const std::filesystem::path& path, std::int64_t every, bool velocities, bool compressed);
  void end_trajectory(const std::filesystem::path& path);

  /// As a checkpoint, with what the analyses have gathered.
  void save(const std::filesystem::path& path);
  void restore(const std::filesystem::path& path);

 private:
  class Heartbeat;
  using Time = std::chrono::steady_clock;

  std::size_t next_stage() const;
  Simulation revived(const EngineSettings& engine) const;
  /// For a reading before the first stage, it has the forces that that will begin with.
  Simulation& live();
  void drop_preview();
  void keep(Simulation& simulation);
  void run_next_stage(Simulation& simulation, const std::function<void(std::int64_t)>& while_minimising) const;
  void run_stages(std::int64_t last_step, Console& console);
  void go_to_last_good_state(std::int64_t failed_step);
  void note_unwritten_output(Console& console);

  Plan plan_;
  std::map<std::string, std::string> fingerprint_;  ///< of the input that it was made from
  Measurements measurements_;
  /// With `progress_`, a good state: the present one between calls, and during a run one of a moment ago.
  System kept_;
  Progress progress_;
  Time::time_point next_keeping_{};
  /// Between calls, none or at the kept state. Whatever fails in it resets it, and `live()` makes another.
  std::optional<Simulation> live_;
  /// Whether `live_` has been given the first stage's forces ahead of time, and so serves only for readings.
  bool is_preview_ = false;
  std::set<std::string> notes_given_;
};

}  // namespace cetane::app
