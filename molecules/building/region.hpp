// Where chains are grown, and kept while their overlaps relax.
#pragma once

#include "cetane/random.hpp"

namespace cetane::detail {

/// The part of a sphere that lies between two heights. The sphere or either height may be unbounded.
struct Region {
  double floor = -Bounds::far, ceiling = Bounds::far;
  Vec3 centre{};
  double radius = Bounds::far;

  /// The shortest way back in; zero inside.
  Vec3 way_in(Vec3 point) const {
    const double beyond = norm(point - centre) - radius;
    const Vec3 inwards = beyond > 0 ? beyond / norm(point - centre) * (centre - point) : Vec3{};
    return inwards + Vec3{0, 0, std::clamp(point.z, floor, ceiling) - point.z};
  }

  /// For grafted chains, which stand all over the substrate, also beside a droplet.
  Region without_sphere() const { return {floor, ceiling}; }

  Vec3 random_point(const Box& box, Random& random) const {
    Bounds around{box.lo, box.hi};
    if (radius < Bounds::far) around = {centre - Vec3{radius, radius, radius}, centre + Vec3{radius, radius, radius}};
    around.lo.z = std::max(around.lo.z, floor);
    around.hi.z = std::min(around.hi.z, ceiling);
    while (true) {
      const Vec3 point = around.lo + times({random.uniform(), random.uniform(), random.uniform()}, around.edges());
      if (norm(point - centre) <= radius) return point;
    }
  }
};

}  // namespace cetane::detail
