// Any pair potential as cubics. Intervals are even within each octave of a r² + 1, so its bits are the index: those
// after the exponent's and `table_bits` more are the place in the interval, and b is added to the rest.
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
