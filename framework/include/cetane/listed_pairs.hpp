// CHARMM's 1-4 pairs, which LAMMPS counts with its torsions.
#pragma once

#include <functional>

#include "cetane/force_field.hpp"

namespace cetane {

/// Returns the weight of a `charmm` torsion's 1-4 pair, and sets it to 0. Any other style has none.
double take_charmm_weight(Form& torsion);

/// Lists the two ends of each torsion whose type has a weight, with so much of their charges' force and of `one_four`
/// for their two site types. The weights of several torsions with the same ends add up. Ends that are listed already
/// are let be. Which pairs share a type depends on the site types and the weights alone.
void list_torsion_ends(System& system, ForceField& forces, const std::vector<double>& weights,
                       const std::function<LennardJones(int, int)>& one_four);

}  // namespace cetane
