// A cubic spline through the points of a table.
#pragma once

#include <vector>

namespace cetane::detail {

class TermSpline {
 public:
  /// The points ascend, and are three or more. It is a parabola over each end interval, and straight past the ends.
  TermSpline(const std::vector<double>& x, const std::vector<double>& y);
  /// The points span less than the period.
  static TermSpline periodic(const std::vector<double>& x, const std::vector<double>& y, double period);

  double value(double x) const;
  double slope(double x) const;

 private:
  /// In powers of the distance from `start`.
  struct Cubic {
    double start, value, slope, square, cube;
  };

  /// Leaves in `x` the distance from its start.
  Cubic piece_at(double& x) const;

  std::vector<Cubic> pieces_;  ///< the last is the line past the end
  double pieces_per_unit_;
  double period_ = 0;
};

}  // namespace cetane::detail
