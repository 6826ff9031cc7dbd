// The title and the header of a LAMMPS data file.
#pragma once

#include "framework/files/data_line.hpp"

namespace cetane::detail {

class HeaderReader {
 public:
  HeaderReader(DataContents& contents, const ReadOptions& options, Findings& findings)
      : contents_(contents), options_(options), findings_(findings) {}

  void take_title(std::string_view title);
  /// False if it is no line of a header. Throws a BadLine if it is a wrong one.
  bool take(const DataLine& line);

 private:
  bool take_box(const DataLine& line, const std::string& keyword, std::size_t numbers);
  bool take_count(const DataLine& line, const std::string& keyword);

  DataContents& contents_;
  const ReadOptions& options_;
  Findings& findings_;
  std::map<std::string, std::string> lines_;  ///< by keyword
};

}  // namespace cetane::detail
