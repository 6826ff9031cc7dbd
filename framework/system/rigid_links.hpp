// The distances that rigid bonds and angles fix.
#pragma once

#include <span>

#include "cetane/constraints.hpp"
#include "cetane/errors.hpp"

namespace cetane::detail {

/// As `rigid_links`, for the terms of one species.
std::vector<RigidLink> links_among(std::span<const Bond> bonds, std::span<const Angle> angles,
                                   const ForceField& forces);

/// The same sites in the same places, with a bond for each rigid link, and no other terms.
System with_rigid_links_alone(const System& system, const ForceField& forces);

void check_rigid_types(const ForceField& forces, const System& system, Problems& problems);

}  // namespace cetane::detail
