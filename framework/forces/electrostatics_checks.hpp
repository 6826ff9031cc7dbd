// What can be wrong with the settings of the charges' forces.
#pragma once

#include "cetane/errors.hpp"
#include "cetane/force_field.hpp"

namespace cetane::detail {

inline constexpr int least_mesh_order = 3, most_mesh_order = 12;
inline constexpr int least_mesh_points = 4, most_mesh_points = 16384;  ///< along one axis

void check_electrostatics(const ForceField& forces, const System& system, Problems& problems);

}  // namespace cetane::detail
