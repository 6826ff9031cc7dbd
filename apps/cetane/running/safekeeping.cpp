#include "apps/cetane/running/safekeeping.hpp"

#include <fmt/format.h>

#include "cetane/errors.hpp"
#include "cetane/stored_model.hpp"

namespace cetane::app {
namespace {

/// A copy of more sites would weigh on the peak memory.
constexpr std::size_t most_sites_copied = 200'000;

}  // namespace

Checkpoint newest_sound_checkpoint(const std::filesystem::path& folder, Console& console) {
  const std::filesystem::path path = folder / "checkpoint.h5";
  try {
    return read_checkpoint(path);
  } catch (const InputError& newest) {
    try {
      Checkpoint before = read_checkpoint(previous_checkpoint(path));
      console.say(Console::Kind::warning, fmt::format("{}; falling back to the previous checkpoint, of step {}",
                                                      newest.what(), before.progress.step));
      return before;
    } catch (const InputError& older) {
      throw InputError(
          {newest.what(), older.what(),
           folder.string() + ": there is no checkpoint to resume from; start again in a new folder, without --resume"});
    }
  }
}

Safekeeper::Safekeeper(std::filesystem::path folder, std::map<std::string, std::string> notes, const RunFile& run,
                       Console& console)
    : folder_(std::move(folder)), notes_(std::move(notes)), run_(run), console_(console) {}

void Safekeeper::observe(Simulation& simulation) {
  const bool is_due =
      simulation.topology().size() <= most_sites_copied && Time::now() - kept_at_ > std::chrono::seconds(10);
  if (console_.stop_signal() != 0) {
    simulation.stop_at(simulation.step());
  } else if (!run_.output.checkpoint && Time::now() - written_at_ > std::chrono::minutes(15)) {
    write(simulation);
  } else if (is_due || run_.stages.at(simulation.progress(false).stage).has_own_control) {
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

std::int64_t Safekeeper::write_last_good_state(std::int64_t failed_step,
                                               const std::function<void(Simulation&)>& prepare) {
  Checkpoint start = kept_ ? std::move(*kept_) : newest_sound_checkpoint(folder_, console_);
  const std::int64_t step = std::max(failed_step - 1, start.progress.step);
  Simulation replay(std::move(start.system), run_.setup.forces, run_.options, start.progress);
  replay.stop_at(step);
  prepare(replay);
  for (const PlannedStage& planned : run_.stages) {
    // With no step to take, a stage only brings its forces.
    if (step > start.progress.step || start.progress.observed) planned.run(replay);
  }
  write_data(folder_ / "last-good.data", replay.system(), restarted_at(replay.time(), replay.force_field()));
  return step;
}

}  // namespace cetane::app
