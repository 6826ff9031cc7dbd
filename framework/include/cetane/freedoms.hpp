// What rigid bonds leave of the sites' freedom to move.
#pragma once

#include <vector>

#include "cetane/force_field.hpp"

namespace cetane {

/// Each site's degrees of freedom along x, y and z if every bond is rigid: the mean of m v² over kT, at the present
/// positions. A chain that lies flat loses none across its plane. They are exact for molecules without rings, and
/// add up to the exact count in all.
std::vector<Vec3> freedoms_with_rigid_bonds(const System& system);
/// The same for the bonds and angles that a force field makes rigid, and exact for three-site water too. It reads no
/// coefficients.
std::vector<Vec3> freedoms_with_rigid_bonds(const System& system, const ForceField& forces);

}  // namespace cetane
