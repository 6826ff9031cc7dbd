// The engine's steps, under barrier or neighbour synchronisation.
#include "framework/engine/engine_tasks.hpp"
#include "framework/scheduling/step_graph.hpp"

namespace cetane::detail {
namespace {

StepPlan plan_for(std::int64_t step, std::int64_t last, Needs at_end) {
  return {.step = step, .needs = step == last ? at_end : Needs{}, .continues = step < last};
}

}  // namespace

double Engine::largest(double Domain::*quantity) const {
  double most = 0;
  for (const auto& domain : domains_) most = std::max(most, (*domain).*quantity);
  return most;
}

void Engine::evaluate(Needs needs) {
  if (forces_held_ && forces_held_->covers(needs)) return;
  if (forces_held_) needs |= *forces_held_;
  if (must_rebuild_) rebuild();
  StepPlan plan = plan_for(step_, step_, needs);
  plan.finishes = false;
  step_in_lockstep(plan);
  forces_held_ = needs;
}

void Engine::advance(std::int64_t steps, Needs at_end) {
  Stopwatch stopwatch;
  const std::int64_t last = step_ + steps;
  evaluate({});
  const StepPlan departure{.step = step_, .collects = false, .finishes = false};
  on_all_domains(TaskRecord::Kind::advance,
                 [&](Domain& domain, Workspace& workspace) { domain.advance(departure, workspace); });
  raise_faults(step_);
  forces_held_.reset();
  for (++step_; step_ <= last;) {
    Stopwatch lap;
    const std::int64_t first = step_;
    const bool rebuilds = !lists_hold();
    if (rebuilds) rebuild();
    if (const int stretch = std::min(safe_stretch(last), tuner_->longest_stretch(rebuilds)); stretch > 1) {
      run_stretch(stretch, last, at_end);
    } else {
      step_in_lockstep(plan_for(step_, last, at_end));
      ++step_;
    }
    if (step_ == first) continue;
    const Timing timing{static_cast<int>(step_ - first), lap.lap(), rebuilds,
                        largest(&Domain::speed) * motion_.timestep};
    must_rebuild_ = tuner_->record(timing);
  }
  step_ = last;
  forces_held_ = at_end;
  totals_.steps += steps;
  totals_.seconds += stopwatch.lap();
}

void Engine::step_in_lockstep(const StepPlan& plan) {
  on_all_domains(TaskRecord::Kind::forces, [&](Domain& domain, Workspace& workspace) {
    if (configuration_.method.forks) domain.local_forces(plan, workspace);
    domain.forces(plan, workspace);
  });
  raise_faults(plan.step);
  on_all_domains(TaskRecord::Kind::advance,
                 [&](Domain& domain, Workspace& workspace) { domain.advance(plan, workspace); });
  raise_faults(plan.step);
}

/// Watanabe's velocity bound: how many steps the lists should last if the fastest site goes straight on.
int Engine::safe_stretch(std::int64_t last) const {
  constexpr double longest = 64;
  constexpr double caution = 1.1;
  if (configuration_.sync == Sync::barrier || step_ < lockstep_until_) return 1;
  const double room = configuration_.method.skin / 2 - largest(&Domain::moved);
  if (room <= 0) return 1;
  const double steps = 1 + room / (caution * largest(&Domain::speed) * motion_.timestep);
  return static_cast<int>(std::min({steps, longest, static_cast<double>(last - step_ + 1)}));
}

/// The bound is a forecast. What proves the lists is that each domain checks its displacements after every step.
/// If one finds them too large, others may be ahead already, so all go back and take those steps in lockstep.
void Engine::run_stretch(int steps, std::int64_t last, Needs at_end) {
  using Kind = TaskRecord::Kind;
  std::vector<std::uint8_t> saved(domains_.size());
  const auto task = [&](Kind kind, void (Domain::*work)(const StepPlan&, Workspace&)) -> StepTasks::Task {
    return [=, this, &saved](int number, int step, Workspace& workspace) {
      const StepPlan plan = plan_for(step_ + step, last, at_end);
      run_task(kind, number, plan.step, workspace, [&](Domain& domain, Workspace&) {
        if (std::exchange(saved[number], 1) == 0) domain.save();
        (domain.*work)(plan, workspace);
      });
      const bool expired =
          kind == Kind::advance && step + 1 < steps && 2 * domains_[number]->moved > configuration_.method.skin;
      return !expired && !domains_[number]->fault;
    };
  };
  const StepTasks tasks{configuration_.method.forks ? task(Kind::local_forces, &Domain::local_forces) : nullptr,
                        task(Kind::forces, &Domain::forces), task(Kind::advance, &Domain::advance)};
  ++round_;
  if (run_step_graph(*workers_, graph_, steps, tasks)) {
    step_ += steps;
    return;
  }
  workers_->for_each(domains_.size(), [&](std::size_t number, Workspace&) {
    if (saved[number] != 0) domains_[number]->restore();
  });
  lockstep_until_ = step_ + steps;
  ++totals_.replays;
}

void Engine::visit(const Domain::Visitor& visitor, ForcesShown forces) {
  if (forces != ForcesShown::none) evaluate({});
  workers_->for_each(domains_.size(), [&](std::size_t number, Workspace& workspace) {
    domains_[number]->visit(visitor, forces, step_, workspace);
  });
  raise_faults(step_);
}

}  // namespace cetane::detail
