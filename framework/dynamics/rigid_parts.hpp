// What controls and the minimiser must know of rigid bonds and angles.
#pragma once

#include "framework/dynamics/chosen.hpp"

namespace cetane::detail {

/// As `Simulation::degrees_of_freedom`, but it heeds the masses that rigid bonds join, and the way that they point now.
double present_freedoms(Simulation& simulation, const std::vector<int>& types, std::array<bool, 3> axes);

/// With springs in place of all that is rigid, stiff enough to keep its shape whatever its own constant is.
ForceField with_springs(ForceField forces, const Units& units);

}  // namespace cetane::detail
