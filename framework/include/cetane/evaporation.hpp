// Molecules that have left along an open axis.
#pragma once

#include "cetane/force_field.hpp"

namespace cetane {

/// A molecule has left if it has no frozen or tethered site, and its centre of mass lies outside the box, clear of the
/// condensed matter and of all that is anchored, on a side with no wall to turn it back.
struct Evaporation {
  /// Where the others lie; unbounded where none can leave.
  Bounds staying{{-Bounds::far, -Bounds::far, -Bounds::far}, {Bounds::far, Bounds::far, Bounds::far}};

  // Of those that have left.
  double molecules = 0, sites = 0, freedoms = 0;
  double kinetic = 0;
  Tensor flight{};  ///< Σ M V V of their centres of mass, in energy units
};

/// Which sites have left, where there is no simulation to ask. `reach` is the cutoff, or a few sites' size.
std::vector<bool> evaporated_sites(const System& system, const Molecules& molecules, double reach,
                                   const ForceField& forces = {});

}  // namespace cetane
