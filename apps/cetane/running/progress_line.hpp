// Tells how a run is going.
#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "apps/cetane/console/status_line.hpp"
#include "cetane/observer.hpp"

namespace cetane::app {

/// "52.1 ns/day", or in reduced units "1.2e+06 τ/day".
std::string describe_speed(double time_a_second, const Units& units);
std::string describe_duration(double seconds);

class ProgressLine final : public Observer {
 public:
  ProgressLine(std::int64_t last_step, Console& console) : last_step_(last_step), line_(console) {}

  void observe(Simulation& simulation) override;
  void show_minimisation(std::int64_t iteration, std::int64_t most);
  void finish(Simulation& /*simulation*/) override { line_.wipe(); }

 private:
  struct Mark {
    std::chrono::steady_clock::time_point clock;
    std::int64_t step;
    double time;
  };

  std::int64_t last_step_;
  StatusLine line_;
  std::optional<Mark> last_;
};

}  // namespace cetane::app
