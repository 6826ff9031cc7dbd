// The words of one command, taken in turn.
#pragma once

#include <initializer_list>

#include "apps/cetane/import/lammps/report.hpp"

namespace cetane::app::lammps {

/// Each call throws a Refusal for a word that is missing, wrong, or made from a value that cannot be known.
class Arguments {
 public:
  Arguments(std::vector<std::string> words, const Report& report) : words_(std::move(words)), report_(report) {}

  bool empty() const { return next_ == words_.size(); }
  std::size_t left() const { return words_.size() - next_; }
  /// Empty at the end.
  std::string_view peek() const { return empty() ? std::string_view() : words_[next_]; }
  /// Passes the next word if it is this one.
  bool take(std::string_view word);
  /// Even if it cannot be known.
  std::string any();
  std::vector<std::string> rest();
  void skip(std::size_t count);

  std::string word();
  double number();
  double positive();
  Vec3 vector();
  std::optional<double> number_or_null();
  std::int64_t integer(std::int64_t least = 0, std::int64_t most = INT32_MAX);
  bool yes_or_no();
  /// The word's place in the list.
  int choice(std::initializer_list<std::string_view> words);
  /// The word itself.
  std::string_view one_of(std::initializer_list<std::string_view> words) { return words.begin()[choice(words)]; }
  int axis() { return choice({"x", "y", "z"}); }

  /// Refuses the next word as a keyword that Cetane has nothing for.
  [[noreturn]] void refuse_keyword();
  /// The same, unless all words are taken.
  void end();

 private:
  std::vector<std::string> words_;
  std::size_t next_ = 0;
  const Report& report_;
};

/// Both ends belong to it.
struct Range {
  std::int64_t first = 0, last = 0;
  bool has(std::int64_t value) const { return value >= first && value <= last; }
};

/// From `3`, `*`, `2*`, `*4` or `2*4`, within 1 to `most`.
Range range_of(std::string_view word, std::int64_t most);

/// The short number that a fitted or summed one stands for, if only rounding parts them.
double without_rounding(double value);

/// A style's name without the ending of an accelerator, such as `/omp`.
std::string plain_style(std::string style);

/// The entry of a table of commands or styles, or null.
template <class Table>
auto entry_named(const Table& table, std::string_view name) -> decltype(&*std::begin(table)) {
  for (const auto& entry : table) {
    if (entry.name == name) return &entry;
  }
  return nullptr;
}

/// Whether the word is one of those that spaces part in the list.
bool is_one_of(std::string_view word, std::string_view list);

}  // namespace cetane::app::lammps
