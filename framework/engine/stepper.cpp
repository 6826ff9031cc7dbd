#include "framework/engine/stepper.hpp"

#include "cetane/errors.hpp"
#include "framework/engine/step_phases.hpp"
#include "framework/support/stopwatch.hpp"

namespace cetane::detail {
namespace {

constexpr double longest_leg = 64;
/// The fastest site may still gain speed.
constexpr double caution = 1.1;
/// Without barriers, lists are given up once less than this part of their age is left of their life, since each
/// forecast would be shorter than the last.
constexpr double least_life_left = 0.2;

/// A check proves the lists for the present positions, from which a departure moves on at once.
int steps_proven(bool departs) { return departs ? 0 : 1; }

}  // namespace

void Stepper::evaluate(Needs needs) {
  if (held_forces_ && held_forces_->covers(needs)) return;
  if (held_forces_) needs |= *std::exchange(held_forces_, std::nullopt);
  rebuild_if_due(1, false);
  run_in_lockstep({false, 1, [needs](std::int64_t step) {
                     return StepPlan{.step = step, .needs = needs, .finishes = false, .continues = false};
                   }});
  held_forces_ = needs;
}

void Stepper::advance(std::int64_t steps, Needs at_end) {
  evaluate({});
  held_forces_.reset();
  tallies_.clear();
  const std::int64_t last = step_ + steps;
  const auto plan_of = [=](std::int64_t step) {
    return StepPlan{.step = step, .needs = step == last ? at_end : Needs{}, .continues = step < last};
  };

  take_leg(true, steps, plan_of);
  visits_put_off_.clear();
  for (++step_; step_ <= last;) take_leg(false, last - step_ + 1, plan_of);
  step_ = last;
  held_forces_ = at_end;

  tallies_.resize(domains_.motion.controls.size());
  for (const Domain& domain : domains_.all()) {
    for (std::size_t k = 0; k < tallies_.size(); ++k) tallies_[k] += domain.integrator.tallies()[k];
  }
}

/// Moves `step_` on by the evaluations of the forces that it makes, and tells the tuner what they cost.
void Stepper::take_leg(bool departs, std::int64_t steps_left, const Leg::Plans& plan_of) {
  Stopwatch stopwatch;
  Tuner& tuner = rebuilder_.tuner();
  const auto busy_seconds = [&] { return tuner.is_trying() ? domains_.time().total() : 0; };
  const double busy_before = busy_seconds();
  if (!departs && std::exchange(tuner_wants_rebuild_, false)) lists_.expire();
  const bool rebuilt = !departs && rebuild_if_due(steps_left, true);
  const Leg leg{departs, std::min(forecast(departs, steps_left), tuner.longest_leg(rebuilt)), plan_of};
  int taken = leg.steps;
  if (leg.steps == steps_proven(departs)) {
    run_in_lockstep(leg);
  } else if (!run_ahead(leg)) {
    taken = 0;
  }
  step_ += taken;
  lists_.sites_drifted();
  if (taken == 0) return;
  const double longest_move = fastest_speed() * domains_.motion.timestep;
  tuner_wants_rebuild_ = tuner.record({taken, stopwatch.lap(), busy_seconds() - busy_before, rebuilt, longest_move});
}

void Stepper::put_off(Domain::Visitor visitor) {
  visits_put_off_.push_back(std::move(visitor));
  tallies_.clear();
}

void Stepper::catch_up() {
  tallies_.clear();
  for (const Domain::Visitor& visitor : std::exchange(visits_put_off_, {}))
    domains_.visit(visitor, Grouping::by_site, ForcesShown::none, step_);
}

bool Stepper::rebuild_if_due(std::int64_t steps_left, bool in_motion) {
  const bool has_barriers = keeps_lockstep();
  const auto ends_soon = [&] {
    const int life = forecast(false, INT32_MAX);
    return life < steps_left && life < longest_leg && life < least_life_left * static_cast<double>(step_ - rebuilt_at_);
  };
  const bool was_given_up = lists_.have_expired();
  if (lists_.check(has_barriers) && (has_barriers || !ends_soon())) return false;
  const double flight = static_cast<double>(step_ - rebuilt_at_) * fastest_speed() * domains_.motion.timestep;
  leads_.end_list(was_given_up || domains_.method.skin == 0 ? std::nullopt
                                                            : std::optional(flight / domains_.method.skin));
  // Without barriers, a lead would shorten the first forecast.
  rebuilder_.rebuild(rebuilt_at_ = step_, {.lead_share = in_motion && has_barriers ? leads_.begin_list() : 0,
                                           .ran_out = in_motion && !was_given_up});
  return true;
}

double Stepper::fastest_speed() const {
  double fastest = 0;
  for (const Domain& domain : domains_.all()) fastest = std::max(fastest, domain.integrator.speed());
  return fastest;
}

/// Watanabe's velocity bound: how many evaluations the lists should last if the fastest site goes straight on.
int Stepper::forecast(bool departs, std::int64_t steps_left) const {
  const int sure = steps_proven(departs);
  if (keeps_lockstep() || lists_.have_expired() || tuner_wants_rebuild_) return sure;
  const double room = lists_.safe_displacement() - lists_.farthest_displacement();
  const double move = caution * fastest_speed() * domains_.motion.timestep;
  if (room <= 0 || move == 0) return sure;
  return static_cast<int>(std::min({sure + room / move, longest_leg, static_cast<double>(steps_left)}));
}

void Stepper::depart(Domain& domain, Workspace& workspace) {
  for (const Domain::Visitor& visitor : visits_put_off_) visitor(domain.each_site(), workspace.thread);
  domain.integrator.advance({.step = step_, .collects = false, .finishes = false}, workspace);
}

bool Stepper::run(const Leg& leg, Sync sync, const std::function<void(Domain&)>& before_forces,
                  const std::function<bool(Domain&, int)>& may_go_on) {
  using Kind = TaskRecord::Kind;
  const StepPhases step(domains_[0].terms);
  std::vector<StepPhase> phases;
  for (const ForcePhase& phase : step.forces) {
    const auto compute = [&](int number, int cycle, Workspace& workspace) {
      Domain& domain = domains_[number];
      if (before_forces) before_forces(domain);
      const StepPlan plan = leg.plan_of(step_ + cycle);
      for (const auto [term, its_phase] : phase.parts) domain.terms[term]->run(its_phase, plan, workspace);
      return !domain.fault;
    };
    const bool is_private = phase.waits == Waits::own;
    phases.push_back({is_private ? Kind::local_forces : Kind::forces, phase.waits, compute, is_private});
  }
  const auto advance = [&](int number, int cycle, Workspace& workspace) {
    Domain& domain = domains_[number];
    const int evaluations = cycle + steps_proven(leg.departs);
    if (evaluations == 0) {
      depart(domain, workspace);
    } else {
      domain.integrator.advance(leg.plan_of(step_ + cycle), workspace);
    }
    return (!may_go_on || may_go_on(domain, evaluations)) && !domain.fault;
  };
  phases.push_back({Kind::advance, step.advance_waits, advance});
  const std::size_t tasks = leg.steps * phases.size();
  const Course course = leg.departs ? Course{phases.size() - 1, tasks + 1, step_} : Course{0, tasks, step_};
  return domains_.scheduler.run(phases, course, sync, domains_.graph);
}

void Stepper::find_collective_forces() {
  std::vector<Vec3> positions(domains_.labels.size());
  domains_.for_each([&](const Domain& domain, Workspace&) {
    for (std::size_t i = 0; i < domain.sites.size(); ++i) positions[domain.sites.indices[i]] = domain.sites.position(i);
  });
  for (auto& [force, effects] : model_.collective) {
    if (force == nullptr) continue;
    effects = force->on_all(domains_.topology, positions, model_.box, domains_.motion.time_at(step_));
    if (effects.size() != positions.size()) throw InputError("a collective force must give one effect for each site");
  }
}

void Stepper::run_in_lockstep(const Leg& leg) {
  const Motion& motion = domains_.motion;
  if (leg.steps > 0 && model_.has_collective_force()) find_collective_forces();
  if (motion.shear && (leg.departs || leg.plan_of(step_).continues))
    model_.shearing.emplace(*motion.shear, motion.timestep, model_.box, model_.pairs.length_scale);
  const bool went_well = run(leg, Sync::barrier, {}, {});
  if (const std::optional<ShearStep> sheared = std::exchange(model_.shearing, std::nullopt)) {
    model_.set_box(sheared->box);
    lists_.box_was_sheared(*sheared);
  }
  if (!went_well) domains_.raise_faults(step_);
}

/// A forecast proves nothing. What proves the lists is that each domain checks its displacements after every step.
/// If one finds them too large, or meets a fault, others may be ahead already. So all go back to where the first forces
/// were computed, and take those steps in lockstep.
bool Stepper::run_ahead(const Leg& leg) {
  enum class Reached : std::uint8_t { whole_step, first_forces, beyond };
  std::vector<Reached> reached(domains_.size(), leg.departs ? Reached::whole_step : Reached::first_forces);
  const auto save_once = [&](Domain& domain) {
    if (reached[domain.number] == Reached::beyond) return;
    domain.integrator.save();
    reached[domain.number] = Reached::beyond;
  };
  const auto lists_hold = [&, safe = lists_.safe_displacement()](Domain& domain, int evaluations) {
    if (evaluations == 0) reached[domain.number] = Reached::first_forces;
    return evaluations == leg.steps || domain.displacements.farthest() <= safe;
  };
  if (run(leg, rebuilder_.configuration().sync, save_once, lists_hold)) return true;

  domains_.for_each([&](Domain& domain, Workspace& workspace) {
    if (reached[domain.number] == Reached::whole_step) depart(domain, workspace);
    if (reached[domain.number] == Reached::beyond) domain.integrator.restore();
  });
  domains_.raise_faults(step_);
  lockstep_until_ = step_ + leg.steps + 1;
  ++replays;
  return false;
}

}  // namespace cetane::detail
