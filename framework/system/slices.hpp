// Tells condensed matter from the vapour that streams away from it, by counting sites in slices across each open axis.
#pragma once

#include <map>

#include "cetane/force_field.hpp"

namespace cetane::detail {

/// Whether such sites are frozen or tethered, so that their molecules cannot leave.
class Anchoring {
 public:
  Anchoring(const System& system, const ForceField& forces);
  bool holds(SiteKind kind) const;

 private:
  const System& system_;
  std::vector<const Tethers*> tethers_;
};

/// All that it keeps is counts and extremes, so the order of adding does not matter.
class Slices {
 public:
  Slices(const Box& box, double thickness) : box_(box), thickness_(thickness) {}

  void add(Vec3 position, bool is_anchored);
  Slices& operator+=(const Slices& other);

  /// As in `Evaporation::staying`.
  Bounds staying(const ForceField& forces) const;

 private:
  Box box_;
  double thickness_;
  std::array<std::map<double, std::int64_t>, 3> counts_;  ///< by the slice's number, from the box's lower face
  Bounds anchored_;
};

}  // namespace cetane::detail
