// All the forces on a system.
#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "cetane/bonded.hpp"
#include "cetane/electrostatics.hpp"
#include "cetane/external_force.hpp"
#include "cetane/metals.hpp"
#include "cetane/pair_potential.hpp"
#include "cetane/system.hpp"

namespace cetane {

enum class Mixing { lorentz_berthelot, geometric };

struct PairRule {
  PairPotential potential;
  std::optional<double> cutoff{};  ///< default: the force field's
};

/// For the pairs between a group and another, or a type.
struct GroupPairRule {
  int first, second;
  PairRule rule;
};

struct ForceField {
  double cutoff = 0;
  Truncation truncation = Truncation::shift;
  double spline_start = 0.8;  ///< as a share of each pair's cutoff
  bool tail = false;          ///< the long-range correction to energy and pressure
  Mixing mixing = Mixing::lorentz_berthelot;
  std::array<double, 3> special{};  ///< weights of 1-2, 1-3 and 1-4 pairs, by shortest bond path

  std::map<std::pair<int, int>, PairRule> pairs{};  ///< by types, the lower first
  std::vector<BondType> bonds{};
  bool rigid_bonds = false;  ///< holds every bond at its rest length, by RATTLE
  std::vector<AngleType> angles{};
  std::vector<TorsionType> torsions{};
  std::vector<std::shared_ptr<const ExternalForce>> external{};
  std::vector<GroupPairRule> group_pairs{};  ///< they hold over `pairs`, and a later one over an earlier

  double switch_start = 0;  ///< the distance at which a switch begins
  Electrostatics electrostatics{};
  std::vector<ImproperType> impropers{};
  std::vector<ListedPairType> listed_pairs{};
  /// These are held at their rest, though `rigid_bonds` is not set. A rigid angle needs both its bonds to be rigid.
  std::vector<int> rigid_bond_types{}, rigid_angle_types{};
  Metals metals{};

  bool is_rigid_bond(int type) const { return rigid_bonds || std::ranges::count(rigid_bond_types, type) > 0; }
  bool is_rigid_angle(int type) const { return std::ranges::count(rigid_angle_types, type) > 0; }
  bool has_constraints() const { return rigid_bonds || !rigid_bond_types.empty(); }
  bool charges_act(const System& system) const {
    return electrostatics.method != Electrostatics::Method::none && system.has_charges();
  }
  std::array<double, 3> coulomb_special() const { return electrostatics.special.value_or(special); }

  /// Each of the two is a type or a group.
  void set_pair(int a, int b, PairPotential potential, std::optional<double> pair_cutoff = {});
  /// The tail's correction is to unshifted energies, and a shift changes no force, so with a tail it is left out.
  Truncation acting_truncation() const {
    return tail && truncation == Truncation::shift ? Truncation::none : truncation;
  }

  /// The rule for two types, with its cutoff filled in: as set, or else mixed from two Lennard-Jones rules.
  std::optional<PairRule> pair(int a, int b) const;
  /// The same with the rules for groups.
  std::optional<PairRule> pair_between(SiteKind a, SiteKind b) const;
};

/// Throws an InputError that lists all that keeps a force field from acting on a system.
void validate(const ForceField& forces, const System& system);

}  // namespace cetane
