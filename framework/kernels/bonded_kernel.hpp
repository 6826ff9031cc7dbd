// Bonded forces in chains. A stencil is four sites in a row, with the bond, angle and torsion that begin at the first.
// Along a chain the stencils are the same arrays shifted by one.
#pragma once

#include "cetane/engine_settings.hpp"
#include "cetane/exact_sum.hpp"
#include "framework/forces/bonded_model.hpp"
#include "framework/support/workspace.hpp"
#include "framework/system/species.hpp"

namespace cetane::detail {

struct BondedJob {
  const BondedModel& model;
  Simd simd;
  bool is_double;
  Axes<const double> positions;
  InPrecision<Columns>& forces;
  ExactSums<6>* virial;  ///< added to, if given
  Workspace& workspace;
  const std::uint8_t* is_own = nullptr;  ///< by site; null if all are. A stencil counts in the virial where it begins
};

/// Sets the forces on the chains from site `begin` to `end`, from the stencil types of each site.
/// Fails if a FENE bond is at or past its limit.
[[nodiscard]] bool chain_forces(const BondedJob& job, Axes<const std::uint16_t> types, std::size_t begin,
                                std::size_t end);

}  // namespace cetane::detail
