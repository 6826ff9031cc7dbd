// How charges act, as GROMACS's run parameters.
#pragma once

#include "framework/exchange/gromacs_input.hpp"

namespace cetane::detail {

/// Of the pairs or of the charges, whichever is longer.
double longest_cutoff(const System& system, const ForceField& forces);
/// Gives an open z the empty space that GROMACS's slab correction needs.
void leave_room_for_slab(const ExportedRun& run, Box& box);

void add_electrostatics(MdpText& mdp);
void add_electric_fields(MdpText& mdp);

}  // namespace cetane::detail
