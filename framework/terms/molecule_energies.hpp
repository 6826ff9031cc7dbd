// Energies that are no by-product of a step. They are found from whole molecules, when someone asks.
#pragma once

#include "cetane/exact_sum.hpp"
#include "framework/forces/model.hpp"

namespace cetane::detail {

struct MoleculeEnergies {
  ExactSum weighted_pairs;  ///< with the listed ones
  ExactSum bonds, angles, torsions, impropers, coulomb;
  std::vector<ExactSums<4>> external;  ///< for each external force, its energy and its total on the sites

  MoleculeEnergies& operator+=(const MoleculeEnergies& other);
};

void add_energies(const Sites& sites, const Model& model, double time, MoleculeEnergies& energies);

struct StretchedBond {
  double stretch = 0;  ///< 1 at either end of its range
  std::array<SiteIndex, 2> sites{};
  bool is_table = false;
  friend auto operator<=>(const StretchedBond&, const StretchedBond&) = default;
};

/// The bond that is nearest to an end of its range, or farthest past it.
StretchedBond most_stretched_bond(const Sites& sites, const Model& model);

}  // namespace cetane::detail
