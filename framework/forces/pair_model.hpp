// The pair forces as the kernels want them: coefficients in fixed-point units.
#pragma once

#include "framework/forces/coulomb_model.hpp"
#include "framework/forces/fixed_point.hpp"
#include "framework/forces/pair_classes.hpp"
#include "framework/support/column.hpp"

namespace cetane::detail {

/// What each pair of classes has. With s = `lj_numerator` / r², Lennard-Jones gives
/// force / r = s⁴ (a s³ + b) + c and energy = s³ (energy_a s³ + energy_b) + energy_c r² + energy_0.
/// A table is read at a r², from interval b on.
struct Coefficient {
  enum : std::size_t { cutoff2, a, b, c, energy_a, energy_b, energy_c, energy_0, count };
  static constexpr std::size_t for_forces = energy_a;
};

/// A table spans this many octaves of r². Closer in, it holds its innermost values.
inline constexpr int table_octaves = 16;

/// The polynomials of a CoulombModel in the kernels' units, where a charge has been multiplied by `charge_scale`,
/// and 1 / r is the root of `lj_numerator` / r².
struct CoulombKernel {
  /// So many terms of a polynomial are always summed, and any more four at a time.
  static constexpr std::size_t usual_terms = 12;

  double charge_scale = 0;
  double cutoff2 = 0;
  bool in_distance = false;
  double to_argument = 0;  ///< from r², or from r² × (1 / r), to t + 1
  double to_energy = 0;
  std::size_t force_terms = 0, energy_terms = 0;
  InPrecision<Column> force_polynomial, energy_polynomial;
};

struct PairModel {
  PairModel(const PairClasses& pair_classes, const CoulombModel& coulomb_model, const ForceField& forces,
            const System& system, bool full_precision);

  bool is_double;
  bool is_tabulated = false;
  bool is_charged;
  bool is_quadratic;  ///< whether c is not zero
  std::size_t classes;
  double length_scale;  ///< the power of two that the cutoff rounds up to
  double lj_numerator;
  double force_quantum, energy_quantum, virial_quantum;
  /// Turns force × separation, in their quanta, into quanta of virial.
  double virial_factor;
  /// By coefficient, then by the two classes.
  InPrecision<Column> coefficients;
  /// Four coefficients of a cubic for each interval.
  InPrecision<Column> force_table, energy_table;
  CoulombKernel coulomb;
};

}  // namespace cetane::detail
