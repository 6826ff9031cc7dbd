// Reads a molecule from SMILES.
#pragma once

#include <string_view>

#include "molecules/building/skeleton.hpp"

namespace cetane::detail {

/// Each hydrogen becomes an atom of its own, and `*` an atom of that element. Throws an InputError that places a
/// mistake.
Skeleton read_smiles(std::string_view text);

}  // namespace cetane::detail
