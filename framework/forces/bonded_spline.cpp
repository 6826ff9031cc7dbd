#include "framework/forces/bonded_spline.hpp"

#include <algorithm>
#include <cmath>

namespace cetane::detail {

TermSpline::TermSpline(const std::vector<double>& x, const std::vector<double>& y)
    : pieces_per_unit_(static_cast<double>(x.size() - 1) / (x.back() - x.front())) {
  // A continuous curvature makes a tridiagonal system for the slopes.
  const std::size_t last = x.size() - 1;
  const auto width = [&](std::size_t k) { return x[k + 1] - x[k]; };
  const auto chord = [&](std::size_t k) { return (y[k + 1] - y[k]) / width(k); };
  std::vector<double> upper(x.size(), 1);
  std::vector<double> slopes(x.size(), 2 * chord(0));
  for (std::size_t k = 1; k < last; ++k) {
    const double pivot = 2 * (width(k - 1) + width(k)) - width(k) * upper[k - 1];
    upper[k] = width(k - 1) / pivot;
    slopes[k] = (3 * (width(k) * chord(k - 1) + width(k - 1) * chord(k)) - width(k) * slopes[k - 1]) / pivot;
  }
  slopes[last] = (2 * chord(last - 1) - slopes[last - 1]) / (1 - upper[last - 1]);
  for (std::size_t k = last; k-- > 0;) slopes[k] -= upper[k] * slopes[k + 1];

  for (std::size_t k = 0; k < last; ++k) {
    pieces_.push_back({x[k], y[k], slopes[k], (3 * chord(k) - 2 * slopes[k] - slopes[k + 1]) / width(k),
                       (slopes[k] + slopes[k + 1] - 2 * chord(k)) / (width(k) * width(k))});
  }
  pieces_.push_back({x[last], y[last], slopes[last], 0, 0});
}

TermSpline TermSpline::periodic(const std::vector<double>& x, const std::vector<double>& y, double period) {
  // What an end does to the slopes falls by half or more at each point, so past these it is lost in the rounding.
  constexpr std::ptrdiff_t margin = 54;
  const std::ptrdiff_t count = std::ssize(x);
  std::vector<double> more_x;
  std::vector<double> more_y;
  for (std::ptrdiff_t k = -margin; k <= count + margin; ++k) {
    const std::ptrdiff_t turns = (k + margin * count) / count - margin;
    more_x.push_back(x[k - turns * count] + static_cast<double>(turns) * period);
    more_y.push_back(y[k - turns * count]);
  }
  TermSpline spline(more_x, more_y);
  spline.pieces_ = {spline.pieces_.begin() + margin, spline.pieces_.end() - margin};
  spline.pieces_per_unit_ = static_cast<double>(count) / period;
  spline.period_ = period;
  return spline;
}

TermSpline::Cubic TermSpline::piece_at(double& x) const {
  const Cubic& first = pieces_.front();
  if (period_ > 0) x -= period_ * std::floor((x - first.start) / period_);
  if (!(x > first.start)) {
    x -= first.start;
    return {first.start, first.value, first.slope, 0, 0};
  }
  // Most tables are evenly spaced, and need no search.
  const double guess = std::min((x - first.start) * pieces_per_unit_, static_cast<double>(pieces_.size() - 2));
  auto piece = pieces_.begin() + static_cast<std::ptrdiff_t>(guess);
  if (x < piece[0].start || x >= piece[1].start) piece = std::ranges::upper_bound(pieces_, x, {}, &Cubic::start) - 1;
  x -= piece->start;
  return *piece;
}

double TermSpline::value(double x) const {
  const Cubic piece = piece_at(x);
  return piece.value + x * (piece.slope + x * (piece.square + x * piece.cube));
}

double TermSpline::slope(double x) const {
  const Cubic piece = piece_at(x);
  return piece.slope + x * (2 * piece.square + 3 * x * piece.cube);
}

}  // namespace cetane::detail
