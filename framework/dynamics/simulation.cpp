// A simulation's set-up, and its course through stages, controls and observers.
#include <fmt/format.h>

#include "cetane/at_scope_end.hpp"
#include "cetane/errors.hpp"
#include "framework/dynamics/simulation_state.hpp"
#include "framework/support/stopwatch.hpp"

namespace cetane {
namespace {

constexpr double seconds_a_heartbeat = 0.05;

class FunctionObserver final : public Observer {
 public:
  explicit FunctionObserver(std::function<void(Simulation&)> look) : look_(std::move(look)) {}
  void observe(Simulation& simulation) override { look_(simulation); }

 private:
  std::function<void(Simulation&)> look_;
};

std::int64_t next_multiple(std::int64_t after, std::int64_t interval) {
  return after + std::min(interval - after % interval, INT64_MAX - after);
}

detail::Grouping grouping_of(Showing showing) {
  return showing.by_site ? detail::Grouping::by_site : detail::Grouping::by_molecule;
}

/// Mixes well enough that neighbouring seeds, stages and controls share no noise.
std::uint64_t derived_seed(std::uint64_t seed, std::uint64_t stage, std::uint64_t control) {
  return seed * 0x9e3779b97f4a7c15U ^ (stage << 20U | control);
}

}  // namespace

Simulation::State::State(System its_system, ForceField forces, const SimulationOptions& its_options,
                         const std::optional<Progress>& its_progress)
    : system(std::move(its_system)),
      options(its_options),
      progress(its_progress.value_or(Progress{})),
      resumed(its_progress.has_value()) {
  validate(system);
  validate(forces, system);
  if (!its_progress) make_molecules_whole(system);
  has_frozen_sites = system.has_frozen_sites();
  progress.first_box = Box(progress.first_box.value_or(system.box));
  for (SiteIndex site = 0; site < system.size(); ++site) {
    mass += system.type_of(site).mass;
    if (system.is_frozen(site) && !its_progress) system.velocities[site] = {};
    if (system.box.dimensions == 2) system.velocities[site].z = 0;
  }
  start_engine(anchored(std::move(forces), [this]() -> const System& { return system; }));
  // A later stage may have forces of its own, and the first ones need not hold where the sites have gone since.
  if (progress.stage > 0) return;
  try {
    if (!its_progress) engine->constrain();
    engine->evaluate({.virial = true});
    engine->visit([](const Sites&, int) {}, detail::Grouping::by_site, detail::ForcesShown::potential);
  } catch (const Instability& instability) {
    throw InputError("in the starting configuration, " + instability.cause());
  }
  engine->reset_report(false);
}

void Simulation::State::touch() {
  if (!std::exchange(system_is_current, false)) return;
  // Small copies are kept for their storage.
  constexpr std::size_t many_sites = 1'000'000;
  if (system.size() < many_sites) return;
  system.positions = std::vector<Vec3>();
  system.velocities = std::vector<Vec3>();
}

bool Simulation::State::skips_next_stage() const {
  return stages_called < progress.stage || (progress.observed && engine->step() >= stop_step);
}

bool Simulation::State::next_stage_begins() const {
  return !skips_next_stage() && (stages_called > progress.stage || !progress.stage_begun);
}

/// A resumed run is called with its stages from the first, so a stage is one of four things:
/// - over: its forces are only noted, since a later stage may bring others;
/// - under way: the forces that were noted last take effect, even if the run has been stopped here;
/// - beginning: so do they, and rigid bonds are put right;
/// - beyond a stop: nothing happens.
bool Simulation::State::enter_stage(Simulation& simulation, const std::shared_ptr<const ForceField>& forces) {
  const bool skips = skips_next_stage();
  const bool begins = next_stage_begins();
  if (forces && begins) validate(*forces, simulation.system());
  const std::int64_t stage = stages_called++;
  const bool is_over = stage < progress.stage;
  const bool is_under_way = stage == progress.stage && progress.stage_begun;
  if (forces && (is_over || is_under_way || begins))
    next_forces = anchored(*forces, [&]() -> const System& { return simulation.system(); });
  if (next_forces && (is_under_way || begins)) change_forces(simulation, begins);
  if (skips) return false;
  if (stage > progress.stage) {
    progress.stage_first_time = engine->motion().time_at(engine->step());
    progress.stage_first_step = engine->step();
    progress.stage = stage;
    progress.stage_begun = false;
    progress.target_temperature.reset();
  }
  return true;
}

void Simulation::State::begin_motion(Simulation& simulation, const Stage& stage) {
  detail::Motion motion{system.units,
                        &engine->model().box,
                        progress.stage_first_step,
                        stage.steps,
                        progress.stage_first_time,
                        stage.timestep,
                        false,
                        {}};
  motion.pair_strength = stage.pair_strength;
  for (const ControlPtr& control : stage.controls) {
    const Control::Traits traits = control->traits(simulation, stage.timestep);
    motion.controls.push_back(
        {control.get(), traits, derived_seed(options.seed, progress.stage, motion.controls.size())});
    motion.moves_frozen = motion.moves_frozen || traits.moves_frozen;
    if (traits.shear) motion.shear = traits.shear;
  }
  // Which needs the stage's controls to be known.
  engine->set_motion(motion);
  for (int axis = 0; axis < 3; ++axis) motion.conserves_momentum[axis] = simulation.conserves_momentum(axis);
  controls = stage.controls;
  motion.target_temperature = progress.target_temperature;
  progress.timestep = stage.timestep;
  engine->set_motion(motion);
  if (std::exchange(progress.stage_begun, true)) {
    progress.control_memories.resize(controls.size());
    return;
  }
  // A drive lasts for its own stage only.
  simulation.visit(
      [](const Sites& sites) {
        for (std::size_t i = 0; i < sites.size; ++i) {
          if (sites.traits(i).frozen) sites.set_velocity(i, {});
        }
      },
      {}, each_site);
  progress.control_memories.assign(controls.size(), {});
  for (std::size_t k = 0; k < controls.size(); ++k) {
    controls[k]->begin(simulation, motion.clock(motion.controls[k], engine->step()), progress.control_memories[k]);
  }
}

std::pair<std::int64_t, Needs> Simulation::State::next_pause(std::int64_t stage_end) const {
  const detail::Motion& motion = engine->motion();
  const std::int64_t now = engine->step();
  std::pair<std::int64_t, Needs> pause{std::min(stage_end, stop_step), {}};
  const auto consider = [&pause](std::int64_t step, Needs needs) {
    if (step < pause.first) pause = {step, {}};
    if (step == pause.first) pause.second |= needs;
  };
  for (const auto& entry : motion.controls) {
    if (!entry.traits.local)
      consider(motion.first_step + next_multiple(now - motion.first_step, entry.traits.interval), entry.traits.needs);
  }
  for (const Watcher& watcher : watchers) {
    consider(watcher.interval > 0 ? next_multiple(now, watcher.interval) : now + steps_a_heartbeat,
             watcher.observer->needs());
  }
  return pause;
}

void Simulation::State::apply_controls(Simulation& simulation) {
  const detail::Motion& motion = engine->motion();
  for (std::size_t k = 0; k < controls.size(); ++k) {
    const auto& entry = motion.controls[k];
    if (!entry.traits.local && motion.is_due(entry, engine->step())) {
      entry.control->act(simulation, motion.clock(entry, engine->step()), progress.control_memories[k]);
    }
  }
}

/// Those with an interval come first, so that a checkpoint taken on a heartbeat finds the step's outputs complete.
void Simulation::State::notify(Simulation& simulation) {
  if (std::exchange(progress.observed, true)) return;
  for (const Watcher& watcher : watchers) {
    if (watcher.interval > 0 && engine->step() % watcher.interval == 0) watcher.observer->observe(simulation);
  }
  if (detail::seconds_now() - last_heartbeat < seconds_a_heartbeat / 2) return;
  last_heartbeat = detail::seconds_now();
  for (const Watcher& watcher : watchers) {
    if (watcher.interval == 0) watcher.observer->observe(simulation);
  }
}

Simulation::Simulation(System system, ForceField forces, const SimulationOptions& options,
                       const std::optional<Progress>& progress)
    : state_(std::make_unique<State>(std::move(system), std::move(forces), options, progress)) {}
Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

void Simulation::State::require_valid(Simulation& simulation, const Stage& stage, bool as_from_here) {
  if (stage.steps < 0 || stage.steps > INT64_MAX / 1024)
    throw InputError(fmt::format("a stage has {} steps; give 0 or more", stage.steps));
  if (!(stage.timestep > 0 && std::isfinite(stage.timestep)))
    throw InputError(fmt::format("a stage's timestep is {}; give a positive time", stage.timestep));
  if (!(stage.pair_strength[0] >= 0 && stage.pair_strength[1] >= 0 &&
        std::isfinite(stage.pair_strength[0] + stage.pair_strength[1])))
    throw InputError("a stage's pair strength must be finite, and not negative");
  State& state = *simulation.state_;
  // The controls must see the forces that they will meet.
  state.checked_forces = stage.forces ? stage.forces.get() : state.next_forces ? &*state.next_forces : nullptr;
  const detail::AtScopeEnd at_the_end([&] { state.checked_forces = nullptr; });
  if (stage.pair_strength != Stage().pair_strength && simulation.force_field().charges_act(state.system))
    throw InputError("a pair strength cannot scale the forces of charges; give them the method `none` for this stage");
  int shears = 0;
  bool guides = false;
  for (const ControlPtr& control : stage.controls) {
    if (!control) throw InputError("a stage's control is null");
    const Control::Traits traits = control->traits(simulation, stage.timestep);
    if (traits.interval < 1) throw InputError("a control's interval must be 1 step or more");
    if ((shears += traits.shear ? 1 : 0) > 1) throw InputError("a stage can have one shear; keep one");
    guides = guides || traits.guided_axes != std::array<bool, 3>{};
    if (guides && shears > 0) throw InputError("a shear would carry a guide's sites along; leave one of the two out");
    if (as_from_here) control->require_can_begin(simulation);
  }
}

/// A resumed run may be past this stage, or far from the state that it will begin from.
void Simulation::check(const Stage& stage) { State::require_valid(*this, stage, !state_->resumed); }

void Simulation::run(const Stage& stage) {
  State& state = *state_;
  State::require_valid(*this, stage, state.next_stage_begins());
  if (!state.enter_stage(*this, stage.forces)) return;
  state.engine->set_occasion(detail::Occasion::stepping);
  state.begin_motion(*this, stage);
  state.notify(*this);
  const std::int64_t end = state.progress.stage_first_step + stage.steps;
  while (step() < end && !stopped()) {
    const auto [pause, needs] = state.next_pause(end);
    const std::int64_t steps = pause - step();
    detail::Stopwatch stopwatch;
    state.touch();
    state.engine->advance(steps, needs);
    state.steps_a_heartbeat = static_cast<std::int64_t>(
        std::clamp(seconds_a_heartbeat * static_cast<double>(steps) / stopwatch.lap(), 1.0, 1e6));
    state.progress.observed = false;
    state.apply_controls(*this);
    state.notify(*this);
  }
}

void Simulation::observe(std::shared_ptr<Observer> observer, std::int64_t interval, std::string name) {
  if (!observer || interval < 0) throw InputError("an observer must not be null, nor its interval negative");
  if (name.empty()) name = fmt::format("observer {}", state_->watchers.size() + 1);
  const auto& memories = state_->progress.observer_memories;
  if (const auto saved = memories.find(name); saved != memories.end()) observer->restore(saved->second);
  state_->watchers.push_back({std::move(observer), interval, std::move(name)});
}

void Simulation::observe(std::function<void(Simulation&)> look, std::int64_t interval) {
  observe(std::make_shared<FunctionObserver>(std::move(look)), interval);
}

void Simulation::stop_observing(const Observer& observer) {
  std::erase_if(state_->watchers, [&](const State::Watcher& watcher) { return watcher.observer.get() == &observer; });
}

void Simulation::carry_on(const Stage& stage) {
  if (!state_->progress.stage_begun || state_->stages_called <= state_->progress.stage)
    throw InputError("no stage is under way, so none can be carried on; begin it with `run`");
  state_->stages_called = state_->progress.stage;
  // Its forces act already.
  run({stage.steps, stage.timestep, stage.controls, nullptr, stage.pair_strength});
}

void Simulation::stop_at(std::int64_t last_step) { state_->stop_step = last_step; }
bool Simulation::stopped() const { return step() >= state_->stop_step; }

void Simulation::look_again_soon() {
  state_->steps_a_heartbeat = 1;
  state_->last_heartbeat = 0;
}

void Simulation::set_target_temperature(double temperature) {
  if (!(temperature > 0 && std::isfinite(temperature))) throw InputError("a target temperature must be positive");
  detail::Motion motion = state_->engine->motion();
  motion.target_temperature = state_->progress.target_temperature = temperature;
  state_->engine->set_motion(motion);
}

void Simulation::finish() {
  for (const State::Watcher& watcher : state_->watchers) watcher.observer->finish(*this);
}

Progress Simulation::progress(bool with_observers) {
  Progress progress = state_->progress;
  progress.step = step();
  for (const State::Watcher& watcher : state_->watchers) {
    if (auto saved = with_observers ? watcher.observer->save() : std::vector<double>(); !saved.empty())
      progress.observer_memories[watcher.name] = std::move(saved);
  }
  return progress;
}

void Simulation::visit_on_threads(const std::function<void(const Sites&, int)>& visitor, std::optional<Needs> needs,
                                  Showing showing) {
  state_->touch();
  if (needs) state_->engine->evaluate(*needs);
  using Shown = detail::ForcesShown;
  state_->engine->visit(visitor, grouping_of(showing),
                        !needs                    ? Shown::none
                        : showing.potential_alone ? Shown::potential
                                                  : Shown::all);
}

void Simulation::visit(const std::function<void(const Sites&)>& visitor, std::optional<Needs> needs, Showing showing) {
  visit_on_threads([&](const Sites& sites, int /*thread*/) { visitor(sites); }, needs, showing);
}

void Simulation::visit_soon(std::function<void(const Sites&)> visitor) {
  state_->touch();
  state_->engine->visit_soon([visit = std::move(visitor)](const Sites& sites, int /*thread*/) { visit(sites); });
}

std::array<double, 4> Simulation::tallied(const Control& control, const Clock& clock) {
  if (const auto totals = state_->engine->tallied(control)) return *totals;
  return sum<4>([&](const Sites& sites, Control::Tally& sums) { control.tally(sites, clock, sums); }, {}, each_site);
}

void Simulation::displace(const Box& new_box, const std::function<void(const Sites&)>& visitor, Showing showing) {
  if (new_box.is_tilted()) validate(new_box);
  for (int axis = 0; axis < 3; ++axis) {
    const double edge = new_box.edges()[axis];
    if (new_box.wraps(axis) && !(edge * (1 + 1e-14) >= 2 * state_->engine->model().cutoff() &&
                                 edge < state_->engine->model().coordinate_limit() / 2)) {
      throw Instability(
          step(), {},
          fmt::format("the box became {:.6g} long in {}, {}; use a larger system, or a gentler pressure", edge,
                      "xyz"[axis], edge < box().edges()[axis] ? "under twice the cutoff" : "past the limit"));
    }
  }
  state_->touch();
  state_->engine->displace(
      new_box, [&](const Sites& sites, int /*thread*/) { visitor(sites); }, grouping_of(showing));
}

void Simulation::set_engine(const EngineSettings& settings) {
  state_->engine->configure(settings);
  state_->options.engine = settings;
}

}  // namespace cetane
