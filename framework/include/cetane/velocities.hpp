// Controls that set or limit velocities, and are no thermostats.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "cetane/control.hpp"

namespace cetane {

/// Changes the velocities of mobile sites once, as the stage begins.
struct NewVelocities {
  enum class Way {
    set,    ///< to `velocity`
    add,    ///< `velocity`
    draw,   ///< Maxwell's, with no net momentum, at exactly `temperature`
    scale,  ///< to `temperature`
  };

  Way way = Way::set;
  Vec3 velocity{};
  double temperature = 0;
  std::vector<int> types{};  ///< default: all
  std::array<bool, 3> axes{true, true, true};
};
ControlPtr new_velocities(const NewVelocities& settings);

/// Stops the centre of mass of some mobile sites.
struct DriftRemoval {
  std::int64_t every = 100;  ///< steps; 0 for once, as the stage begins
  std::vector<int> types{};  ///< default: all
  std::array<bool, 3> axes{true, true, true};
  bool rotation = false;      ///< whether their turning about it stops too
  bool keeps_energy = false;  ///< whether their velocities are then scaled to the kinetic energy that they had
};
ControlPtr remove_drift(const DriftRemoval& settings);

/// Slows any site that would move farther than `distance` in a step, so that overlaps cannot throw it.
struct SpeedLimit {
  double distance = 0;
  std::vector<int> types{};  ///< default: all
};
ControlPtr limit_speed(const SpeedLimit& settings);

}  // namespace cetane
