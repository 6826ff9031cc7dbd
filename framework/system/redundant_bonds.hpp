// Rigid bonds that hold what others hold already, such as a square's second diagonal, take away no freedom.
#pragma once

#include <span>
#include <vector>

#include "cetane/system.hpp"

namespace cetane::detail {

/// Marks all but an independent set of the bonds; those between two frozen sites too. It goes by the bonds alone, for
/// sites in general position, so that a resumed run counts alike. Throws an InputError if there are too many to tell.
std::vector<bool> redundant_bonds(std::span<const Bond> bonds, const std::vector<bool>& frozen, int dimensions);

}  // namespace cetane::detail
