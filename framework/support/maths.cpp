// Highway's functions on its one-lane target, which is plain IEEE arithmetic with nothing fused.
#include "cetane/maths.hpp"

#define HWY_COMPILE_ONLY_SCALAR
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <cmath>
#include <limits>
#include <numbers>

namespace cetane::maths {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
#if HWY_TARGET != HWY_SCALAR
#error "These functions must be compiled for one lane, to be the same on every processor."
#endif

constexpr hn::ScalableTag<double> one_lane;
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
constexpr double pi = std::numbers::pi;

/// The ends of the ranges that Highway documents.
constexpr double largest_exponent = 706, largest_angle = 39'000;

auto lane(double x) { return hn::Set(one_lane, x); }

double within_range(double angle) { return std::abs(angle) <= largest_angle ? angle : std::remainder(angle, 2 * pi); }

double whole_power(double base, unsigned exponent) {
  double result = 1;
  for (; exponent > 0; exponent /= 2, base *= base) result *= exponent % 2 == 1 ? base : 1;
  return result;
}

}  // namespace

double exp(double x) {
  if (std::abs(x) <= largest_exponent) return hn::GetLane(hn::Exp(one_lane, lane(x)));
  if (std::abs(x) <= 2 * largest_exponent) return square(exp(x / 2));
  return x < 0 ? 0 : x * infinity;
}

double expm1(double x) {
  return x != 0 && std::abs(x) <= largest_exponent ? hn::GetLane(hn::Expm1(one_lane, lane(x)))
         : x == 0                                  ? x
                                                   : exp(x) - 1;
}

double log(double x) {
  if (x > 0 && x < infinity) return hn::GetLane(hn::Log(one_lane, lane(x)));
  return x == 0 ? -infinity : x > 0 ? infinity : not_a_number;
}

double log10(double x) {
  const double result = log(x) * std::numbers::log10e;
  // Those who take its floor need the powers of ten exactly.
  return pow(10, std::round(result)) == x ? std::round(result) : result;
}

double acos(double x) { return std::abs(x) <= 1 ? hn::GetLane(hn::Acos(one_lane, lane(x))) : not_a_number; }

double atan2(double y, double x) {
  if (std::isnan(x) || std::isnan(y)) return not_a_number;
  const double slope = y == 0 ? 0 : std::abs(y) == std::abs(x) ? 1 : std::abs(y / x);
  const double angle = slope < infinity ? hn::GetLane(hn::Atan(one_lane, lane(slope))) : pi / 2;
  return std::copysign(std::signbit(x) ? pi - angle : angle, y);
}

double cbrt(double x) {
  if (x == 0 || !std::isfinite(x)) return x;
  const double rough = std::copysign(exp(log(std::abs(x)) / 3), x);
  return rough + (x / square(rough) - rough) / 3;
}

double sin(double x) { return std::isfinite(x) ? hn::GetLane(hn::Sin(one_lane, lane(within_range(x)))) : not_a_number; }

double cos(double x) { return std::isfinite(x) ? hn::GetLane(hn::Cos(one_lane, lane(within_range(x)))) : not_a_number; }

double pow(double base, double exponent) {
  constexpr double most_multiplied = 32;
  const bool is_whole = exponent == std::floor(exponent);
  if (is_whole && std::abs(exponent) <= most_multiplied) {
    const double power = whole_power(base, static_cast<unsigned>(std::abs(exponent)));
    return exponent < 0 ? 1 / power : power;
  }
  if (base < 0 && is_whole) return (std::abs(std::fmod(exponent, 2)) == 1 ? -1 : 1) * pow(-base, exponent);
  return base == 1 ? 1 : exp(exponent * log(base));
}

double erf(double x) {
  if (!(std::abs(x) < 1)) return std::copysign(1 - erfc(std::abs(x)), x);
  // This form of the series has no terms of opposite sign.
  double sum = 1;
  for (int n = 24; n > 0; --n) sum = 1 + sum * 2 * x * x / (2 * n + 1);
  return 2 * std::numbers::inv_sqrtpi * x * exp(-x * x) * sum;
}

double erfc(double x) {
  if (x < 1) return 1 - erf(x);
  if (!(x < 28)) return x > 0 ? 0 : x;
  // Laplace's continued fraction, with every two levels taken as one.
  double tail = 0;
  for (int n = 6 + static_cast<int>(110 / (x * x)); n > 0; --n) tail = n * (n - 0.5) / (x * x + 2 * n + 0.5 - tail);
  const double rounding = std::fma(x, x, -x * x);
  return std::numbers::inv_sqrtpi * x * exp(-x * x) * (1 - rounding) / (x * x + 0.5 - tail);
}

}  // namespace cetane::maths
