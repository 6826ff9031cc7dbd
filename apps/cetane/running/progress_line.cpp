#include "apps/cetane/running/progress_line.hpp"

#include <fmt/format.h>

#include "cetane/simulation.hpp"

namespace cetane::app {

std::string describe_speed(double time_a_second, const Units& units) {
  const double a_day = time_a_second * 86400;
  return units.reduced() ? fmt::format("{:.3g} τ/day", a_day)
                         : fmt::format("{:.1f} ns/day", a_day * units.to_nanoseconds);
}

std::string describe_duration(double seconds) {
  if (seconds < 100) return fmt::format("{:.{}f} s", seconds, seconds < 10 ? 1 : 0);
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  return seconds < 3 * 86400 ? fmt::format("{:.1f} h", seconds / 3600) : fmt::format("{:.0f} days", seconds / 86400);
}

void ProgressLine::show_minimisation(std::int64_t iteration, std::int64_t most) {
  if (line_.is_due()) line_.show(fmt::format("minimising: iteration {} of at most {}", iteration, most));
}

void ProgressLine::observe(Simulation& simulation) {
  const Mark now{std::chrono::steady_clock::now(), simulation.step(), simulation.time()};
  if (!last_) last_ = now;
  const double seconds = std::chrono::duration<double>(now.clock - last_->clock).count();
  if (seconds < line_.seconds_a_line() || now.step == last_->step) return;
  const double left =
      seconds * static_cast<double>(last_step_ - now.step) / static_cast<double>(now.step - last_->step);
  const std::string line = fmt::format("step {} of {} ({:.0f}%), {}, {} left", now.step, last_step_,
                                       100.0 * static_cast<double>(now.step) / static_cast<double>(last_step_),
                                       describe_speed((now.time - last_->time) / seconds, simulation.topology().units),
                                       describe_duration(left));
  line_.show(line);
  last_ = now;
}

}  // namespace cetane::app
