// What is rigid in one species.
#pragma once

#include <span>

#include "cetane/constraints.hpp"
#include "cetane/sites.hpp"
#include "framework/system/bond_elimination.hpp"
#include "framework/system/small_cluster.hpp"

namespace cetane::detail {

/// Links that share sites form a cluster, and its shape decides which of three solvers holds it.
struct Rigidity {
  std::vector<RigidLink> links;  ///< all but those between two frozen sites

  /// By site: of the link to the next site in a chain, or 0. Empty if there is no chain.
  std::vector<double> chain_lengths2;
  std::vector<SmallCluster> small_clusters;
  std::vector<RigidLink> other_links;
  /// Of the others. Nothing if some follow from the rest, or if their matrix would fill in.
  std::optional<BondElimination> elimination;
};

/// Also takes the sites' freedoms off.
Rigidity find_rigidity(std::span<const Bond> bonds, std::span<const Angle> angles, const ForceField& forces,
                       int dimensions, std::span<SiteTraits> traits);

}  // namespace cetane::detail
