#include "apps/cetane/running/safekeeping.hpp"

#include <fmt/format.h>

#include <atomic>
#include <csignal>

#include "cetane/errors.hpp"
#include "cetane/stored_model.hpp"

namespace cetane::app {
namespace {

/// A copy of more sites would weigh on the peak memory.
constexpr std::size_t most_sites_copied = 200'000;

std::atomic<int> signal_caught = 0;
std::atomic<int> signals_seen = 0;

/// Some tools send a signal twice at once, so it takes a third to end the program without a checkpoint.
void note_signal(int signal) {
  signal_caught = signal;
  if (++signals_seen >= 3) _Exit(128 + signal);
}

}  // namespace

void catch_stop_signals() {
  for (const int signal : {SIGINT, SIGTERM}) (void)std::signal(signal, note_signal);
  if (std::signal(SIGHUP, note_signal) == SIG_IGN) (void)std::signal(SIGHUP, SIG_IGN);
}

int stop_signal() { return signal_caught; }

Checkpoint newest_sound_checkpoint(const std::filesystem::path& folder) {
  const std::filesystem::path path = folder / "checkpoint.h5";
  try {
    return read_checkpoint(path);
  } catch (const InputError& newest) {
    try {
      Checkpoint before = read_checkpoint(previous_checkpoint(path));
      fmt::print(stderr, "warning: {}; falling back to the previous checkpoint, of step {}\n", newest.what(),
                 before.progress.step);
      return before;
    } catch (const InputError& older) {
      throw InputError(
          {newest.what(), older.what(),
           folder.string() + ": there is no checkpoint to resume from; start again in a new folder, without --resume"});
    }
  }
}

Safekeeper::Safekeeper(std::filesystem::path folder, std::map<std::string, std::string> notes, bool by_the_clock)
    : folder_(std::move(folder)), notes_(std::move(notes)), by_the_clock_(by_the_clock) {}

void Safekeeper::observe(Simulation& simulation) {
  if (stop_signal() != 0) {
    simulation.stop_at(simulation.step());
  } else if (by_the_clock_ && Time::now() - written_at_ > std::chrono::minutes(15)) {
    write(simulation);
  } else if (simulation.topology().size() <= most_sites_copied && Time::now() - kept_at_ > std::chrono::seconds(10)) {
    kept_ = {simulation.system(), simulation.progress(false), {}, {}};
    kept_at_ = Time::now();
  }
}

void Safekeeper::write(Simulation& simulation, const Progress& progress) {
  if (simulation.topology().size() > most_sites_copied) simulation.trim();
  const auto is_of_a_stage = [](const auto& note) { return note.first.find(" of stage.") != std::string::npos; };
  // A stage may have changed the forces, and what goes on from a checkpoint needs those that act.
  if (std::ranges::any_of(notes_, is_of_a_stage))
    notes_["model"] = model_text(simulation.system(), simulation.force_field());
  write_checkpoint(folder_ / "checkpoint.h5", simulation.system(), progress, notes_);
  kept_.reset();
  written_ = {progress.step, progress.stage, progress.observed};
  written_at_ = kept_at_ = Time::now();
}

std::int64_t Safekeeper::write_last_good_state(const RunFile& run, std::int64_t failed_step,
                                               const std::function<void(Simulation&)>& prepare) {
  Checkpoint start = kept_ ? std::move(*kept_) : newest_sound_checkpoint(folder_);
  const std::int64_t step = std::max(failed_step - 1, start.progress.step);
  Simulation replay(std::move(start.system), run.setup.forces, run.options, start.progress);
  replay.stop_at(step);
  prepare(replay);
  for (const PlannedStage& planned : run.stages) {
    // With no step to take, a stage only brings its forces.
    if (step > start.progress.step || start.progress.observed) planned.run(replay);
  }
  write_data(folder_ / "last-good.data", replay.system(), restarted_at(replay.time(), replay.force_field()));
  return step;
}

}  // namespace cetane::app
