// A view of the sites that one domain holds, for code that runs inside a step.
#pragma once

#include <array>
#include <cstdint>

#include "cetane/geometry.hpp"
#include "cetane/system.hpp"

namespace cetane {

struct SiteTraits {
  double mass = 1;
  std::int32_t type = 0;
  std::uint32_t molecule_size = 1;
  bool frozen = false;
  double freedoms = 0;  ///< its share of its molecule's, with each rigid bond shared between its mobile ends
  GroupSet groups = 0;
  std::array<bool, 3> guided{};  ///< the axes along which the stage sets its motion, so that it holds no heat there
  double charge = 0;

  SiteKind kind() const { return {type, groups}; }
  /// Without its parts along the guided axes.
  Vec3 unguided(Vec3 vector) const {
    return {guided[0] ? 0 : vector.x, guided[1] ? 0 : vector.y, guided[2] ? 0 : vector.z};
  }
};

/// Whole molecules, end to end, each in the order of `find_molecules`; a frozen site without bonds counts as one.
/// Which molecules share a view depends on the engine's settings, so a result must not: treat each site or molecule
/// alone, and add up with ExactSum.
struct Sites {
  std::size_t size = 0;
  std::array<double*, 3> positions{}, velocities{};
  std::array<double*, 3> forces{};  ///< null unless forces were asked for
  const SiteIndex* indices = nullptr;
  const std::uint32_t* roles = nullptr;
  const SiteTraits* traits_by_role = nullptr;

  SiteIndex index(std::size_t i) const { return indices[i]; }
  const SiteTraits& traits(std::size_t i) const { return traits_by_role[roles[i]]; }
  Vec3 position(std::size_t i) const { return read(positions, i); }
  Vec3 velocity(std::size_t i) const { return read(velocities, i); }
  Vec3 thermal_velocity(std::size_t i) const { return traits(i).unguided(velocity(i)); }
  Vec3 force(std::size_t i) const { return read(forces, i); }
  void set_position(std::size_t i, Vec3 value) const { write(positions, i, value); }
  void set_velocity(std::size_t i, Vec3 value) const { write(velocities, i, value); }
  void set_force(std::size_t i, Vec3 value) const { write(forces, i, value); }

  /// So many from `first` on.
  Sites part(std::size_t first, std::size_t count) const {
    Sites rest{count, positions, velocities, forces, indices + first, roles + first, traits_by_role};
    for (int axis = 0; axis < 3; ++axis) {
      rest.positions[axis] += first;
      rest.velocities[axis] += first;
      if (forces[axis] != nullptr) rest.forces[axis] += first;
    }
    return rest;
  }

  /// Of the molecule that begins at site `first`.
  Vec3 centre_of_mass(std::size_t first) const {
    const std::size_t end = first + traits(first).molecule_size;
    if (end == first + 1) return position(first);
    Vec3 moment;
    double mass = 0;
    for (std::size_t i = first; i < end; ++i) {
      moment += traits(i).mass * position(i);
      mass += traits(i).mass;
    }
    return moment / mass;
  }

 private:
  static Vec3 read(const std::array<double*, 3>& axes, std::size_t i) { return {axes[0][i], axes[1][i], axes[2][i]}; }
  static void write(const std::array<double*, 3>& axes, std::size_t i, Vec3 value) {
    axes[0][i] = value.x;
    axes[1][i] = value.y;
    axes[2][i] = value.z;
  }
};

}  // namespace cetane
