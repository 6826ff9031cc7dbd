// One line that rewrites itself on a terminal, or plain lines now and then in a log.
#pragma once

#include <chrono>
#include <string>

#include "apps/cetane/console/console.hpp"

namespace cetane::app {

class StatusLine {
 public:
  explicit StatusLine(Console& console = terminal());
  StatusLine(const StatusLine&) = delete;
  StatusLine& operator=(const StatusLine&) = delete;
  ~StatusLine() { wipe(); }

  /// The least time from one line to the next.
  double seconds_a_line() const { return seconds_a_line_; }
  bool is_due() const { return std::chrono::duration<double>(Time::now() - shown_at_).count() >= seconds_a_line_; }
  void show(const std::string& line);
  void wipe();

 private:
  using Time = std::chrono::steady_clock;

  Console& console_;
  bool rewrites_;
  std::size_t width_ = 0;  ///< of what is showing
  double seconds_a_line_;
  Time::time_point shown_at_ = Time::now();
};

}  // namespace cetane::app
