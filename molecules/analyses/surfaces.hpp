// The solid that a liquid lies on or between: its heights along the normal, wherever the origin is.
#pragma once

#include <string>
#include <vector>

#include "cetane/force_field.hpp"

namespace cetane::detail {

/// The heights at which there is solid in one frame. They cut the normal axis into gaps.
class SolidHeights {
 public:
  struct Place {
    std::size_t gap;
    /// To the solid below and to that above; infinite where there is none.
    std::array<double, 2> distances;

    double nearest() const { return std::min(distances[0], distances[1]); }
  };

  SolidHeights(const Box& box, std::vector<double> heights);
  std::size_t gaps() const { return heights_.size() + 1; }
  Place place_of(Vec3 point) const;

 private:
  Box box_;
  int axis_;
  std::vector<double> heights_;  ///< wrapped, and ascending
};

/// Whether a force is a wall that the liquid does not reach.
bool touches_only_vapour(const ExternalForce& force, const System& system);

class Surfaces {
 public:
  /// The sites of `types`; by default the molecules that are frozen, and a substrate that moves; or else the walls.
  Surfaces(const System& system, const std::vector<int>& types, const ForceField& forces);

  bool is_substrate(SiteIndex site) const { return is_substrate_[site]; }
  /// A surface that vibrates counts at its outermost site.
  SolidHeights heights(const System& system) const;
  /// Whether it took more than loose frozen sites for the substrate. The notes then say what.
  bool guessed() const { return !notes_.empty(); }
  const std::vector<std::string>& notes() const { return notes_; }

 private:
  void guess(const System& system, const ForceField& forces);

  std::vector<bool> is_substrate_;
  std::vector<double> walls_;
  std::vector<std::string> notes_;
};

}  // namespace cetane::detail
