#include "framework/forces/coulomb_model.hpp"

#include <numbers>

#include "cetane/maths.hpp"

namespace cetane::detail {
namespace {

using Method = Electrostatics::Method;
using Effect = CoulombModel::Effect;

/// The shortest polynomial that is within `tolerance` of a smooth function from −1 to 1, lowest power first.
template <class Function>
std::vector<double> fitted_polynomial(Function function, double tolerance) {
  constexpr int nodes = 64;
  const auto chebyshev = [](int degree, int node) {
    return maths::cos(degree * (node + 0.5) * std::numbers::pi / nodes);
  };
  std::vector<double> weights(nodes);
  double largest = 0;
  for (int node = 0; node < nodes; ++node) {
    const double value = function(chebyshev(1, node));
    largest = std::max(largest, std::abs(value));
    for (int degree = 0; degree < nodes; ++degree)
      weights[degree] += value * chebyshev(degree, node) * (degree == 0 ? 1.0 : 2.0) / nodes;
  }
  // What is smaller is rounding, which the change to powers would magnify.
  const double least = std::max(tolerance, 2e-14 * largest);
  while (weights.size() > 1 && std::abs(weights.back()) < least) weights.pop_back();

  std::vector<double> powers(weights.size());
  std::vector<double> before(weights.size() + 1);
  std::vector<double> current(weights.size() + 1);
  before[1] = current[0] = 1;  // T₋₁ = T₁
  for (const double weight : weights) {
    for (std::size_t power = 0; power < powers.size(); ++power) {
      powers[power] += weight * current[power];
      before[power] = (power > 0 ? 2 * current[power - 1] : 0) - before[power];
    }
    std::swap(before, current);
  }
  return powers;
}

/// −erf(splitting r) / r
Effect long_range_taken_off(double splitting, double r) {
  const double x = splitting * r;
  // erf x / x = 2 / √π exp(−x²) (1 + x² rest). Close in, the slope's two terms would cancel.
  double rest = 0;
  for (int n = 24; n > 0 && x < 1; --n) rest = (1 + x * x * rest) * 2 / (2 * n + 1);
  const double bell = 2 * std::numbers::inv_sqrtpi * splitting * maths::exp(-x * x);
  if (x < 1) return {-bell * (1 + x * x * rest), -bell * splitting * splitting * rest};
  return {-maths::erf(x) / r, (bell - maths::erf(x) / r) / (r * r)};
}

/// What a method adds to 1 / r.
Effect beside_coulomb(const Electrostatics& settings, double cutoff, double r) {
  switch (settings.method) {
    case Method::none:
    case Method::plain:
      break;
    case Method::mesh:
      return long_range_taken_off(settings.splitting.value(), r);
    case Method::debye: {
      const double x = settings.screening * r;
      return {maths::expm1(-x) / r, (maths::exp(-x) * (1 + x) - 1) / (r * r * r)};
    }
    case Method::damped_shifted: {
      const Effect own = long_range_taken_off(settings.splitting.value(), r);
      const Effect end = long_range_taken_off(settings.splitting.value(), cutoff);
      const double last_force = (end.over_r + 1 / maths::cube(cutoff)) * cutoff;
      return {own.energy - end.energy - 1 / cutoff + last_force * (r - cutoff), own.over_r - last_force / r};
    }
    case Method::reaction_field: {
      const double ratio = settings.outer_dielectric ? settings.dielectric / *settings.outer_dielectric : 0;
      const double curve = (1 - ratio) / (2 + ratio) / maths::cube(cutoff);
      return {curve * (r * r - cutoff * cutoff) - 1 / cutoff, -2 * curve};
    }
  }
  return {};
}

}  // namespace

CoulombModel::CoulombModel(const ForceField& forces, const System& system, bool full_precision)
    : settings_(forces.electrostatics) {
  if (!forces.charges_act(system)) return;
  cutoff = settings_.cutoff.value_or(forces.cutoff);
  strength = system.units.coulomb() / settings_.dielectric;
  const auto beside = [this](double r) { return beside_coulomb(settings_, cutoff, r); };
  if (settings_.shift) energy_shift = -1 / cutoff - beside(cutoff).energy;
  if (settings_.method == Method::reaction_field || settings_.method == Method::damped_shifted)
    self_energy = strength * beside(0).energy / 2;

  // As a share of the bare force at the cutoff. Over some hundreds of partners, that stays well inside the accuracy.
  const double tolerance = full_precision ? 0 : std::clamp(settings_.accuracy, 5e-7, 1e-5);
  in_distance = settings_.method == Method::debye || settings_.method == Method::damped_shifted;
  const auto fit = [&](auto of_distance, double scale) {
    const auto distance = [this](double t) { return cutoff * (in_distance ? (t + 1) / 2 : std::sqrt((t + 1) / 2)); };
    return fitted_polynomial([&](double t) { return of_distance(distance(t)); }, tolerance * scale);
  };
  if (in_distance) {
    force_polynomial = fit([&](double r) { return 1 + beside(r).over_r * r * r * r; }, 0.1);
    energy_polynomial = fit([&](double r) { return 1 + (beside(r).energy + energy_shift) * r; }, 0.01);
  } else {
    force_polynomial = fit([&](double r) { return beside(r).over_r; }, 1 / maths::cube(cutoff));
    energy_polynomial = fit([&](double r) { return beside(r).energy; }, 0.01 / cutoff);
  }
}

bool CoulombModel::corrects_excluded_pairs() const {
  return acts() && settings_.method != Method::plain && settings_.method != Method::debye;
}

CoulombModel::Effect CoulombModel::of_bonded_pair(double r2, double weight) const {
  const double r = std::sqrt(r2);
  const bool is_inside = r < cutoff;
  // The mesh holds the pair at any distance.
  if (!is_inside && settings_.method != Method::mesh) return {};
  const Effect beside = beside_coulomb(settings_, cutoff, r);
  if (!is_inside) return {strength * (weight - 1) * -beside.energy, strength * (weight - 1) * -beside.over_r};
  const double share = corrects_excluded_pairs() ? 1 : weight;
  const Effect bare = weight == 0 ? Effect{} : Effect{weight / r, weight / (r2 * r)};
  return {strength * (bare.energy + share * beside.energy + weight * energy_shift),
          strength * (bare.over_r + share * beside.over_r)};
}

}  // namespace cetane::detail
