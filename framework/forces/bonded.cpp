#include "cetane/bonded.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"

namespace cetane {
namespace {

void require_style(const Form& form, std::string_view kind, const std::vector<std::string_view>& styles) {
  if (std::find(styles.begin(), styles.end(), form.style) == styles.end()) {
    throw InputError(
        fmt::format("the {} style '{}' is not supported; use one of {}", kind, form.style, fmt::join(styles, ", ")));
  }
  if (!std::all_of(form.coefficients.begin(), form.coefficients.end(), [](double c) { return std::isfinite(c); })) {
    throw InputError(fmt::format("the {} coefficients must be finite numbers", kind));
  }
}

void require_count(const Form& form, std::string_view kind, std::size_t count, std::string_view names) {
  if (form.coefficients.size() != count) {
    throw InputError(fmt::format("the {} style '{}' takes {} coefficients ({}), and {} are given", kind, form.style,
                                 count, names, form.coefficients.size()));
  }
}

/// Adds weight × cos nφ, which is the Chebyshev polynomial Tₙ of cos φ.
void add_cosine(std::vector<double>& polynomial, double weight, int n) {
  std::vector<double> before(n + 2);
  std::vector<double> current(n + 2);
  before[1] = current[0] = 1;  // T₋₁ = T₁
  for (int k = 0; k < n; ++k) {
    for (int power = 0; power <= n; ++power) before[power] = (power > 0 ? 2 * current[power - 1] : 0) - before[power];
    std::swap(before, current);
  }
  polynomial.resize(std::max<std::size_t>(polynomial.size(), n + 1));
  for (int power = 0; power <= n; ++power) polynomial[power] += weight * current[power];
}

bool is_whole_between(double value, int least, int most) {
  return value == std::floor(value) && value >= least && value <= most;
}

}  // namespace

BondType::BondType(Form form) : form_(std::move(form)), fene_(form_.style == "fene") {
  require_style(form_, "bond", styles());
  require_count(form_, "bond", fene_ ? 4 : 2, fene_ ? "K, R0, epsilon, sigma" : "K, r0");
  const std::vector<double>& c = form_.coefficients;
  if (*std::min_element(c.begin(), c.end()) < 0 || (fene_ && c[1] == 0)) {
    throw InputError(fmt::format("the bond coefficients {} must be positive", fmt::join(c, ", ")));
  }
}

double BondType::energy(double length) const {
  const std::vector<double>& c = form_.coefficients;
  if (!fene_) return c[0] * (length - c[1]) * (length - c[1]);
  const double s6 = maths::pow(c[3] / length, 6);
  const double core = s6 > 0.5 ? 4 * c[2] * s6 * (s6 - 1) + c[2] : 0;
  return core - 0.5 * c[0] * c[1] * c[1] * maths::log(1 - length * length / (c[1] * c[1]));
}

double BondType::rest_length() const {
  if (!fene_) return form_.coefficients[1];
  double lo = 0;
  double hi = form_.coefficients[1];
  for (int round = 0; round < 80; ++round) {
    const double third = (hi - lo) / 3;
    (energy(lo + third) < energy(hi - third)) ? hi -= third : lo += third;
  }
  return lo;
}

AngleType::AngleType(Form form) : form_(std::move(form)), cosine_(form_.style == "cosine") {
  require_style(form_, "angle", styles());
  require_count(form_, "angle", cosine_ ? 1 : 2, cosine_ ? "K" : "K, theta0");
}

double AngleType::energy(double cos_theta) const {
  const std::vector<double>& c = form_.coefficients;
  if (cosine_) return c[0] * (1 + cos_theta);
  const double bend = maths::acos(std::clamp(cos_theta, -1.0, 1.0)) - c[1] * std::numbers::pi / 180;
  return c[0] * bend * bend;
}

TorsionType::TorsionType(Form form) : form_(std::move(form)) {
  require_style(form_, "torsion", styles());
  const std::vector<double>& c = form_.coefficients;
  if (form_.style == "opls") {
    require_count(form_, "torsion", 4, "K1 to K4");
    for (int n = 1; n <= 4; ++n) {
      add_cosine(polynomial_, c[n - 1] / 2, 0);
      add_cosine(polynomial_, n % 2 == 1 ? c[n - 1] / 2 : -c[n - 1] / 2, n);
    }
  } else if (form_.style == "harmonic") {
    require_count(form_, "torsion", 3, "K, d, n");
    if (std::abs(c[1]) != 1 || !is_whole_between(c[2], 0, max_degree)) {
      throw InputError(fmt::format("a harmonic torsion needs d = 1 or -1, and a whole n from 0 to {}", max_degree));
    }
    add_cosine(polynomial_, c[0], 0);
    add_cosine(polynomial_, c[0] * c[1], static_cast<int>(c[2]));
  } else if (form_.style == "multi/harmonic") {
    require_count(form_, "torsion", 5, "A1 to A5");
    polynomial_ = c;
  } else {
    if (c.empty() || !is_whole_between(c[0], 1, max_degree + 1)) {
      throw InputError(
          fmt::format("an nharmonic torsion begins with its count of terms, from 1 to {}", max_degree + 1));
    }
    require_count(form_, "torsion", static_cast<std::size_t>(c[0]) + 1, "n, then A1 to An");
    polynomial_.assign(c.begin() + 1, c.end());
  }
  while (polynomial_.size() > 1 && polynomial_.back() == 0) polynomial_.pop_back();
}

double TorsionType::energy(double cos_phi) const {
  double sum = 0;
  for (std::size_t power = polynomial_.size(); power-- > 0;) sum = sum * cos_phi + polynomial_[power];
  return sum;
}

}  // namespace cetane
