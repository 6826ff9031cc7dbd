// Energies that are no by-product of a step. They are found from whole molecules, when someone asks.
#pragma once

#include "cetane/exact_sum.hpp"
#include "framework/forces/model.hpp"

namespace cetane::detail {

struct MoleculeEnergies {
  ExactSum weighted_pairs, bonds, angles, torsions, impropers, coulomb;
  std::vector<ExactSums<4>> external;  ///< for each external force, its energy and its total on the sites

  MoleculeEnergies& operator+=(const MoleculeEnergies& other);
};

void add_energies(const Sites& sites, const Model& model, double time, MoleculeEnergies& energies);

/// How two roles pair, if they lie within their cutoff.
inline const PairClasses::Interaction* interaction_within(const Model& model, std::uint32_t a, std::uint32_t b,
                                                          Vec3 apart) {
  const PairClasses::Interaction& interaction = model.classes.between(model.role_classes[a], model.role_classes[b]);
  return norm2(apart) < interaction.cutoff * interaction.cutoff ? &interaction : nullptr;
}

/// The FENE bond that is nearest to its limit, or farthest past it: its length over that limit, and its sites.
std::pair<double, std::array<SiteIndex, 2>> most_stretched_bond(const Sites& sites, const Model& model);

}  // namespace cetane::detail
