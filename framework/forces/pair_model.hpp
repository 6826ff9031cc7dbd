// The pair forces as the kernels want them: coefficients in fixed-point units.
#pragma once

#include "framework/forces/coulomb_model.hpp"
#include "framework/forces/fixed_point.hpp"
#include "framework/forces/pair_classes.hpp"
#include "framework/support/column.hpp"

namespace cetane::detail {

/// How the kernels evaluate a run's pair potentials.
enum class PairForm {
  lennard_jones,  ///< cut, or shifted
  smoothed,       ///< Lennard-Jones with any other truncation
  table,
};

/// What each pair of classes has, in records of four. lennard_jones_forms.hpp and pair_table.hpp give their meanings.
struct Coefficient {
  enum : std::size_t { cutoff2, a, b, c, start, per_width, d, e, energy_a, energy_b, energy_c, energy_0, count };
  static constexpr std::size_t a_record = 4;
};
using Coefficients = std::array<double, Coefficient::count>;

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

  bool has_own_numerators() const { return form == PairForm::lennard_jones && !is_charged; }
  /// How many of the coefficients a force needs.
  std::size_t force_coefficients() const {
    return form == PairForm::smoothed ? Coefficient::energy_a : Coefficient::start;
  }
  /// Its place in `coefficients`. `pair` is the first class times their count, plus the second.
  std::size_t place_of(std::size_t coefficient, std::size_t pair) const {
    return (coefficient / Coefficient::a_record * classes * classes + pair) * Coefficient::a_record +
           coefficient % Coefficient::a_record;
  }

  bool is_double;
  bool is_charged;
  PairForm form = PairForm::lennard_jones;
  Truncation truncation;
  std::size_t classes;
  double length_scale;  ///< the power of two that the cutoff rounds up to
  double lj_numerator;
  double position_quantum, force_quantum, energy_quantum, virial_quantum;
  /// Turns force × separation, in their quanta, into quanta of virial.
  double virial_factor;
  /// Turns it into quanta of energy.
  double energy_factor;
  InPrecision<Column> coefficients;
  InPrecision<Column> force_table, energy_table;
  CoulombKernel coulomb;
};

}  // namespace cetane::detail
