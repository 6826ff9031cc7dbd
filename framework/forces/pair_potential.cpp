#include "cetane/pair_potential.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "cetane/text.hpp"
#include "framework/forces/pair_shapes.hpp"

namespace cetane {
namespace {

using detail::from_distance;
using detail::Hermite;

double sixth_power(double sigma, double r2) {
  const double s2 = sigma * sigma / r2;
  return s2 * s2 * s2;
}

/// The slopes that make the curvature continuous, with a parabola over each end interval.
std::vector<double> spline_slopes(const std::vector<double>& x, const std::vector<double>& y) {
  const std::size_t last = x.size() - 1;
  const auto chord = [&](std::size_t k) { return (y[k + 1] - y[k]) / (x[k + 1] - x[k]); };
  std::vector<double> upper(x.size(), 1);
  std::vector<double> slopes(x.size(), 2 * chord(0));
  for (std::size_t k = 1; k < last; ++k) {
    const double before = x[k] - x[k - 1];
    const double after = x[k + 1] - x[k];
    const double pivot = 2 * (before + after) - after * upper[k - 1];
    upper[k] = before / pivot;
    slopes[k] = (3 * (after * chord(k - 1) + before * chord(k)) - after * slopes[k - 1]) / pivot;
  }
  slopes[last] = (2 * chord(last - 1) - slopes[last - 1]) / (1 - upper[last - 1]);
  for (std::size_t k = last; k-- > 0;) slopes[k] -= upper[k] * slopes[k + 1];
  return slopes;
}

PairPotential morse_function(double depth, double alpha, double r0) {
  if (!(depth >= 0 && alpha > 0 && r0 > 0)) throw InputError("Morse needs a positive depth, alpha and r0");
  const auto decay = [=](double r) { return maths::exp(-alpha * (r - r0)); };
  return from_distance([=](double r) { return depth * decay(r) * (decay(r) - 2); },
                       [=](double r) { return 2 * alpha * depth * decay(r) * (1 - decay(r)); });
}

PairPotential mie_function(double epsilon, double sigma, double n, double m) {
  if (!(epsilon >= 0 && sigma > 0 && n > m && m > 0)) {
    throw InputError("Mie needs a positive epsilon and sigma, and exponents with n > m > 0");
  }
  const double strength = epsilon * n / (n - m) * maths::pow(n / m, m / (n - m));
  const auto power = [=](double r, double exponent) { return strength * maths::pow(sigma / r, exponent); };
  return from_distance([=](double r) { return power(r, n) - power(r, m); },
                       [=](double r) { return (m * power(r, m) - n * power(r, n)) / r; });
}

PairPotential soft_function(double height, double range) {
  if (!(std::isfinite(height) && range > 0)) throw InputError("the soft potential needs a height and a positive range");
  const double wave = std::numbers::pi / range;
  return from_distance([=](double r) { return r < range ? height * (1 + maths::cos(wave * r)) : 0; },
                       [=](double r) { return r < range ? -height * wave * maths::sin(wave * r) : 0; });
}

PairPotential expanded_function(double epsilon, double sigma, double delta) {
  const PairPotential plain(LennardJones{epsilon, sigma});
  // At delta the formula has a pole, and inside it would attract.
  const auto gap = [=](double r) { return std::max(r - delta, sigma / 16); };
  if (epsilon * sigma == 0) return from_distance([](double) { return 0.0; }, [](double) { return 0.0; });
  return from_distance([=](double r) { return plain.energy(maths::square(gap(r))); },
                       [=](double r) { return 2 * gap(r) * plain.slope(maths::square(gap(r))); });
}

PairPotential buckingham_function(double a, double rho, double c) {
  if (!(rho > 0)) throw InputError("Buckingham's potential needs a positive rho");
  return from_distance([=](double r) { return a * maths::exp(-r / rho) - c / maths::pow(r, 6); },
                       [=](double r) { return 6 * c / maths::pow(r, 7) - a / rho * maths::exp(-r / rho); });
}

PairPotential table_function(const std::vector<double>& points) {
  std::vector<double> distances;
  std::vector<double> energies;
  for (std::size_t k = 0; k < points.size(); ++k) (k % 2 == 0 ? distances : energies).push_back(points[k]);
  if (distances.size() != energies.size() || distances.size() < 4) {
    throw InputError("a table needs at least four distances, and one energy for each");
  }
  for (std::size_t k = 0; k < distances.size(); ++k) {
    if (!(k == 0 ? distances[k] >= 0 : distances[k] > distances[k - 1]) || !std::isfinite(distances[k] + energies[k])) {
      throw InputError(
          fmt::format("point {} of the table is out of order or not finite; distances must ascend", k + 1));
    }
  }
  const std::vector<double> slopes = spline_slopes(distances, energies);
  auto pieces = std::make_shared<std::vector<Hermite>>();
  const auto add_line = [&](std::size_t k, double direction) {
    const double x = distances[k] + std::min(direction, 0.0);
    const double y = energies[k] + std::min(direction, 0.0) * slopes[k];
    pieces->push_back({x, x + 1, y, y + slopes[k], slopes[k], slopes[k]});
  };
  add_line(0, -1);
  for (std::size_t k = 1; k < distances.size(); ++k) {
    pieces->push_back({distances[k - 1], distances[k], energies[k - 1], energies[k], slopes[k - 1], slopes[k]});
  }
  add_line(distances.size() - 1, 1);
  const auto piece_at = [pieces](double r) -> const Hermite& {
    return *std::partition_point(pieces->begin(), pieces->end() - 1,
                                 [r](const Hermite& piece) { return piece.x1 < r; });
  };
  return from_distance([=](double r) { return piece_at(r).value(r); }, [=](double r) { return piece_at(r).slope(r); });
}

}  // namespace

PairPotential::PairPotential(LennardJones parameters)
    : lennard_jones_(parameters), form_(std::make_shared<Form>(Form{"lj", {parameters.epsilon, parameters.sigma}})) {
  if (!(parameters.epsilon >= 0 && parameters.sigma >= 0 && std::isfinite(parameters.epsilon + parameters.sigma))) {
    throw InputError(fmt::format("Lennard-Jones has epsilon {} and sigma {}; neither may be negative",
                                 parameters.epsilon, parameters.sigma));
  }
  energy_ = [parameters](double r2) {
    const double s6 = sixth_power(parameters.sigma, r2);
    return 4 * parameters.epsilon * s6 * (s6 - 1);
  };
  slope_ = [parameters](double r2) {
    const double s6 = sixth_power(parameters.sigma, r2);
    return 12 * parameters.epsilon * s6 * (1 - 2 * s6) / r2;
  };
}

PairPotential::PairPotential(Function energy, Function slope) : energy_(std::move(energy)), slope_(std::move(slope)) {
  if (!energy_) throw InputError("a pair potential needs an energy function");
}

double PairPotential::slope(double r2) const {
  if (slope_) return slope_(r2);
  const double h = r2 * 0x1p-11;
  const auto difference = [&](double k) { return energy_(r2 + k * h) - energy_(r2 - k * h); };
  return (45 * difference(1) - 9 * difference(2) + difference(3)) / (60 * h);
}

PairPotential PairPotential::from(const Form& form) {
  const std::vector<double>& c = form.coefficients;
  const auto is = [&](std::string_view style, std::size_t count) { return form.style == style && c.size() == count; };
  if (is("lj", 2)) return LennardJones{c[0], c[1]};
  if (!std::ranges::all_of(c, [](double value) { return std::isfinite(value); }) && form.style != "table")
    throw InputError(fmt::format("the coefficients of the pair potential {} must be finite", shown(form.style)));
  PairPotential potential = [&] {
    if (is("morse", 3)) return morse_function(c[0], c[1], c[2]);
    if (is("mie", 4)) return mie_function(c[0], c[1], c[2], c[3]);
    if (is("soft", 2)) return soft_function(c[0], c[1]);
    if (is("lj/expand", 3)) return expanded_function(c[0], c[1], c[2]);
    if (is("buckingham", 3)) return buckingham_function(c[0], c[1], c[2]);
    if (form.style == "table") return table_function(c);
    throw InputError(fmt::format("there is no pair potential {} with {} coefficients", shown(form.style), c.size()));
  }();
  potential.form_ = std::make_shared<Form>(form);
  return potential;
}

PairPotential PairPotential::sum_of(std::vector<Part> parts) {
  if (parts.empty()) throw InputError("a sum of pair potentials needs at least one part");
  for (const Part& part : parts) {
    if (!(part.cutoff.value_or(1) > 0) || !part.potential.parts().empty())
      throw InputError("a part of a sum of pair potentials must have a positive cutoff, and be no sum itself");
  }
  const auto shared = std::make_shared<const std::vector<Part>>(std::move(parts));
  const auto total = [shared](double (PairPotential::*of)(double) const) {
    return [shared, of](double r2) {
      double sum = 0;
      for (const Part& part : *shared)
        sum += part.cutoff && r2 >= maths::square(*part.cutoff) ? 0 : (part.potential.*of)(r2);
      return sum;
    };
  };
  PairPotential sum(total(&PairPotential::energy), total(&PairPotential::slope));
  if (std::ranges::all_of(*shared, [](const Part& part) { return part.potential.form() != nullptr; }))
    sum.form_ = std::make_shared<Form>(Form{"sum", {}});
  sum.parts_ = shared;
  return sum;
}

const std::vector<PairPotential::Part>& PairPotential::parts() const {
  static const std::vector<Part> none;
  return parts_ ? *parts_ : none;
}

PairPotential expanded_lennard_jones(double epsilon, double sigma, double delta) {
  return PairPotential::from({"lj/expand", {epsilon, sigma, delta}});
}

PairPotential buckingham(double a, double rho, double c) { return PairPotential::from({"buckingham", {a, rho, c}}); }

PairPotential morse(double depth, double alpha, double r0) {
  return PairPotential::from({"morse", {depth, alpha, r0}});
}

PairPotential mie(double epsilon, double sigma, double n, double m) {
  return PairPotential::from({"mie", {epsilon, sigma, n, m}});
}

PairPotential soft(double height, double range) { return PairPotential::from({"soft", {height, range}}); }

double core_size(const PairPotential& potential, double cutoff, double thermal) {
  if (potential.lennard_jones()) return potential.lennard_jones()->sigma;
  constexpr int places = 500;
  double bottom = 0;
  for (int k = places - 1; k >= places / 10; --k) {
    const double r = cutoff * k / places;
    const double energy = potential.energy(r * r);
    if (energy > std::max(bottom + thermal, 0.0)) return r;
    bottom = std::min(bottom, energy);
  }
  return 0.4 * cutoff;
}

PairPotential tabulated(const std::vector<double>& distances, const std::vector<double>& energies) {
  if (distances.size() != energies.size()) throw InputError("a table needs one energy for each distance");
  Form form{"table", {}};
  for (std::size_t k = 0; k < distances.size(); ++k)
    form.coefficients.insert(form.coefficients.end(), {distances[k], energies[k]});
  return PairPotential::from(form);
}

}  // namespace cetane
