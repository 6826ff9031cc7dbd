// Chooses which bonds and angles are rigid.
#pragma once

#include "cetane/force_field.hpp"

namespace cetane {

/// Makes the chosen bonds rigid. A type that is used by others too is split in two.
void hold_bonds(System& system, ForceField& forces, const std::function<bool(const Bond&)>& chosen);
/// The same for angles, with their two bonds.
void hold_angles(System& system, ForceField& forces, const std::function<bool(const Angle&)>& chosen);
/// Those to a site whose mass is under 3.5 g/mol, which allows for deuterium and for repartitioned masses.
void hold_bonds_to_hydrogen(System& system, ForceField& forces);
/// Each molecule of three sites with two hydrogens, two bonds and an angle. Returns their count.
std::size_t hold_water(System& system, ForceField& forces);

}  // namespace cetane
