#include "framework/forces/pair_model.hpp"

#include <algorithm>

#include "cetane/maths.hpp"
#include "framework/forces/lennard_jones_forms.hpp"
#include "framework/forces/pair_table.hpp"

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
      truncation(forces.acting_truncation()),
      classes(pair_classes.size()),
      length_scale(power_of_two_above(pair_classes.cutoff())) {
  if (truncation > Truncation::shift) form = PairForm::smoothed;
  for (std::size_t k = 0; k < classes * classes; ++k) {
    const PairClasses::Interaction& pair = pair_classes.between(k / classes, k % classes);
    if (pair.cutoff > 0 && !pair.whole.lennard_jones()) form = PairForm::table;
  }
  const auto [usual_force, core] = usual_scales(pair_classes, system.units, length_scale);
  // A lane holds the force of a Lennard-Jones pair at about 100 ε. Larger forces take the wide path.
  const double lane_range =
      power_of_two_above(2048 * std::max(usual_force, usual_coulomb_force(coulomb_model, system, core)));
  const double quantum = position_quantum =
      std::ldexp(length_scale, is_double ? -Fixed<double>::position_bits : -Fixed<float>::position_bits);
  force_quantum = std::ldexp(lane_range, 1 - (is_double ? Fixed<double>::sum_bits : Fixed<float>::sum_bits));
  virial_quantum = force_quantum * core;
  energy_quantum = virial_quantum / 8;
  virial_factor = quantum / core;
  energy_factor = force_quantum * quantum / energy_quantum;
  lj_numerator = maths::square(core / quantum);
  if (is_charged) coulomb = coulomb_kernel(coulomb_model, *this, quantum, core);

  PairTables tables(*this);
  std::vector<double> all(Coefficient::count * classes * classes);
  for (std::size_t a = 0; a < classes; ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      const PairClasses::Interaction& pair = pair_classes.between(a, b);
      if (pair.cutoff == 0) continue;
      const double start = smoothing_start(forces, pair.cutoff);
      Coefficients values =
          form == PairForm::table ? tables.add(pair, start) : lennard_jones_coefficients(pair, start, *this);
      // Rounded as a kernel rounds a separation, so that a pair at the cutoff along an axis is outside it.
      const double reach = is_double ? pair.cutoff / quantum : static_cast<float>(pair.cutoff / quantum);
      values[Coefficient::cutoff2] = reach * reach;
      for (std::size_t k = 0; k < values.size(); ++k) {
        all[place_of(k, a * classes + b)] = all[place_of(k, b * classes + a)] = values[k];
      }
    }
  }
  coefficients = rounded(all, is_double);
  force_table = rounded(tables.forces, is_double);
  energy_table = rounded(tables.energies, is_double);
}

}  // namespace cetane::detail
