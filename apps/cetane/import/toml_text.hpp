// The pieces that a run file is written from.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cetane/system.hpp"

namespace cetane::app {

/// The shortest text that reads back as the same bits.
std::string toml_number(double value);
std::string toml_vector(Vec3 value);
/// One number, or `[first, last]` if they differ.
std::string toml_ramp(double first, double last);
std::string toml_list(const std::vector<std::string>& items);
/// For words that need no escapes.
std::string toml_word(std::string_view word);
/// Whole lines of comment, which no text can break out of.
std::string toml_comment(std::string_view text, std::string_view indent = "");
/// Valid UTF-8 on one line, with no control characters.
std::string printable(std::string_view text);

/// The keys of a table in their order, with their values as text.
class TomlKeys {
 public:
  TomlKeys& add(std::string key, std::string value, std::string remark = "");
  TomlKeys& add_if(bool is_needed, std::string key, std::string value, std::string remark = "");
  /// Left out if it is all three.
  TomlKeys& add_axes(std::array<bool, 3> axes);
  /// For a key that may repeat: one table, or a list with a table a line. Left out if there is none.
  TomlKeys& add_tables(std::string key, const std::vector<std::string>& tables, std::string remark = "");

  struct Entry {
    std::string key, value, remark;
  };
  const std::vector<Entry>& entries() const { return entries_; }
  bool empty() const { return entries_.empty(); }
  /// As `{ a = 1, b = 2 }`.
  std::string in_braces() const;
  /// A key a line, with its remark.
  std::string in_lines() const;

 private:
  std::vector<Entry> entries_;
};

/// What a run file calls the types and groups of a system.
class KindNames {
 public:
  /// Groups whose names are no plain word, or are taken, get others.
  explicit KindNames(const System& system);

  /// Without quotation marks.
  const std::string& of_group(int group) const { return groups_[group - first_group]; }
  std::string one(int type_or_group) const;
  /// None stands for all.
  std::string list(const std::vector<int>& types) const;

 private:
  std::vector<std::string> types_, groups_;
};

}  // namespace cetane::app
