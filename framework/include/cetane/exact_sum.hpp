// Sums whose value does not depend on the order of their terms.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

namespace cetane {

__extension__ using Int128 = __int128;

/// Rounds each term to a multiple of 2⁻⁵⁶ and adds integers. A term past 2⁴⁰ or not finite never wraps: see `add`.
class ExactSum {
 public:
  void add(double term) {
    if (std::abs(term) < 0x1p6) {
      fine_ += static_cast<std::int64_t>(term * 0x1p56);
    } else if (std::abs(term) < 0x1p40) {
      const auto whole = static_cast<std::int64_t>(term);
      const auto fraction = static_cast<std::int64_t>((term - static_cast<double>(whole)) * 0x1p56);
      fine_ += static_cast<Int128>(whole) * (std::int64_t{1} << 56) + fraction;
    } else if (std::abs(term) < 0x1p96) {
      coarse_ += static_cast<Int128>(term);
    } else {
      lost_ = true;
    }
  }
  ExactSum& operator+=(const ExactSum& other) {
    fine_ += other.fine_;
    coarse_ += other.coarse_;
    lost_ = lost_ || other.lost_;
    return *this;
  }
  /// NaN if a term was not finite or past 2⁹⁶.
  double value() const {
    if (lost_) return std::numeric_limits<double>::quiet_NaN();
    return static_cast<double>(coarse_) + static_cast<double>(fine_) * 0x1p-56;
  }

 private:
  Int128 fine_ = 0, coarse_ = 0;
  bool lost_ = false;
};

/// N exact sums side by side, for vectors and tensors.
template <std::size_t N>
class ExactSums {
 public:
  void add(const std::array<double, N>& terms) {
    for (std::size_t k = 0; k < N; ++k) sums_[k].add(terms[k]);
  }
  void add(std::size_t k, double term) { sums_[k].add(term); }

  ExactSums& operator+=(const ExactSums& other) {
    for (std::size_t k = 0; k < N; ++k) sums_[k] += other.sums_[k];
    return *this;
  }
  std::array<double, N> value() const {
    std::array<double, N> values{};
    for (std::size_t k = 0; k < N; ++k) values[k] = sums_[k].value();
    return values;
  }

 private:
  std::array<ExactSum, N> sums_{};
};

namespace detail {

/// Of what threads or domains have added up apart.
template <class Sums>
Sums total_of(const std::vector<Sums>& parts) {
  Sums total = parts.front();
  for (std::size_t k = 1; k < parts.size(); ++k) total += parts[k];
  return total;
}

}  // namespace detail
}  // namespace cetane
