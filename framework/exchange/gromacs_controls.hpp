// A stage's controls as keys of an .mdp file. Each function refuses what has no key.
#pragma once

#include "framework/exchange/gromacs_input.hpp"

namespace cetane::detail {

/// Frozen sites, and guides that hold.
void add_freeze_groups(MdpText& mdp);
void add_accelerations(MdpText& mdp);
void add_drift_removal(MdpText& mdp);
void add_thermostats(MdpText& mdp);
void add_barostats(MdpText& mdp);
void add_deformation(MdpText& mdp);

}  // namespace cetane::detail
