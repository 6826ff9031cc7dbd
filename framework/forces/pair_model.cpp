#include "framework/forces/pair_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"

namespace cetane::detail {
namespace {

/// A typical energy and length of a pair: its well and its core, or else thermal energy and a part of the cutoff.
LennardJones typical_scales(const PairClasses::Interaction& pair, const Units& units) {
  if (const auto& lj = pair.whole.lennard_jones()) return *lj;
  LennardJones scales{units.boltzmann * units.room_temperature, pair.cutoff / 2.5};
  constexpr int samples = 200;
  // A table's spline rings where the energy is flat, and that is no well.
  const double shallowest = -1e-6 * scales.epsilon;
  double deepest = shallowest;
  for (int k = samples; k > samples / 10; --k) {
    const double r = pair.cutoff * k / samples;
    const double energy = pair.whole.energy(r * r);
    if (energy < deepest) {
      deepest = energy;
    } else if (energy > 0 && deepest < shallowest) {
      return {-deepest, r};
    }
  }
  return scales;
}

struct Scales {
  double force, length;
};

/// The softest pair sets the quanta, so that a stiff one cannot coarsen all others. Stiffer pairs raise them as far as
/// the forces of thermal collisions, which keeps a metal beside an alkane off the wide path.
Scales usual_scales(const PairClasses& classes, const Units& units, double length_scale) {
  Scales softest{Bounds::far, length_scale / 4};
  double stiffest = 0;
  for (std::size_t k = 0; k < classes.size() * classes.size(); ++k) {
    const PairClasses::Interaction& pair = classes.between(k / classes.size(), k % classes.size());
    if (pair.cutoff == 0) continue;
    const auto [epsilon, sigma] = typical_scales(pair, units);
    stiffest = std::max(stiffest, epsilon / sigma);
    if (epsilon / sigma < softest.force)
      softest = {epsilon / sigma, std::clamp(sigma, length_scale / 32, length_scale)};
  }
  const double thermal = units.boltzmann * units.room_temperature / softest.length;
  return {stiffest > 0 ? std::min(stiffest, std::max(softest.force, thermal)) : 1, power_of_two_above(softest.length)};
}

/// The cubic in t, from 0 to 1, that meets `function` at the four Chebyshev points.
template <class Function>
void append_cubic(std::vector<double>& table, Function function) {
  std::array<double, 4> nodes{};
  std::array<double, 4> c{};
  for (int k = 0; k < 4; ++k) {
    nodes[k] = (1 - maths::cos((2 * k + 1) * std::numbers::pi / 8)) / 2;
    c[k] = function(nodes[k]);
  }
  for (int order = 1; order < 4; ++order) {
    for (int k = 3; k >= order; --k) c[k] = (c[k] - c[k - 1]) / (nodes[k] - nodes[k - order]);
  }
  for (int from = 2; from >= 0; --from) {
    for (int k = from; k < 3; ++k) c[k] -= nodes[from] * c[k + 1];
  }
  table.insert(table.end(), c.begin(), c.end());
}

using Coefficients = std::array<double, Coefficient::count>;

class Tabulator {
 public:
  Tabulator(const PairModel& model, const ForceField& field, double quantum)
      : model_(model), forces_(field), quantum_(quantum) {}

  /// Intervals are even within each octave, so that the bits of a floating-point r² are the index.
  Coefficients add(const PairClasses::Interaction& pair) {
    const std::size_t first = forces.size() / 4;
    const int per_octave = 1 << (model_.is_double ? Fixed<double>::table_bits : Fixed<float>::table_bits);
    // The start of a spline or a switch falls on the edge of an interval, since no cubic follows the kink there.
    const double start = smoothing_start(forces_, pair.cutoff);
    const double knot = start > 0.1 ? start : 1;
    const double innermost =
        std::ldexp(maths::square(knot * pair.cutoff) * power_of_two_above(1 / (knot * knot)), -table_octaves);
    const double outermost = pair.cutoff * pair.cutoff;
    for (int interval = 0; interval <= table_octaves * per_octave; ++interval) {
      const double octave = std::ldexp(innermost, interval / per_octave);
      // Rounding may put a pair just inside the cutoff into the interval beyond it, where the potential need not exist.
      const bool beyond = octave * (1 + 1.0 * (interval % per_octave) / per_octave) >= outermost;
      const auto r2_at = [&](double t) {
        return beyond ? outermost : octave * (1 + (interval % per_octave + t) / per_octave);
      };
      append_cubic(forces,
                   [&](double t) { return -2 * pair.acting.slope(r2_at(t)) * quantum_ / model_.force_quantum; });
      append_cubic(energies, [&](double t) { return pair.acting.energy(r2_at(t)) / model_.energy_quantum; });
      if (!std::isfinite(forces.back() + energies.back()) && r2_at(0) > outermost / 16) {
        throw InputError(
            fmt::format("a pair potential is not finite at r = {:.4g}; it must be, from a quarter of the "
                        "cutoff to just past it",
                        std::sqrt(r2_at(0))));
      }
    }
    return {0, quantum_ * quantum_ / innermost, static_cast<double>(first)};
  }

  std::vector<double> forces, energies;

 private:
  const PairModel& model_;
  const ForceField& forces_;
  double quantum_;
};

Coefficients lennard_jones_coefficients(const PairClasses::Interaction& pair, const PairModel& model,
                                        Truncation truncation, double quantum) {
  const LennardJones lj = pair.whole.lennard_jones().value();
  const double unit2 = model.lj_numerator * quantum * quantum;
  const double s6 = maths::cube(lj.sigma * lj.sigma / unit2);
  const double cutoff2 = pair.cutoff * pair.cutoff;
  const double curve = truncation == Truncation::quadratic ? -pair.whole.slope(cutoff2) : 0;
  const double offset = truncation == Truncation::none ? 0 : -pair.whole.energy(cutoff2) - curve * cutoff2;
  const double force = quantum / model.force_quantum;
  const double energy = 1 / model.energy_quantum;
  return {0,
          48 * lj.epsilon * s6 * s6 / unit2 * force,
          -24 * lj.epsilon * s6 / unit2 * force,
          -2 * curve * force,
          4 * lj.epsilon * s6 * s6 * energy,
          -4 * lj.epsilon * s6 * energy,
          curve * quantum * quantum * energy,
          offset * energy};
}

/// Lanes must hold the force of two charges that touch, many times over.
double usual_coulomb_force(const CoulombModel& coulomb, const System& system, double core) {
  double largest = 0;
  for (const double charge : system.charges) largest = std::max(largest, std::abs(charge));
  return coulomb.strength * maths::square(largest / core) / 32;
}

CoulombKernel coulomb_kernel(const CoulombModel& coulomb, const PairModel& model, double quantum, double core) {
  const double reach = model.is_double ? coulomb.cutoff / quantum : static_cast<float>(coulomb.cutoff / quantum);
  const auto scaled = [&](std::vector<double> polynomial, double factor) {
    for (double& term : polynomial) term *= coulomb.in_distance ? 1 : factor;
    polynomial.resize(std::max(CoulombKernel::usual_terms, (polynomial.size() + 3) / 4 * 4));
    return polynomial;
  };
  std::vector<double> energies = coulomb.energy_polynomial;
  if (!coulomb.in_distance) energies[0] += coulomb.energy_shift;
  energies = scaled(energies, core);
  const std::vector<double> forces = scaled(coulomb.force_polynomial, maths::cube(core));
  return {std::sqrt(coulomb.strength * quantum / model.force_quantum / maths::cube(core)),
          reach * reach,
          coulomb.in_distance,
          2 * quantum * quantum / coulomb.cutoff / (coulomb.in_distance ? core : coulomb.cutoff),
          core * core * model.force_quantum / (quantum * model.energy_quantum),
          forces.size(),
          energies.size(),
          rounded(forces, model.is_double),
          rounded(energies, model.is_double)};
}

}  // namespace

PairModel::PairModel(const PairClasses& pair_classes, const CoulombModel& coulomb_model, const ForceField& forces,
                     const System& system, bool full_precision)
    : is_double(full_precision),
      is_charged(coulomb_model.acts()),
      is_quadratic(forces.truncation == Truncation::quadratic),
      classes(pair_classes.size()),
      length_scale(power_of_two_above(pair_classes.cutoff())) {
  for (std::size_t k = 0; k < classes * classes; ++k) {
    const PairClasses::Interaction& pair = pair_classes.between(k / classes, k % classes);
    is_tabulated = is_tabulated ||
                   (pair.cutoff > 0 && (!pair.whole.lennard_jones() || forces.truncation == Truncation::force_shift ||
                                        forces.truncation >= Truncation::spline));
  }
  const auto [usual_force, core] = usual_scales(pair_classes, system.units, length_scale);
  // A lane holds the force of a Lennard-Jones pair at about 100 ε. Larger forces take the wide path.
  const double lane_range =
      power_of_two_above(2048 * std::max(usual_force, usual_coulomb_force(coulomb_model, system, core)));
  const double quantum =
      std::ldexp(length_scale, is_double ? -Fixed<double>::position_bits : -Fixed<float>::position_bits);
  force_quantum = std::ldexp(lane_range, 1 - (is_double ? Fixed<double>::sum_bits : Fixed<float>::sum_bits));
  virial_quantum = force_quantum * core;
  energy_quantum = virial_quantum / 8;
  virial_factor = quantum / core;
  lj_numerator = maths::square(core / quantum);
  if (is_charged) coulomb = coulomb_kernel(coulomb_model, *this, quantum, core);

  Tabulator tables(*this, forces, quantum);
  std::vector<double> all(Coefficient::count * classes * classes);
  for (std::size_t a = 0; a < classes; ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      const PairClasses::Interaction& pair = pair_classes.between(a, b);
      if (pair.cutoff == 0) continue;
      Coefficients values = is_tabulated ? tables.add(pair)
                                         : lennard_jones_coefficients(pair, *this, forces.acting_truncation(), quantum);
      // Rounded as a kernel rounds a separation, so that a pair at the cutoff along an axis is outside it.
      const double reach = is_double ? pair.cutoff / quantum : static_cast<float>(pair.cutoff / quantum);
      values[Coefficient::cutoff2] = reach * reach;
      for (std::size_t k = 0; k < values.size(); ++k) {
        all[(k * classes + a) * classes + b] = all[(k * classes + b) * classes + a] = values[k];
      }
    }
  }
  if (tables.forces.size() / 4 > (std::size_t{1} << 24)) {
    throw InputError("there are too many distinct pairs of types to tabulate; use Lennard-Jones, or fewer types");
  }
  coefficients = rounded(all, is_double);
  force_table = rounded(tables.forces, is_double);
  energy_table = rounded(tables.energies, is_double);
}

}  // namespace cetane::detail
