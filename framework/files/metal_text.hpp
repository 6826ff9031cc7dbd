// The lines and tables of a file of embedded-atom functions.
#pragma once

#include <string>
#include <vector>

#include "cetane/text.hpp"
#include "cetane/units.hpp"

namespace cetane::detail {

class MetalText {
 public:
  /// The file begins with so many lines of free text.
  MetalText(LineReader& reader, int title_lines);

  /// The file's unit of energy: an eV, unless its first line says `UNITS: real`.
  double energy_in(const Units& units) const;

  /// The words of the next line that has any. `wanted` names them, should the file end.
  std::vector<std::string> line(const std::string& wanted);
  /// Each value times `factor`.
  std::vector<double> table(std::size_t count, const std::string& name, double factor);
  /// Lets remarks follow, but not a further table of this size.
  void require_end(std::size_t table_size);
  /// From then on, a table may begin in the line in which the last one ends.
  void start_again_unbroken();

  [[noreturn]] void fail(const std::string& cause) const;
  /// For what the wrong choice of format would cause.
  [[noreturn]] void fail_for_format(const std::string& cause) const;

 private:
  struct Line {
    std::size_t number;
    std::string text;
  };

  bool advance();

  const LineReader& reader_;
  std::vector<Line> lines_;
  std::size_t next_line_ = 0, next_word_ = 0;
  std::vector<std::string_view> words_;
  bool is_real_ = false, unbroken_ = false;
};

}  // namespace cetane::detail
