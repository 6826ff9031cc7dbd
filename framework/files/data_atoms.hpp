// The Atoms section of a LAMMPS data file, whose columns depend on its style.
#pragma once

#include "framework/files/data_line.hpp"

namespace cetane::detail {

/// Each call returns false, having complained, if the section cannot be read at all.
class AtomReader {
 public:
  AtomReader(DataContents& contents, const ReadOptions& options, Findings& findings)
      : contents_(contents), options_(options), findings_(findings) {}

  bool begin(std::size_t heading_line, const std::string& named_style);
  /// Throws a BadLine for a wrong row.
  bool take(const DataLine& row);

 private:
  bool give_up(const std::string& cause);
  bool may_hold_type(std::size_t column) const;

  DataContents& contents_;
  const ReadOptions& options_;
  Findings& findings_;
  bool has_noted_decimal_flags_ = false;
};

}  // namespace cetane::detail
