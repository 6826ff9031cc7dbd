#include "apps/python/session/measurements.hpp"

#include <fmt/format.h>

#include "apps/cetane/running/advice.hpp"
#include "cetane/errors.hpp"
#include "cetane/thermo_log.hpp"

namespace cetane::app {

/// Shows an observer no step twice, though the run may have gone back.
class Measurements::Watcher final : public Observer {
 public:
  Watcher(std::shared_ptr<Observer> observer, std::int64_t its_interval)
      : interval(its_interval), observer_(std::move(observer)) {}

  void observe(Simulation& simulation) override {
    if (simulation.step() <= last_step_) return;
    observer_->observe(simulation);
    last_step_ = simulation.step();
  }
  Needs needs() const override { return observer_->needs(); }
  void finish(Simulation& simulation) override { observer_->finish(simulation); }

  const std::int64_t interval;

 private:
  std::shared_ptr<Observer> observer_;
  std::int64_t last_step_ = -1;
};

class Measurements::ThermoRows final : public Observer {
 public:
  void observe(Simulation& simulation) override {
    if (simulation.step() == last_step_) return;
    add_thermo_row(rows, simulation);
    last_step_ = simulation.step();
  }
  Needs needs() const override { return {.virial = true}; }

  Table rows;

 private:
  std::int64_t last_step_ = -1;
};

std::vector<std::string> Measurements::follow(const Plan& plan) {
  std::vector<std::string> notes;
  const std::vector<Recorded> before = std::exchange(analyses_, {});
  watchers_.clear();
  for (const PlannedAnalysis& planned : plan.analyses()) {
    const auto recorder = planned.recorder(plan.run().setup.system.units, folder_);
    const auto old = std::ranges::find_if(before, [&](const Recorded& one) { return one.plan.name == planned.name; });
    if (plan.is_for_whole_run(planned) && old != before.end() && old->recorder->frames() > 0) {
      memory_name(old->plan) == memory_name(planned)
          ? recorder->restore(old->recorder->save())
          : notes.push_back(
                fmt::format("the analysis {} begins anew, since this stage changes what it measures", planned.name));
    }
    analyses_.push_back({planned, recorder});
    watchers_.push_back(std::make_shared<Watcher>(recorder, planned.every));
  }
  thermo_ = plan.thermo_interval() > 0 ? std::make_shared<ThermoRows>() : nullptr;
  if (thermo_) watchers_.push_back(std::make_shared<Watcher>(thermo_, plan.thermo_interval()));
  for (const auto& [observer, every] : plan.observers())
    watchers_.push_back(std::make_shared<Watcher>(observer, every));
  return notes;
}

std::vector<std::shared_ptr<Measurements::Watcher>> Measurements::all_watchers() const {
  std::vector<std::shared_ptr<Watcher>> all = watchers_;
  for (const auto& [path, watcher] : trajectories_) all.push_back(watcher);
  return all;
}

void Measurements::attach(Simulation& simulation) {
  for (const auto& watcher : all_watchers()) simulation.observe(watcher, watcher->interval);
}

void Measurements::detach(Simulation& simulation) {
  for (const auto& watcher : all_watchers()) simulation.stop_observing(*watcher);
}

void Measurements::close(Simulation& simulation) {
  if (thermo_) thermo_->observe(simulation);
}

Measurements::Findings Measurements::findings() {
  Findings found;
  for (const auto& [plan, recorder] : analyses_) {
    const Table table = recorder->results();
    for (const std::string& note : table.notes) found.notes.push_back(fmt::format("{}: {}", plan.name, note));
    if (recorder->frames() == 0) {
      found.notes.push_back(
          fmt::format("the analysis {} has seen no frame, and has no results: it looks at the multiples "
                      "of {} among the steps from {} on",
                      plan.name, plan.every, plan.first_step));
    }
    if (table.rows() == 0) continue;
    recorder->write(table);
    found.tables.push_back(plan.name);
  }
  return found;
}

Table Measurements::take_thermo() { return thermo_ ? std::exchange(thermo_->rows, {}) : Table(); }

void Measurements::begin_trajectory(const std::filesystem::path& path, std::int64_t every, TrajectoryOptions options,
                                    Simulation* now) {
  if (trajectories_.contains(path)) throw InputError(path.string() + ": it is being recorded already");
  const auto watcher = std::make_shared<Watcher>(std::make_shared<TrajectoryWriter>(path, std::move(options)), every);
  if (now != nullptr) watcher->observe(*now);
  trajectories_[path] = watcher;
}

std::shared_ptr<Observer> Measurements::take_trajectory(const std::filesystem::path& path) {
  std::shared_ptr<Observer> writer = trajectories_.at(path);
  trajectories_.erase(path);
  return writer;
}

Measurements::Memories Measurements::save() {
  Memories memories;
  for (const auto& [plan, recorder] : analyses_) memories[plan.name] = recorder->save();
  return memories;
}

void Measurements::restore(const Memories& memories) {
  for (const auto& [plan, recorder] : analyses_) recorder->restore(memories.at(plan.name));
}

}  // namespace cetane::app
