// Orders points so that neighbours in the order are neighbours in space.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "cetane/geometry.hpp"
#include "framework/support/workspace.hpp"

namespace cetane::detail {

/// The bounds of most of `count` points, from a sample. A few strays far away do not stretch them.
template <class PointAt>
Bounds usual_bounds(std::size_t count, PointAt point_at) {
  constexpr std::size_t most = 64;
  constexpr std::size_t stride = 2654435761;  // a prime, so that the sample is in step with no order
  const std::size_t taken = std::min(count, most);
  if (taken == 0) return {{}, {}};
  std::array<std::array<double, most>, 3> samples{};
  for (std::size_t k = 0; k < taken; ++k) {
    const Vec3 point = point_at(count <= most ? k : k * stride % count);
    for (int axis = 0; axis < 3; ++axis) samples[axis][k] = point[axis];
  }
  Bounds bounds;
  for (int axis = 0; axis < 3; ++axis) {
    std::array<double, 3> least{Bounds::far, Bounds::far, Bounds::far};
    std::array<double, 3> greatest{-Bounds::far, -Bounds::far, -Bounds::far};
    for (std::size_t k = 0; k < taken; ++k) {
      const double value = samples[axis][k];
      least = {std::min(least[0], value), std::clamp(value, least[0], least[1]), std::clamp(value, least[1], least[2])};
      greatest = {std::max(greatest[0], value), std::clamp(value, greatest[1], greatest[0]),
                  std::clamp(value, greatest[2], greatest[1])};
    }
    const std::size_t strays = taken / 32;
    const double allowance = (greatest[strays] - least[strays]) / 8;
    bounds.lo[axis] = std::max(least[0], least[strays] - allowance) - allowance / 4;
    bounds.hi[axis] = std::min(greatest[0], greatest[strays] + allowance) + allowance / 4;
  }
  return bounds;
}

struct Point {
  std::array<float, 3> at;
  std::uint32_t label;
};

/// Cuts space into slices and those into columns that hold equal counts, and snakes along the columns. Each run of
/// `group` points is then about half a cube. The order is approximate: only speed depends on it.
void order_in_space(std::span<Point> points, std::size_t group, Workspace& workspace);

/// Splits up to 16 points into halves along their longest axis, and those into quarters.
void order_in_quarters(std::span<Point> points);

}  // namespace cetane::detail
