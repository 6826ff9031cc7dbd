// Where on a substrate chains are grafted.
#pragma once

#include "cetane/substrate.hpp"

namespace cetane::detail {

/// Spread evenly: the rows of a lattice that is as near to square as the count allows, every other one shifted.
std::vector<Vec3> even_anchors(std::size_t count, std::array<double, 2> widths);

/// The √n × √n overlayer of a square or triangular top plane, on the places where the crystal would go on.
class Overlayer {
 public:
  /// Throws an InputError if the plane has no such overlayer.
  Overlayer(const UnitCell& cell, int atoms_per_anchor);

  double area_per_anchor() const { return std::abs(cross(steps_[0], steps_[1]).z); }
  /// The fewest cells along an axis after which it repeats.
  int period(int axis) const;
  /// At z = 0. The cells must be whole periods.
  std::vector<Vec3> anchors(std::array<int, 2> cells) const;

 private:
  bool is_repeat(Vec3 shift) const;

  UnitCell cell_;
  std::array<Vec3, 2> steps_;
};

}  // namespace cetane::detail
