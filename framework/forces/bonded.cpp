#include "cetane/bonded.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "framework/forces/bonded_spline.hpp"

namespace cetane {
namespace {

constexpr double one_degree = std::numbers::pi / 180;

/// Returns its place among the styles.
std::ptrdiff_t require_style(const Form& form, std::string_view kind, const std::vector<std::string_view>& styles) {
  if (std::find(styles.begin(), styles.end(), form.style) == styles.end()) {
    throw InputError(
        fmt::format("the {} style '{}' is not supported; use one of {}", kind, form.style, fmt::join(styles, ", ")));
  }
  if (!std::all_of(form.coefficients.begin(), form.coefficients.end(), [](double c) { return std::isfinite(c); })) {
    throw InputError(fmt::format("the {} coefficients must be finite numbers", kind));
  }
  return std::ranges::find(styles, form.style) - styles.begin();
}

void require_count(const Form& form, std::string_view kind, std::size_t count, std::string_view names) {
  if (form.coefficients.size() != count) {
    throw InputError(fmt::format("the {} style '{}' takes {} coefficients ({}), and {} are given", kind, form.style,
                                 count, names, form.coefficients.size()));
  }
}

/// Adds `weight` times one of Chebyshev's polynomials, of which Tₙ(cos φ) = cos nφ and Uₙ(cos φ) sin φ = sin (n + 1)φ.
void add_chebyshev(std::vector<double>& polynomial, double weight, int n, bool second_kind) {
  std::vector<double> before(n + 2);
  std::vector<double> current(n + 2);
  current[0] = 1;
  before[1] = second_kind ? 0 : 1;  // U₋₁ = 0, and T₋₁ = T₁
  for (int k = 0; k < n; ++k) {
    for (int power = 0; power <= n; ++power) before[power] = (power > 0 ? 2 * current[power - 1] : 0) - before[power];
    std::swap(before, current);
  }
  polynomial.resize(std::max<std::size_t>(polynomial.size(), n + 1));
  for (int power = 0; power <= n; ++power) polynomial[power] += weight * current[power];
}

void add_cosine(std::vector<double>& polynomial, double weight, int n) { add_chebyshev(polynomial, weight, n, false); }

/// Exact at whole right angles, so that the usual phases leave no sine.
double cos_of_degrees(double degrees) {
  const double within = std::abs(std::remainder(degrees, 360));
  return within == 0 ? 1 : within == 90 ? 0 : within == 180 ? -1 : maths::cos(within * one_degree);
}

/// A polynomial's value and slope.
std::pair<double, double> polynomial_at(const std::vector<double>& coefficients, double x) {
  double value = 0;
  double slope = 0;
  for (std::size_t power = coefficients.size(); power-- > 0;) {
    slope = slope * x + value;
    value = value * x + coefficients[power];
  }
  return {value, slope};
}

bool is_whole_between(double value, int least, int most) {
  return value == std::floor(value) && value >= least && value <= most;
}

void require_sign_and_multiplicity(const Form& form, std::string_view kind) {
  require_count(form, kind, 3, "K, d, n");
  if (std::abs(form.coefficients[1]) != 1 || !is_whole_between(form.coefficients[2], 0, TorsionType::max_degree)) {
    throw InputError(fmt::format("a {} {} needs d = 1 or -1, and a whole n from 0 to {}", form.style, kind,
                                 TorsionType::max_degree));
  }
}

/// From the coefficient `first` on, they come as K, n, φ₀.
void require_multiplicities(const Form& form, std::string_view kind, std::size_t first) {
  for (std::size_t k = first + 1; k < form.coefficients.size(); k += 3) {
    if (!is_whole_between(form.coefficients[k], 0, TorsionType::max_degree)) {
      throw InputError(fmt::format("a {} {} needs a whole n from 0 to {}, and has {}", form.style, kind,
                                   TorsionType::max_degree, form.coefficients[k]));
    }
  }
}

void require_fourier_terms(const Form& form, std::string_view kind) {
  const std::vector<double>& c = form.coefficients;
  if (c.empty() || !is_whole_between(c[0], 1, 1000))
    throw InputError(fmt::format("a fourier {} begins with its count of terms, from 1 to 1000", kind));
  require_count(form, kind, 3 * static_cast<std::size_t>(c[0]) + 1, "m, then K, n and the phase of each term");
  require_multiplicities(form, kind, 1);
}

struct TablePoints {
  std::vector<double> at, energies;
};

TablePoints points_of(const Form& form, std::string_view kind, std::string_view coordinates) {
  TablePoints points;
  for (std::size_t k = 0; k < form.coefficients.size(); ++k)
    (k % 2 == 0 ? points.at : points.energies).push_back(form.coefficients[k]);
  if (points.at.size() != points.energies.size() || points.at.size() < 4)
    throw InputError(fmt::format("the {} table needs at least four {}, and one energy for each", kind, coordinates));
  for (std::size_t k = 1; k < points.at.size(); ++k) {
    if (points.at[k] <= points.at[k - 1]) {
      throw InputError(
          fmt::format("point {} of the {} table is out of order; the {} must ascend", k + 1, kind, coordinates));
    }
  }
  return points;
}

/// The function takes the table's coordinate times `unit`.
Form table_of(const std::function<double(double)>& energy, std::string_view kind, double first, double last,
              int intervals, double unit) {
  if (!energy) throw InputError(fmt::format("the {} type needs an energy function", kind));
  Form form{"table", {}};
  for (int k = 0; k <= intervals; ++k) {
    const double at = k == intervals ? last : first + (last - first) * k / intervals;
    form.coefficients.insert(form.coefficients.end(), {at, energy(at * unit)});
    if (!std::isfinite(form.coefficients.back())) {
      throw InputError(
          fmt::format("the {} function is not finite at {}; give one that is, over all its range", kind, at * unit));
    }
  }
  return form;
}

detail::TermSpline spline_round_the_circle(TablePoints points) {
  constexpr double rounding = 1e-9;
  const double span = points.at.back() - points.at.front();
  if (span > 360 + rounding || span <= 180) {
    throw InputError(fmt::format("the torsion table runs from {} to {} degrees; give one turn, as from -180 to 180",
                                 points.at.front(), points.at.back()));
  }
  if (span > 360 - rounding) {
    const auto [least, most] = std::ranges::minmax(points.energies);
    if (std::abs(points.energies.back() - points.energies.front()) > 1e-6 * (most - least)) {
      throw InputError(fmt::format(
          "the torsion table has the energies {} at {} degrees and {} at {}, which is the same angle; make them equal, "
          "or leave the last point out",
          points.energies.front(), points.at.front(), points.energies.back(), points.at.back()));
    }
    points.at.pop_back();
    points.energies.pop_back();
  }
  return detail::TermSpline::periodic(points.at, points.energies, 360);
}

/// Of a function with one minimum between the two.
template <class Function>
double lowest_between(double lo, double hi, Function function) {
  for (int round = 0; round < 80; ++round) {
    const double third = (hi - lo) / 3;
    (function(lo + third) < function(hi - third)) ? hi -= third : lo += third;
  }
  return lo;
}

double lowest_of_table(const Form& form, const detail::TermSpline& spline) {
  const std::vector<double>& c = form.coefficients;
  std::size_t lowest = 0;
  for (std::size_t k = 2; k < c.size(); k += 2) lowest = c[k + 1] < c[lowest + 1] ? k : lowest;
  return lowest_between(c[std::max<std::size_t>(lowest, 2) - 2], c[std::min(lowest + 2, c.size() - 2)],
                        [&](double at) { return spline.value(at); });
}

}  // namespace

BondType::BondType(Form form)
    : form_(std::move(form)), style_(static_cast<Style>(require_style(form_, "bond", styles()))) {
  const std::vector<double>& c = form_.coefficients;
  if (style_ == Style::table) {
    const TablePoints points = points_of(form_, "bond", "lengths");
    if (c[0] < 0) throw InputError(fmt::format("the bond table begins at {}; no length may be negative", c[0]));
    table_ = std::make_shared<detail::TermSpline>(points.at, points.energies);
    return;
  }
  if (style_ == Style::harmonic) require_count(form_, "bond", 2, "K, r0");
  if (style_ == Style::fene) require_count(form_, "bond", 4, "K, R0, epsilon, sigma");
  if (style_ == Style::morse) require_count(form_, "bond", 3, "D, alpha, r0");
  if (*std::min_element(c.begin(), c.end()) < 0 || (is_fene() && c[1] == 0)) {
    throw InputError(fmt::format("the bond coefficients {} must be positive", fmt::join(c, ", ")));
  }
}

BondType BondType::from_function(const std::function<double(double)>& energy, double shortest, double longest) {
  if (!(shortest >= 0 && longest > shortest && std::isfinite(longest))) {
    throw InputError(
        fmt::format("the bond function runs from {} to {}; give two lengths, the shorter first", shortest, longest));
  }
  return BondType(table_of(energy, "bond", shortest, longest, 1000, 1));
}

double BondType::energy(double length) const {
  const std::vector<double>& c = form_.coefficients;
  if (style_ == Style::harmonic) return c[0] * (length - c[1]) * (length - c[1]);
  if (style_ == Style::morse) return c[0] * maths::square(maths::expm1(-c[1] * (length - c[2])));
  if (style_ == Style::table) return table_->value(length);
  const double s6 = maths::pow(c[3] / length, 6);
  const double core = s6 > 0.5 ? 4 * c[2] * s6 * (s6 - 1) + c[2] : 0;
  return core - 0.5 * c[0] * c[1] * c[1] * maths::log(1 - length * length / (c[1] * c[1]));
}

double BondType::slope(double length) const {
  const std::vector<double>& c = form_.coefficients;
  if (style_ == Style::harmonic) return 2 * c[0] * (length - c[1]);
  if (style_ == Style::table) return table_->slope(length);
  if (style_ == Style::morse) {
    const double decay = maths::exp(-c[1] * (length - c[2]));
    return 2 * c[0] * c[1] * decay * (1 - decay);
  }
  const double s6 = maths::pow(c[3] / length, 6);
  return c[0] * length / (1 - length * length / (c[1] * c[1])) - 48 * c[2] * s6 * std::max(s6 - 0.5, 0.0) / length;
}

double BondType::rest_length() const {
  if (style_ == Style::table) return lowest_of_table(form_, *table_);
  if (!is_fene()) return form_.coefficients.back();
  return lowest_between(0, form_.coefficients[1], [this](double length) { return energy(length); });
}

std::pair<double, double> BondType::range() const {
  const std::vector<double>& c = form_.coefficients;
  if (style_ == Style::table) return {c.front(), c[c.size() - 2]};
  return {0, is_fene() ? c[1] : std::numeric_limits<double>::infinity()};
}

AngleType::AngleType(Form form)
    : form_(std::move(form)), style_(static_cast<Style>(require_style(form_, "angle", styles()))) {
  const std::vector<double>& c = form_.coefficients;
  if (style_ == Style::table) {
    const TablePoints points = points_of(form_, "angle", "angles");
    if (std::abs(points.at.front()) > 1e-6 || std::abs(points.at.back() - 180) > 1e-6) {
      throw InputError(fmt::format("the angle table runs from {} to {} degrees; give one from 0 to 180",
                                   points.at.front(), points.at.back()));
    }
    table_ = std::make_shared<detail::TermSpline>(points.at, points.energies);
  } else if (style_ == Style::charmm) {
    require_count(form_, "angle", 4, "K, theta0, K_ub, r_ub");
    if (c[2] < 0 || c[3] < 0)
      throw InputError(fmt::format("a charmm angle has K_ub {} and r_ub {}; neither may be negative", c[2], c[3]));
    if (c[2] > 0) spring_ = BondType::harmonic(c[2], c[3]);
  } else {
    require_count(form_, "angle", is_cosine() ? 1 : 2, is_cosine() ? "K" : "K, theta0");
  }
}

AngleType AngleType::from_function(const std::function<double(double)>& energy) {
  return AngleType(table_of(energy, "angle", 0, 180, 720, one_degree));
}

double AngleType::energy(double cos_theta) const {
  const std::vector<double>& c = form_.coefficients;
  if (is_cosine()) return c[0] * (1 + cos_theta);
  if (style_ == Style::cosine_squared) return c[0] * maths::square(cos_theta - cos_of_degrees(c[1]));
  const double theta = maths::acos(std::clamp(cos_theta, -1.0, 1.0));
  if (style_ == Style::table) return table_->value(theta / one_degree);
  const double bend = theta - c[1] * std::numbers::pi / 180;
  return c[0] * bend * bend;
}

double AngleType::slope(double radians) const {
  const std::vector<double>& c = form_.coefficients;
  if (style_ == Style::table) return table_->slope(radians / one_degree) / one_degree;
  if (is_cosine()) return -c[0] * maths::sin(radians);
  if (style_ == Style::cosine_squared)
    return -2 * c[0] * (maths::cos(radians) - cos_of_degrees(c[1])) * maths::sin(radians);
  return 2 * c[0] * (radians - c[1] * one_degree);
}

double AngleType::rest_angle() const {
  if (style_ == Style::table) return lowest_of_table(form_, *table_);
  if (is_cosine()) return form_.coefficients[0] < 0 ? 0 : 180;
  return form_.coefficients[1];
}

TorsionType::TorsionType(Form form) : form_(std::move(form)) {
  require_style(form_, "torsion", styles());
  const std::vector<double>& c = form_.coefficients;
  // K [1 + cos(nφ − φ₀)], from the coefficient `first` on.
  const auto add_term = [&](std::size_t first) {
    const auto n = static_cast<int>(c[first + 1]);
    add_cosine(polynomial_, c[first], 0);
    add_cosine(polynomial_, c[first] * cos_of_degrees(c[first + 2]), n);
    if (n > 0) add_chebyshev(sine_polynomial_, c[first] * cos_of_degrees(c[first + 2] - 90), n - 1, true);
  };
  if (form_.style == "opls") {
    require_count(form_, "torsion", 4, "K1 to K4");
    for (int n = 1; n <= 4; ++n) {
      add_cosine(polynomial_, c[n - 1] / 2, 0);
      add_cosine(polynomial_, n % 2 == 1 ? c[n - 1] / 2 : -c[n - 1] / 2, n);
    }
  } else if (form_.style == "harmonic") {
    require_sign_and_multiplicity(form_, "torsion");
    add_cosine(polynomial_, c[0], 0);
    add_cosine(polynomial_, c[0] * c[1], static_cast<int>(c[2]));
  } else if (form_.style == "multi/harmonic") {
    require_count(form_, "torsion", 5, "A1 to A5");
    polynomial_ = c;
  } else if (form_.style == "fourier") {
    require_fourier_terms(form_, "torsion");
    for (std::size_t first = 1; first < c.size(); first += 3) add_term(first);
  } else if (form_.style == "charmm") {
    require_count(form_, "torsion", 4, "K, n, the phase, and a weight of 0");
    require_multiplicities(form_, "torsion", 0);
    if (c[3] != 0) {
      throw InputError(
          fmt::format("a charmm torsion has the 1-4 weight {}; give 0, and make its ends a listed pair", c[3]));
    }
    add_term(0);
  } else if (form_.style == "table") {
    table_ = std::make_shared<detail::TermSpline>(spline_round_the_circle(points_of(form_, "torsion", "angles")));
  } else {
    if (c.empty() || !is_whole_between(c[0], 1, max_degree + 1)) {
      throw InputError(
          fmt::format("an nharmonic torsion begins with its count of terms, from 1 to {}", max_degree + 1));
    }
    require_count(form_, "torsion", static_cast<std::size_t>(c[0]) + 1, "n, then A1 to An");
    polynomial_.assign(c.begin() + 1, c.end());
  }
  while (polynomial_.size() > 1 && polynomial_.back() == 0) polynomial_.pop_back();
  while (!sine_polynomial_.empty() && sine_polynomial_.back() == 0) sine_polynomial_.pop_back();
}

TorsionType TorsionType::from_function(const std::function<double(double)>& energy) {
  return TorsionType(table_of(energy, "torsion", -180, 179.5, 719, one_degree));
}

double TorsionType::energy(double cos_phi) const {
  return energy_at(cos_phi, is_polynomial() ? 0 : std::sqrt(std::max(1 - cos_phi * cos_phi, 0.0)));
}

double TorsionType::energy_at(double cos_phi, double sin_phi) const {
  if (is_table()) return table_->value(maths::atan2(sin_phi, cos_phi) / one_degree);
  return polynomial_at(polynomial_, cos_phi).first + sin_phi * polynomial_at(sine_polynomial_, cos_phi).first;
}

double TorsionType::slope_at(double cos_phi, double sin_phi) const {
  if (is_table()) return table_->slope(maths::atan2(sin_phi, cos_phi) / one_degree) / one_degree;
  const auto [odd, odd_slope] = polynomial_at(sine_polynomial_, cos_phi);
  return cos_phi * odd - sin_phi * (polynomial_at(polynomial_, cos_phi).second + sin_phi * odd_slope);
}

ImproperType::ImproperType(Form form) : form_(std::move(form)), is_signed_(form_.style == "signed") {
  require_style(form_, "improper", styles());
  if (form_.style == "cvff") {
    require_sign_and_multiplicity(form_, "improper");
    torsion_ = TorsionType({"harmonic", form_.coefficients});
  } else if (form_.style == "fourier") {
    require_fourier_terms(form_, "improper");
    torsion_ = TorsionType(form_);
  } else {
    require_count(form_, "improper", 2, "K, chi0");
  }
}

double ImproperType::energy_at(double cos_chi, double sin_chi) const {
  if (torsion_) return torsion_->energy_at(cos_chi, sin_chi);
  const std::vector<double>& c = form_.coefficients;
  const double chi = maths::atan2(sin_chi, cos_chi);
  return c[0] * maths::square(is_signed_ ? std::remainder(chi - c[1] * one_degree, 2 * std::numbers::pi)
                                         : std::abs(chi) - c[1] * one_degree);
}

}  // namespace cetane
