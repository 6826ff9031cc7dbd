// What the page is sent: four bytes of length, a JSON header, and then arrays of numbers, each on a four-byte boundary.
#pragma once

#include <nlohmann/json.hpp>

#include "cetane/decomposition.hpp"
#include "cetane/picture.hpp"

namespace cetane::app {

/// Each site's type and molecule, the bonds, and then each site's id, molecule label, groups and charge.
std::string topology_message(const System& system, const Scenery& scenery, nlohmann::json header);

using WallPoints = std::vector<std::array<float, 3>>;
/// Where the domain changes between two points of a grid: it shows any shape.
WallPoints wall_points(const Partition& partition, const System& system, const Scenery& scenery);

/// Each site's position, domain and kinetic energy, and any points on the walls between the domains.
std::string frame_message(const System& system, const Scenery& scenery, std::span<const int> owners,
                          const WallPoints& walls, nlohmann::json header);

}  // namespace cetane::app
