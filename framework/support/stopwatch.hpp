#pragma once

#include <chrono>
#include <utility>

namespace cetane::detail {

inline double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

class Stopwatch {
 public:
  /// Seconds since the last lap.
  double lap() {
    const double now = seconds_now();
    return now - std::exchange(last_, now);
  }

 private:
  double last_ = seconds_now();
};

}  // namespace cetane::detail
