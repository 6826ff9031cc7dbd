// Lennard-Jones under each truncation, as kernels/lennard_jones-inl.hpp evaluates it. All is in quanta.
//
// With s = `lj_numerator` / r², the whole potential has force / r = L = s⁴ (a s³ + b) and the energy
// E = s³ (energy_a s³ + energy_b), to which energy_0 is added. With u = r s, and x = max(per_width r + start, 0), which
// goes from 0 to 1 over a spline or a switch, force / r is:
//
//   quadratic             L + c
//   force-shift           L + c u
//   spline                (c + d x + e x²) u, from its start on
//   force-switch          L + (c + d x) x² u
//   potential-switch      L S + s³ (c s³ + d) (x − x²)² u, where S is the factor on E
//   charmm-switch         L S + s³ (c s³ + d) (x − x²), with r² in place of r in x
//   charmm-force-switch   s⁴ (c s³ + d) + e s² u, from its start on
//
// Cut or shifted, and without charges, each pair has a numerator of its own, which makes a = 1 and saves a
// multiplication. The Coefficient a then holds that numerator.
#pragma once

#include "framework/forces/pair_model.hpp"

namespace cetane::detail {

/// `start` is where a spline or a switch begins, as a share of the cutoff.
Coefficients lennard_jones_coefficients(const PairClasses::Interaction& pair, double start, const PairModel& model);

}  // namespace cetane::detail
