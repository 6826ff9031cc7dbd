#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>

#include "apps/cetane/console/console.hpp"

namespace cetane::app {
namespace {

std::atomic<int> signal_caught = 0;
std::atomic<int> signals_seen = 0;

/// Some tools send a signal twice at once, so it takes a third to end the program without a checkpoint.
void note_signal(int signal) {
  signal_caught = signal;
  if (++signals_seen >= 3) _Exit(128 + signal);
}

class Terminal final : public Console {
 public:
  void say(Kind kind, const std::string& text) override {
    if (kind == Kind::result) return fmt::print("{}\n", text);
    (void)std::fflush(stdout);
    constexpr std::array openings{"note: ", "warning: ", "\rerror: ", "", "", ""};
    write_status(openings.at(static_cast<std::size_t>(kind)) + text + "\n");
  }
  /// A closed standard error must not end a run, so this is not checked.
  void write_status(const std::string& text) override { (void)std::fputs(text.c_str(), stderr); }
  bool rewrites_lines() const override { return isatty(STDERR_FILENO) == 1; }

  void catch_stop_signals() override {
    for (const int signal : {SIGINT, SIGTERM}) (void)std::signal(signal, note_signal);
    if (std::signal(SIGHUP, note_signal) == SIG_IGN) (void)std::signal(SIGHUP, SIG_IGN);
  }
  int stop_signal() override { return signal_caught; }
};

}  // namespace

Console& terminal() {
  static Terminal one;
  return one;
}

}  // namespace cetane::app
