// Chooses which bonds and angles are rigid.
#pragma once

#include "cetane/force_field.hpp"

namespace cetane {

/// Makes the chosen bonds rigid. A type that is used by others too is split in two.
void hold_bonds(System& system, ForceField& forces, const std::function<bool(const Bond&)>& chosen);
/// The same for angles, with their two bonds.
void hold_angles(System& system, ForceField& forces, const std::function<bool(const Angle&)>& chosen);
/// Those to a site whose mass is under 3.5 g/mol, which allows for deuterium and for repartitioned masses.
/// This and the next throw an InputError in reduced units, where no mass tells of hydrogen.
void hold_bonds_to_hydrogen(System& system, ForceField& forces);
/// Each molecule of three sites with two hydrogens, two bonds and an angle. Returns their count.
std::size_t hold_water(System& system, ForceField& forces);

/// Two sites that are kept at a distance: those of a rigid bond, or the ends of a rigid angle.
struct RigidLink {
  std::array<SiteIndex, 2> sites;
  double length;  ///< 0 if the force field lacks the coefficients
};
/// The bonds' in their order, and then those of the angles whose ends nothing holds yet.
std::vector<RigidLink> rigid_links(const System& system, const ForceField& forces);

}  // namespace cetane
