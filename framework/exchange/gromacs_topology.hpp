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
/// Of a model that the review has passed.
std::string gromacs_topology(const GromacsModel& model, const Molecules& molecules);

}  // namespace cetane::detail
