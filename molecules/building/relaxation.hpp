// Pushes overlapping sites apart without undoing the chains' statistics.
#pragma once

#include "cetane/builder.hpp"
#include "molecules/building/region.hpp"

namespace cetane::detail {

/// Moves the sites of the first `chain_types` types; the others are held still. Leaves the velocities undefined.
/// `grafted` says of each site of the chains whether its molecule is.
void relax(Setup& setup, const Region& region, const std::vector<bool>& grafted, int chain_types, double temperature,
           double site_size, const Recipe& recipe);

}  // namespace cetane::detail
