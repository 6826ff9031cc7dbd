// Tells how a run is going: one line that rewrites itself on a terminal, plain lines now and then in a log.
#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "cetane/observer.hpp"

namespace cetane::app {

/// "52.1 ns/day", or in reduced units "1.2e+06 τ/day".
std::string describe_speed(double time_a_second, const Units& units);
std::string describe_duration(double seconds);

class ProgressLine final : public Observer {
 public:
  explicit ProgressLine(std::int64_t last_step);
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() override { wipe(); }

  void observe(Simulation& simulation) override;
  void finish(Simulation& /*simulation*/) override { wipe(); }

 private:
  struct Mark {
    std::chrono::steady_clock::time_point clock;
    std::int64_t step;
    double time;
  };
  void wipe();

  std::int64_t last_step_;
  bool on_terminal_;
  bool showing_ = false;
  double seconds_a_line_;
  std::optional<Mark> last_;
};

}  // namespace cetane::app
