// Changes to the sites and the box, made from outside.
#pragma once

#include "apps/python/session/access.hpp"

namespace cetane::app {

/// Of all that acts between two sites.
double longest_cutoff(const ForceField& forces);

/// Each throws an InputError, and changes nothing, if the values will not do. They go by site index.
void set_positions(Access& access, std::vector<Vec3> positions, const std::optional<Box>& box);
void set_velocities(Access& access, const std::vector<Vec3>& velocities);

}  // namespace cetane::app
