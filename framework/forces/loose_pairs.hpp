// The pairs within a molecule that are listed, or that the pair kernels leave out.
#pragma once

#include "cetane/errors.hpp"
#include "framework/forces/coulomb_model.hpp"
#include "framework/forces/pair_classes.hpp"
#include "framework/system/species.hpp"

namespace cetane::detail {

/// What acts between two sites. It has a weighted potential or a listed one, and never both.
struct LoosePair {
  using Effect = CoulombModel::Effect;

  Effect of_potential(double r2, const PairClasses& all) const;
  Effect of_charges(double r2, const CoulombModel& coulomb) const;
  bool has_potential() const { return weight != 0 || epsilon != 0; }
  friend auto operator<=>(const LoosePair&, const LoosePair&) = default;

  double weight = 0;  ///< of the potential between the two classes
  PairClass first_class = 0, second_class = 0;
  double epsilon = 0, sigma = 0;           ///< as listed
  double charges = 0, coulomb_weight = 0;  ///< their product, if the pair kernels leave them out
  double listed_charges = 0;               ///< their product times the listed share
};

struct PlacedPair {
  std::array<SiteIndex, 2> sites;
  LoosePair pair;
};

/// Those that have any effect, by their sites, with as few entries for two sites as will do.
std::vector<PlacedPair> loose_pairs_of(const Species& species, const Catalogue& catalogue, const ForceField& forces,
                                       const PairClasses& classes, const CoulombModel& coulomb);

void check_listed_pairs(const ForceField& forces, const System& system, Problems& problems);

}  // namespace cetane::detail
