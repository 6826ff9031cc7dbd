// Where the sites lie that a barostat cannot squeeze: the frozen ones, and those on tethers.
#pragma once

#include "cetane/simulation.hpp"

namespace cetane::detail {

/// Sites along one periodic axis, which is a circle. Neither the origin nor their images have a say.
struct Spread {
  double middle;  ///< opposite the gap that holds the most mobile sites, which is the one to squeeze
  bool spans;     ///< whether they close on themselves, as a crystal does, with no gap that stands out
};

enum class Held { frozen, tethered };

/// Nothing if there are no such sites.
std::optional<Spread> spread_along(int axis, Held kind, Simulation& simulation);

/// The bounds of the frozen sites' images that are nearest to a point.
Bounds frozen_bounds(Simulation& simulation, Vec3 near);

}  // namespace cetane::detail
