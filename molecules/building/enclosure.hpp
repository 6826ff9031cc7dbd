// What lies around a built system: the vapour's room, periodic images, lids and walls.
#pragma once

#include "cetane/builder.hpp"
#include "molecules/building/region.hpp"

namespace cetane::detail {

/// Gives the box its periodic axes and its height, and adds the lids. The pair rules must be final, as the longest
/// cutoff says how far an image must be.
void enclose(const Recipe& recipe, const Region& region, double site_size, double thermal_energy, Setup& setup);

/// Throws an InputError if a mobile site lies behind one of the walls among `forces`, and notes a wall that is very
/// near, or out of reach.
void check_walls_against_sites(const std::vector<std::shared_ptr<const ExternalForce>>& forces, double thermal_energy,
                               Setup& setup);

}  // namespace cetane::detail
