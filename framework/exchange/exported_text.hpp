#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <vector>

namespace cetane::detail {

/// A file for another program, as it is written.
struct ExportedText {
  template <class... Arguments>
  void line(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    text += fmt::format(format, std::forward<Arguments>(arguments)...) + "\n";
  }

  std::string text;
};

/// What differs in the other program. Each is said once, however many stages it concerns.
struct ExportNotes {
  void add(std::string note) {
    if (std::ranges::find(all, note) == all.end()) all.push_back(std::move(note));
  }

  std::vector<std::string> all;
};

}  // namespace cetane::detail
