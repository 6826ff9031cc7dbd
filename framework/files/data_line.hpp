// One line of a LAMMPS data file, taken apart.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "framework/files/data_contents.hpp"

namespace cetane::detail {

/// Ends the reading of one line.
struct BadLine {
  std::string cause;
};

/// What reads a column throws a BadLine if it holds something else.
class DataLine {
 public:
  DataLine() = default;
  DataLine(const DataLine&) = delete;
  DataLine& operator=(const DataLine&) = delete;

  void assign(std::string_view raw, std::size_t line_number);

  double number(std::size_t column) const;
  std::int32_t integer(std::size_t column, std::string_view what, std::int64_t least,
                       std::int64_t most = INT32_MAX) const;
  /// From a number or a label, and counted from 0.
  std::int32_t type(std::size_t column, DataKind kind, const DataContents& contents) const;
  void require_columns(std::string_view section, std::size_t count, std::string_view names) const;
  /// The words from `first` on, with one space between them.
  std::string phrase(std::size_t first = 0) const;

  std::vector<std::string_view> words;  ///< before any #
  std::string_view comment;
  std::uint32_t line = 0;

 private:
  std::string text_;
};

}  // namespace cetane::detail
