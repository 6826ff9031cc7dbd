// Where a command talks to its user, and hears from them: a terminal, or a host such as Python.
#pragma once

#include <string>

namespace cetane::app {

class Console {
 public:
  enum class Kind {
    note,     ///< on what was assumed, or does nothing
    warning,  ///< of something that was damaged
    error,    ///< that the command also reports by its outcome
    news,     ///< of how the work is going
    result,   ///< what a script would read
    address,  ///< of a page, which is of no use unless the user sees it
  };

  virtual ~Console() = default;

  /// The text is whole lines, without the last one's end.
  virtual void say(Kind kind, const std::string& text) = 0;
  void note(const std::string& text) { say(Kind::note, text); }

  /// For a StatusLine. The text goes out as it is.
  virtual void write_status(const std::string& text) = 0;
  virtual bool rewrites_lines() const = 0;

  /// From now on, Ctrl-C and its like are only noted.
  virtual void catch_stop_signals() = 0;
  /// 0 if none has come.
  virtual int stop_signal() = 0;
  /// For long work that cannot be taken up again. Until the signals are caught, a host may throw here.
  virtual void allow_interrupt() {}
};

/// Standard output, standard error and the signals of this process.
Console& terminal();

}  // namespace cetane::app
