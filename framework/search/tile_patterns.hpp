// A pattern is the four classes of a segment. Few occur, so each two of them get their coefficients as ready vectors.
#pragma once

#include <span>
#include <vector>

#include "framework/kernels/pair_kernels.hpp"

namespace cetane::detail {

class TilePatterns {
 public:
  /// Gives each segment its pattern, and the list the coefficients of all that have occurred.
  void assign(const PairModel& model, const PairClass* classes, std::span<std::uint16_t> patterns, TileList& list);

 private:
  using Pattern = std::array<PairClass, segment_size>;

  template <class Real>
  void tabulate(const PairModel& model, Column<Real>& table) const;

  std::vector<std::uint64_t> known_;
  bool too_many_ = false;
};

}  // namespace cetane::detail
