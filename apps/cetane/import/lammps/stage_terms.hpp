// The bonded terms of each run. Stages share one system, so its types and listed pairs must serve all of them.
#pragma once

#include "apps/cetane/import/lammps/script.hpp"

namespace cetane::app::lammps {

class StageTerms {
 public:
  /// Splits the system's types of which some run holds only a part rigid, and lists the 1-4 pairs that have a strength
  /// of their own.
  StageTerms(Script& script, System& system);

  /// With no pair rules or external forces.
  ForceField forces_of(const Run& run) const;

 private:
  void add_listed_pairs(const Run& run, ForceField& forces) const;

  Script& script_;
  const System& system_;
  std::map<int, int> bond_origins_, angle_origins_;  ///< the script's type for each new one
};

}  // namespace cetane::app::lammps
