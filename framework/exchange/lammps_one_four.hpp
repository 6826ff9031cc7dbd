// Listed pairs for LAMMPS, which has them only as the ends of `charmm` dihedrals.
#pragma once

#include "framework/exchange/lammps_script.hpp"

namespace cetane::detail {

/// Each listed pair becomes a dihedral of no strength. Its weight is the pair's share of Coulomb's force, and the rest
/// goes into the 1-4 parameters of the pair style.
class LammpsOneFour {
 public:
  explicit LammpsOneFour(LammpsScript& script);

  /// Their types follow those of the run's torsions.
  const std::vector<Torsion>& torsions() const { return torsions_; }
  std::vector<Form> forms(const ForceField& forces) const;
  /// By the types of `PairTypes`, the lower first. None if no listed pair acts.
  std::map<std::pair<int, int>, LennardJones> parameters(const ForceField& forces) const;

 private:
  double weight_of(const ForceField& forces, int type) const;

  LammpsScript& script_;
  std::vector<Torsion> torsions_;
  std::map<int, int> torsion_types_;  ///< by the type of the listed pair
};

}  // namespace cetane::detail
