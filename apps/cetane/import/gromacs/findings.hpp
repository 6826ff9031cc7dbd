// What there is to say of an input, gathered so that all refusals come together.
#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "apps/cetane/import/imported_study.hpp"
#include "cetane/errors.hpp"

namespace cetane::app::gromacs {

struct Place {
  Place() = default;
  Place(std::string name, std::size_t number)
      : file(std::make_shared<const std::string>(std::move(name))), line(number) {}
  Place at(std::size_t number) const {
    Place other = *this;
    other.line = number;
    return other;
  }
  std::string text() const { return (file ? *file : "") + ":" + std::to_string(line); }

  std::shared_ptr<const std::string> file;
  std::size_t line = 0;
};

/// Remarks of one kind are told once, at their first place and with the count of further lines.
class Remarks {
 public:
  /// Without a kind, the text is the kind.
  void add(const Place& place, const std::string& text, const std::string& kind = "");
  bool empty() const { return entries_.empty(); }
  std::vector<Remark> all() const;

 private:
  struct Entry {
    Remark first;
    std::set<std::pair<const std::string*, std::size_t>> lines;
  };
  std::vector<Entry> entries_;
  std::map<std::string, std::size_t> by_kind_;
};

struct Findings {
  Remarks refused, replaced, left_out;
  std::vector<std::string> unreadable;  ///< the framework's own complaints, which name their places

  bool any_refusal() const { return !refused.empty() || !unreadable.empty(); }
  /// Whether `read` ended without an InputError.
  template <class Read>
  bool attempt(Read read) {
    try {
      read();
      return true;
    } catch (const InputError& error) {
      unreadable.insert(unreadable.end(), error.problems().begin(), error.problems().end());
      return false;
    }
  }
  /// Throws one InputError with all refusals, if there are any.
  void raise() const;
};

/// As GROMACS compares keys, choices and headings: in lower case, and without hyphens and underscores.
std::string folded(std::string_view name);
/// "; did you mean …?", or else the mend.
std::string nearest_or(std::string_view word, const std::vector<std::string>& known, std::string_view mend);

}  // namespace cetane::app::gromacs
