// Never losing a run: checkpoints by the clock and on request, a clean stop on a signal, and the last good state.
#pragma once

#include <chrono>
#include <optional>

#include "apps/cetane/run_file/run_file.hpp"
#include "cetane/checkpoint.hpp"

namespace cetane::app {

/// The folder's checkpoint, or the one before if that is damaged, which it says.
Checkpoint newest_sound_checkpoint(const std::filesystem::path& folder, Console& console);

/// Observe with it at interval 0, after all others.
class Safekeeper final : public Observer {
 public:
  Safekeeper(std::filesystem::path folder, std::map<std::string, std::string> notes, const RunFile& run,
             Console& console);

  void observe(Simulation& simulation) override;
  void write(Simulation& simulation) { write(simulation, simulation.progress()); }
  void write(Simulation& simulation, const Progress& progress);

  bool has_written(const Progress& progress) const {
    return written_ == std::tuple(progress.step, progress.stage, progress.observed);
  }

  /// Runs again from the last state that was kept to the step before the failure, which the same bits make possible.
  /// `prepare` repeats any steering. Returns that step.
  std::int64_t write_last_good_state(std::int64_t failed_step, const std::function<void(Simulation&)>& prepare);

 private:
  using Time = std::chrono::steady_clock;

  std::filesystem::path folder_;
  std::map<std::string, std::string> notes_;
  const RunFile& run_;
  Console& console_;
  std::tuple<std::int64_t, std::int64_t, bool> written_{-1, 0, false};
  Time::time_point written_at_ = Time::now(), kept_at_ = Time::now();
  std::optional<Checkpoint> kept_;  ///< in memory, if newer than the file
};

}  // namespace cetane::app
