// What a trajectory holds, and under which names.
#pragma once

#include <array>

#include "cetane/trajectory.hpp"

namespace cetane::detail {

namespace series_path {
constexpr const char* step = "/particles/trajectory/position/step";
constexpr const char* time = "/particles/trajectory/position/time";
constexpr const char* position = "/particles/trajectory/position/value";
constexpr const char* velocity = "/particles/trajectory/velocity/value";
constexpr const char* edges = "/particles/trajectory/box/edges/value";
constexpr const char* origin = "/parameters/box_origin";
}  // namespace series_path

/// All that is constant, but the topology.
struct TrajectoryHeader {
  TrajectoryOptions options;
  std::size_t real_bytes = sizeof(float);  ///< of positions and velocities
  bool rigid_bonds = false;
  std::vector<int> rigid_bond_types{}, rigid_angle_types{};
};

/// All of a frame but its sites.
struct FrameHeading {
  TrajectoryFrame when;
  Vec3 origin;
  std::array<Vec3, 3> edges;
};

struct StoredFrame {
  FrameHeading heading;
  std::string positions, velocities;  ///< the bytes of floats or doubles
};

/// Has the library write a trajectory of no frames, in the forms that GrowingFile and FileCatalogue know.
/// Call it within `h5::writing`.
void write_empty_trajectory(const std::filesystem::path& path, const System& topology, const TrajectoryHeader& header);

}  // namespace cetane::detail
