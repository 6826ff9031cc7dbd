// Bonded forces. A stencil is four sites in a row, with the bond, angle and torsion that begin at the first.
// Along a chain the stencils are the same arrays shifted by one; other molecules have theirs gathered.
#pragma once

#include <span>

#include "cetane/engine_settings.hpp"
#include "cetane/exact_sum.hpp"
#include "framework/forces/bonded_model.hpp"
#include "framework/support/workspace.hpp"
#include "framework/system/species.hpp"

namespace cetane::detail {

/// One term of a molecule that is not a chain. A bond or an angle repeats its last site.
struct LooseStencil {
  std::array<std::uint32_t, 4> sites;
  StencilTypes types;
};

struct BondedJob {
  const BondedModel& model;
  Simd simd;
  bool is_double;
  const Box& box;
  Axes<const double> positions;
  InPrecision<Columns>& forces;
  ExactSums<6>* virial;  ///< added to, if given
  Workspace& workspace;
  // A stencil counts in the virial where its first site is owned.
  std::size_t own_sites;                 ///< for loose stencils: those before the ghosts
  const std::uint8_t* is_own = nullptr;  ///< for chains, by site; null if all are
};

/// Sets the forces on the chains from site `begin` to `end`, from the stencil types of each site.
/// Fails if a FENE bond is at or past its limit.
[[nodiscard]] bool chain_forces(const BondedJob& job, Axes<const std::uint16_t> types, std::size_t begin,
                                std::size_t end);

/// Adds the stencils' forces, in the order given. Fails as `chain_forces` does.
[[nodiscard]] bool loose_forces(const BondedJob& job, std::span<const LooseStencil> stencils);

}  // namespace cetane::detail
