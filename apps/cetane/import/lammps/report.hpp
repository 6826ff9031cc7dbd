// All that an import has to say of a script.
#pragma once

#include <fmt/format.h>

#include <set>

#include "apps/cetane/import/imported_study.hpp"

namespace cetane::app::lammps {

/// Ends one command. With no text it only follows from an earlier refusal, and is not reported.
struct Refusal {
  std::string text;
  std::string place{};  ///< default: that of the command, whose name then goes before the text
};

/// Ends the whole script, at a limit or where nothing that follows can be judged.
struct Halt {
  std::string text;
};

template <class... Values>
[[noreturn]] void refuse(fmt::format_string<Values...> format, Values&&... values) {
  throw Refusal{fmt::format(format, std::forward<Values>(values)...)};
}

/// Where a command stands, and its name for messages.
struct Origin {
  std::string place, name;
};

/// A line in a loop is reported once.
class Report {
 public:
  void refuse(const Origin& origin, const Refusal& refusal);
  /// For what matters only if a run follows.
  void refuse_if_run(const Origin& origin, const Refusal& refusal);
  void run_follows();
  void replace(const Origin& origin, const std::string& text) { add(replaced_, origin, text); }
  void leave_out(const Origin& origin, const std::string& text) { add(left_out_, origin, text); }
  /// For what was left out, and has a use after all.
  void take_in(const Origin& origin);

  bool has_failed() const { return has_failed_; }
  /// Throws one InputError with all refusals, if there are any.
  void raise() const;
  void hand_over(ImportedStudy& study);

  /// A word that stands in a line for a value that cannot be known, so that only its use is refused.
  std::string stand_in(const Refusal& reason);
  /// Throws the reason of any stand-in within the text.
  void require_known(std::string_view text) const;

 private:
  void add(std::vector<Remark>& remarks, const Origin& origin, const std::string& text);

  std::vector<Remark> refused_, replaced_, left_out_;
  std::vector<std::pair<Origin, Refusal>> waiting_;
  std::set<std::pair<std::string, std::string>> said_;
  std::map<std::string, std::size_t> unlisted_;  ///< how many more lines have a refusal's text
  std::vector<Refusal> reasons_;
  bool has_failed_ = false;
};

}  // namespace cetane::app::lammps
