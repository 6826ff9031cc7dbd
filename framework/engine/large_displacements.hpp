// Watanabe's large-displacement check. A pair can have come from outside the list to inside the cutoff only if its two
// displacements add up to more than the skin, so only the few sites that moved far need be compared.
#pragma once

#include <vector>

#include "framework/domains/displacements.hpp"

namespace cetane::detail {

/// Whether every two movers that are now within the cutoff were within the cutoff and skin at the last rebuild.
bool movers_are_listed(std::vector<Mover>& movers, const Model& model, double skin);

}  // namespace cetane::detail
