// What a Simulation holds, for its own source files.
#pragma once

#include "cetane/simulation.hpp"
#include "framework/engine/engine.hpp"
#include "framework/forces/tail.hpp"

namespace cetane {

struct Simulation::State {
  struct Watcher {
    std::shared_ptr<Observer> observer;
    std::int64_t interval;
    std::string name;
  };

  State(System its_system, ForceField forces, const SimulationOptions& its_options,
        const std::optional<Progress>& its_progress);

  /// In place of any earlier one. It takes the positions and velocities out of `system`.
  void start_engine(ForceField forces);
  /// With every tether's anchors known, and given in the first box.
  ForceField anchored(ForceField forces, const std::function<const System&()>& present);
  void change_forces(Simulation& simulation, bool stage_begins);

  /// After anything that may have changed the sites.
  void touch();
  static void require_valid(Simulation& simulation, const Stage& stage, bool as_from_here);
  bool skips_next_stage() const;
  bool next_stage_begins() const;
  /// Takes the next stage's turn. Fails if a resumed run has done that stage, or the run has stopped.
  bool enter_stage(Simulation& simulation, const std::shared_ptr<const ForceField>& forces);
  void begin_motion(Simulation& simulation, const Stage& stage);
  /// The next step at which anyone must act, and what they will need.
  std::pair<std::int64_t, Needs> next_pause(std::int64_t stage_end) const;
  void apply_controls(Simulation& simulation);
  void notify(Simulation& simulation);

  System system;
  SimulationOptions options;
  Progress progress;
  ForceField given_forces;  ///< the engine's, without what was chosen for the mesh
  std::unique_ptr<detail::Engine> engine;
  bool resumed;
  bool system_is_current = false;

  std::int64_t stages_called = 0;
  std::int64_t stop_step = INT64_MAX;
  std::vector<ControlPtr> controls;
  std::optional<MinimisationResult> last_minimisation;
  std::vector<Watcher> watchers;
  std::int64_t steps_a_heartbeat = 1;
  double last_heartbeat = 0;

  std::optional<ForceField> next_forces;       ///< of a stage that a resumed run has passed
  const ForceField* checked_forces = nullptr;  ///< which `force_field` shows while a stage is being checked
  std::map<std::shared_ptr<const ExternalForce>, std::shared_ptr<const ExternalForce>> anchored_tethers;
  std::size_t anchors_taken = 0;  ///< of `progress.anchors`
  EngineReport earlier_engines;   ///< their counts and times
  bool records_tasks = false;

  struct Census {
    double sites = 0, freedoms = 0;
  };
  double mass = 0;
  std::map<SiteKind, Census> mobile;
  bool has_frozen_sites = false;
  detail::Tail tail;
};

}  // namespace cetane
