// Rigid bonds and angles for LAMMPS.
#pragma once

#include "framework/exchange/export_checks.hpp"
#include "framework/exchange/exported_text.hpp"

namespace cetane::detail {

/// LAMMPS's SHAKE holds only small clusters, and not in a minimisation. In all other stages, rigid terms become springs
/// and the steps shorter.
void make_unshakable_terms_stiff(ExportedRun& run, ExportNotes& notes);
/// What follows the group in `fix shake`.
std::string shake_words(const ForceField& forces);

}  // namespace cetane::detail
