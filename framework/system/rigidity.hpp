// What is rigid in one species.
#pragma once

#include <span>

#include "cetane/force_field.hpp"
#include "cetane/sites.hpp"

namespace cetane::detail {

struct Rigidity {
  bool is_overbraced = false;  ///< whether some of its rigid bonds follow from the others
};

/// Also takes the sites' freedoms off.
Rigidity find_rigidity(std::span<const Bond> bonds, std::span<const Angle> angles, const ForceField& forces,
                       int dimensions, std::span<SiteTraits> traits);

}  // namespace cetane::detail
