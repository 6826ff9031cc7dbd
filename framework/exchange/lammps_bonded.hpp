// Bonded terms for LAMMPS.
#pragma once

#include "framework/exchange/export_checks.hpp"
#include "framework/exchange/exported_text.hpp"

namespace cetane::detail {

/// LAMMPS's SHAKE does not do chains. So rigid bonds become springs, and their stages take shorter steps.
void make_rigid_bonds_stiff(ExportedRun& run, ExportNotes& notes);
/// Gives all torsions one style, and not `nharmonic`, whose package many builds lack. No energy changes.
void restyle_torsions(ExportedRun& run, ExportNotes& notes);

/// The special weights and the styles, where they differ from those before. The first stage has nothing before it, and
/// its coefficients in the data file.
std::string bonded_commands(const System& system, const ForceField* before, const ForceField& forces,
                            Refusals& refusals);

}  // namespace cetane::detail
