#include "apps/python/session/session.hpp"

#include <fmt/format.h>

#include "apps/cetane/file_names.hpp"
#include "apps/cetane/running/advice.hpp"
#include "apps/cetane/running/physics_record.hpp"
#include "apps/cetane/running/progress_line.hpp"
#include "cetane/errors.hpp"
#include "cetane/stored_model.hpp"

namespace cetane::app {
namespace {

/// Ends a minimisation, which cannot be taken up again and so begins anew.
struct Interrupted {};

void evaluate_forces(Simulation& simulation) {
  simulation.visit([](const Sites& /*sites*/) {}, Needs{.virial = true, .frozen_forces = true},
                   {.by_site = true, .potential_alone = true});
}

bool changes_forces(const PlannedStage& planned) {
  return planned.exported.forces || planned.exported.pair_strength != Stage().pair_strength;
}

/// What must be the same for a saved state to belong to a run file. Stages that were added are saved with it.
std::map<std::string, std::string> fingerprint(const RunFile& run) {
  std::map<std::string, std::string> record = record_physics(run);
  record.erase("run file");
  record.erase("model");
  record.merge(keys_beyond_record(run.document, std::ssize(run.stages)));
  return record;
}

/// Has the simulation count a stage as called, with the forces that that brings.
void pass_over(const PlannedStage& planned, Simulation& simulation, std::array<double, 2> pair_strength = {1, 1}) {
  simulation.run(
      {.steps = 0, .timestep = 1, .controls = {}, .forces = planned.exported.forces, .pair_strength = pair_strength});
}

}  // namespace

class Session::Heartbeat final : public Observer {
 public:
  Heartbeat(Session& session, std::int64_t last_step, Console& console)
      : line(last_step, console), session_(session), console_(console) {}

  void observe(Simulation& simulation) override {
    if (keeps_always || Time::now() >= session_.next_keeping_) session_.keep(simulation);
    line.observe(simulation);
    if (console_.stop_signal() != 0) simulation.stop_at(simulation.step());
  }

  ProgressLine line;
  bool keeps_always = false;

 private:
  Session& session_;
  Console& console_;
};

Session::Session(RunFile run, const std::filesystem::path& folder, Console& console)
    : plan_(run), fingerprint_(fingerprint(run)), measurements_(folder) {
  for (const std::string& note : run.setup.notes) console.note(note);
  Simulation simulation = start_simulation(run);
  check_stages(run, simulation);
  kept_ = simulation.system();
  keep(simulation);
  if (run.stages.empty() || !changes_forces(run.stages[0])) live_ = std::move(simulation);
  measurements_.follow(plan_);
}

Session::Session(const Session& other, const std::filesystem::path& folder)
    : plan_(other.plan_), fingerprint_(other.fingerprint_), measurements_(folder) {}

double Session::time() {
  return progress_.stage_first_time +
         static_cast<double>(progress_.step - progress_.stage_first_step) * progress_.timestep;
}

Place Session::place() const {
  return {static_cast<std::size_t>(progress_.stage) + (progress_.stage_begun ? 1 : 0),
          progress_.step - progress_.stage_first_step};
}

std::size_t Session::next_stage() const {
  const auto [begun, steps] = place();
  return begun > 0 && steps < plan_.run().stages[begun - 1].stage.steps ? begun - 1 : begun;
}

void Session::keep(Simulation& simulation) {
  // So that it takes a small share of the time, however large the system is.
  constexpr int pause_over_cost = 200;
  const Time::time_point start = Time::now();
  const System& system = simulation.system();
  kept_.box = system.box;
  kept_.positions = system.positions;
  kept_.velocities = system.velocities;
  if (!is_preview_) progress_ = simulation.progress(false);
  next_keeping_ =
      Time::now() + std::max<Time::duration>(std::chrono::seconds(1), pause_over_cost * (Time::now() - start));
}

Simulation Session::revived(const EngineSettings& engine) const {
  const RunFile& run = plan_.run();
  const std::size_t begun = place().stages;
  Progress progress = progress_;
  // A stage that has nothing left to do would be skipped, and its controls count in the temperature.
  if (begun > 0 && !run.stages[begun - 1].minimisation) progress.observed = false;
  Simulation simulation(kept_, run.setup.forces, {run.options.precision, run.options.seed, engine}, progress);
  simulation.stop_at(progress.step);
  for (std::size_t k = 0; k + 1 < begun; ++k) pass_over(run.stages[k], simulation);
  if (begun > 0) run.stages[begun - 1].run(simulation);
  simulation.stop_at(INT64_MAX);
  return simulation;
}

Simulation& Session::live() {
  if (live_) return *live_;
  const RunFile& run = plan_.run();
  Simulation simulation = revived(run.options.engine);
  is_preview_ = place().stages == 0 && !run.stages.empty() && changes_forces(run.stages[0]);
  if (is_preview_) pass_over(run.stages[0], simulation, run.stages[0].exported.pair_strength);
  return live_.emplace(std::move(simulation));
}

void Session::drop_preview() {
  if (std::exchange(is_preview_, false)) live_.reset();
}

void Session::read(const Work& work) {
  try {
    work(live());
  } catch (...) {
    live_.reset();
    throw;
  }
}

void Session::edit(const Work& work) {
  try {
    read([&](Simulation& simulation) {
      work(simulation);
      evaluate_forces(simulation);
      if (!std::isfinite(simulation.thermo().total()))
        throw InputError("the state stays as it was, since with this change its energy is too large to add up");
      keep(simulation);
    });
  } catch (const Instability& instability) {
    throw InputError("the state stays as it was, since with this change " + instability.cause());
  }
}

std::vector<std::string> Session::add_stage(const Value& keys) {
  drop_preview();
  const Place where = place();
  // It is made while the plan is still whole.
  Simulation& simulation = live_ ? *live_ : live_.emplace(revived(plan_.run().options.engine));
  std::vector<std::string> notes = plan_.add_stage(keys, {}, where, [&](const PlannedStage& planned) {
    if (changes_forces(planned) && measurements_.has_trajectory())
      throw InputError(planned.place + ": a trajectory holds one set of forces; end the recording before they change");
    try {
      if (planned.exported.forces) validate(*planned.exported.forces, kept_);
      planned.minimisation ? simulation.check_minimisation(*planned.minimisation) : simulation.check(planned.stage);
    } catch (const InputError& error) {
      Problems problems;
      problems.add(error, planned.place + ": ");
      problems.raise();
    }
  });
  std::ranges::move(measurements_.follow(plan_), std::back_inserter(notes));
  return notes;
}

void Session::repeat_addition(const Value& keys, const std::filesystem::path& folder, Place where) {
  plan_.add_stage(keys, folder, where, [](const PlannedStage& /*planned*/) {});
}

void Session::change_engine(const Value& keys) {
  plan_.change_engine(keys, [&](const EngineSettings& settings) {
    // A new engine tries them out at once, where the old one would wait for its next step.
    live_.reset();
    is_preview_ = false;
    Simulation simulation = revived(settings);
    evaluate_forces(simulation);
    if (place().stages > 0) live_ = std::move(simulation);
  });
}

void Session::run_next_stage(Simulation& simulation, const std::function<void(std::int64_t)>& while_minimising) const {
  PlannedStage planned = plan_.run().stages[next_stage()];
  if (planned.minimisation) planned.minimisation->progress = while_minimising;
  next_stage() < place().stages ? simulation.carry_on(planned.stage) : planned.run(simulation);
}

void Session::run_stages(std::int64_t last_step, Console& console) {
  Simulation& simulation = live_.value();
  const auto heartbeat = std::make_shared<Heartbeat>(*this, std::min(last_step, plan_.run().total_steps()), console);
  measurements_.attach(simulation);
  simulation.observe(heartbeat, 0);
  simulation.stop_at(last_step);
  while (has_stages_left() && !simulation.stopped()) {
    const PlannedStage& planned = plan_.run().stages[next_stage()];
    heartbeat->keeps_always = planned.has_own_control;
    run_next_stage(simulation, [&](std::int64_t iteration) {
      if (console.stop_signal() != 0) throw Interrupted();
      heartbeat->line.show_minimisation(iteration, planned.exported.steps);
    });
    keep(simulation);
    if (const auto note = note_on_minimisation(planned, simulation)) console.note(*note);
  }
  simulation.stop_at(INT64_MAX);
  simulation.stop_observing(*heartbeat);
  measurements_.detach(simulation);
  if (!has_stages_left()) measurements_.close(simulation);
}

void Session::advance(std::optional<std::int64_t> steps, Console& console) {
  drop_preview();
  note_unwritten_output(console);
  if (!live_) live_ = revived(plan_.run().options.engine);
  console.catch_stop_signals();
  try {
    run_stages(steps ? progress_.step + *steps : INT64_MAX, console);
  } catch (const Interrupted&) {
    live_.reset();
    return;
  } catch (const Instability& instability) {
    go_to_last_good_state(instability.step());
    throw;
  } catch (...) {
    go_to_last_good_state(live_.value().step());
    throw;
  }
  if (!has_stages_left()) {
    for (const auto& note : {note_on_stretched_mesh(*live_), note_on_evaporation(*live_)}) {
      if (note && notes_given_.insert(*note).second) console.note(*note);
    }
  }
}

/// It runs again from the state that was kept last, which the same bits make possible.
void Session::go_to_last_good_state(std::int64_t failed_step) {
  live_.reset();
  if (failed_step - 1 <= progress_.step || !has_stages_left()) return;
  try {
    // The user's own decomposition may be what has failed.
    Simulation replay = revived({.threads = plan_.run().options.engine.threads});
    replay.stop_at(failed_step - 1);
    run_next_stage(replay, {});
    keep(replay);
  } catch (const std::exception&) {
    // A function of the user's no longer gives what it gave, so the kept state is the last good one.
    return;
  }
}

void Session::note_unwritten_output(Console& console) {
  const RunFile& run = plan_.run();
  if (run.output.trajectory == 0 && run.output.pictures == 0 && run.output.checkpoint.value_or(0) == 0) return;
  const std::string note = run.path.string() +
                           ": a Simulation writes no files by itself, so `output` gives no trajectory, pictures or "
                           "checkpoints; use cetane.run, or `recording`";
  if (notes_given_.insert(note).second) console.note(note);
}

void Session::begin_trajectory(const std::filesystem::path& path, std::int64_t every, bool velocities,
                               bool compressed) {
  if (every < 1) throw InputError("a trajectory needs `every` to be 1 step or more");
  require_free(path);
  read([&](Simulation& simulation) {
    const TrajectoryOptions options{velocities, compressed, to_toml(plan_.run().document),
                                    model_text(kept_, simulation.force_field())};
    // A stage shows its first step only if none before it has.
    const bool is_due = progress_.observed && progress_.step % every == 0;
    measurements_.begin_trajectory(path, every, options, is_due ? &simulation : nullptr);
  });
}

void Session::end_trajectory(const std::filesystem::path& path) {
  const std::shared_ptr<Observer> writer = measurements_.take_trajectory(path);
  read([&](Simulation& simulation) { writer->finish(simulation); });
}

void Session::save(const std::filesystem::path& path) {
  Progress progress = progress_;
  progress.observer_memories = measurements_.save();
  write_checkpoint(path, kept_, progress, fingerprint_);
}

void Session::restore(const std::filesystem::path& path) {
  Checkpoint checkpoint = read_checkpoint(path);
  for (const auto& record : {fingerprint_, checkpoint.notes}) {
    for (const auto& [key, value] : record) {
      if (fingerprint_.contains(key) && checkpoint.notes[key] == fingerprint_.at(key)) continue;
      throw InputError(
          fmt::format("{} has changed since the simulation was saved; put back the files and the "
                      "functions that it was made from",
                      key));
    }
  }
  live_.reset();
  is_preview_ = false;
  kept_ = std::move(checkpoint.system);
  progress_ = std::move(checkpoint.progress);
  measurements_.follow(plan_);
  measurements_.restore(std::exchange(progress_.observer_memories, {}));
}

}  // namespace cetane::app
