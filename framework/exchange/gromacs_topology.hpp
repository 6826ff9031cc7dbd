// A stage's forces as a GROMACS topology.
#pragma once

#include "framework/exchange/export_checks.hpp"
#include "framework/exchange/exported_text.hpp"

namespace cetane::detail {

inline constexpr std::string_view use_lammps = "export to LAMMPS, which has it";

struct GromacsModel {
  const System& system;
  const PairTypes& types;
  const ForceField& forces;
  double strength;  ///< of the pair forces
};

void review_for_gromacs(const GromacsModel& model, Refusals& refusals, ExportNotes& notes);
/// Whether bonds of the type repel as well, which GROMACS's FENE bonds do not.
bool has_fene_core(const ForceField& forces, int bond_type);
/// Empty if there is none.
std::string_view gromacs_modifier(Truncation truncation);

/// With the middle site of each rigid triangle first, where [ settles ] wants it.
Molecules molecules_for_gromacs(const System& system, const ExportedRun& run);
/// Of a model that the review has passed.
std::string gromacs_topology(const GromacsModel& model, const Molecules& molecules);

}  // namespace cetane::detail
