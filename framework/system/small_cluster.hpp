// Rigid links of the commonest shapes, which a kernel holds many at a time.
#pragma once

#include <array>
#include <cstddef>

#include "cetane/system.hpp"

namespace cetane::detail {

/// A centre with up to four arms, as a heavy atom with its hydrogens; or two arms with linked ends, as water.
struct SmallCluster {
  enum Shape : std::size_t { one_arm, two_arms, three_arms, four_arms, triangle, shapes };
  static constexpr std::size_t most_arms = 4;

  static constexpr std::size_t arms_of(Shape shape) { return shape == triangle ? 2 : shape + 1; }
  static constexpr std::size_t links_of(Shape shape) { return shape == triangle ? 3 : shape + 1; }
  /// As places in `sites`. The arms come first.
  static constexpr std::array<std::size_t, 2> ends_of(Shape shape, std::size_t link) {
    if (link < arms_of(shape)) return {0, link + 1};
    return {1, 2};
  }

  Shape shape = one_arm;
  std::array<SiteIndex, most_arms + 1> sites{};  ///< in the molecule; the centre first
  std::array<double, most_arms + 1> inverse_masses{};
  std::array<double, most_arms> lengths2{};  ///< by link
};

}  // namespace cetane::detail
