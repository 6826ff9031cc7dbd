// Any pair potential as cubics in x = a r² + 1, where a is a Coefficient. Each octave of x has 2^`table_bits` even
// intervals, so the high bits of the floating-point x number its interval, and the low bits are the way into it. The
// Coefficient b turns that number into a place in the table.
#pragma once

#include "framework/forces/pair_model.hpp"

namespace cetane::detail {

class PairTables {
 public:
  explicit PairTables(const PairModel& model) : model_(model) {}

  /// `start` is where a spline or a switch begins, as a share of the cutoff.
  Coefficients add(const PairClasses::Interaction& pair, double start);

  /// Four coefficients an interval. The first has zeros, for the lanes in which no pair acts.
  std::vector<double> forces{0, 0, 0, 0}, energies = forces;

 private:
  const PairModel& model_;
};

}  // namespace cetane::detail
