#include "apps/cetane/console/status_line.hpp"

#include <algorithm>
#include <utility>

namespace cetane::app {

StatusLine::StatusLine(Console& console)
    : console_(console), rewrites_(console.rewrites_lines()), seconds_a_line_(rewrites_ ? 0.5 : 2) {}

void StatusLine::show(const std::string& line) {
  shown_at_ = Time::now();
  if (!rewrites_) {
    seconds_a_line_ = std::min(2 * seconds_a_line_, 60.0);
    return console_.write_status(line + "\n");
  }
  // Spaces cover the line before, since notebooks know no code that erases.
  width_ = std::max(width_, line.size());
  console_.write_status("\r" + line + std::string(width_ - line.size(), ' '));
}

void StatusLine::wipe() {
  if (width_ > 0) console_.write_status("\r" + std::string(std::exchange(width_, 0), ' ') + "\r");
}

}  // namespace cetane::app
