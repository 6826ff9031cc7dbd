// Finds molecules that are caught in each other.
#pragma once

#include "cetane/force_field.hpp"
#include "cetane/system.hpp"

namespace cetane::detail {

/// The sites of molecules that lie deep in each other's cores, each pair in ascending order.
std::vector<std::array<SiteIndex, 2>> interlocked_pairs(const System& system, const ForceField& forces);

/// Each ring is its sites in order, and counts as the fan of triangles about their middle.
std::size_t count_threaded_rings(const System& system, const std::vector<std::vector<SiteIndex>>& rings);

}  // namespace cetane::detail
