// Estimates of the mean square error of a site's force, for charges that lie at random.
#pragma once

#include "cetane/system.hpp"

namespace cetane::detail {

/// In units of the force between two elementary charges at unit distance.
class MeshErrors {
 public:
  /// It reads no positions, so that a resumed run finds the same. Charges may gather in a film or a drop, and so each
  /// counts as packed among its like as closely as in a liquid, unless the whole `volume` is denser still.
  MeshErrors(const System& system, double volume, double dielectric);

  /// From the pairs past the cutoff (Kolafa and Perram).
  double of_pairs(double splitting, double cutoff) const;
  /// The least splitting that keeps that so small.
  double splitting_for(double error2, double cutoff) const;
  /// From the spacing along one axis. Those of the three axes add up.
  double of_axis(double splitting, double spacing, int order) const;

 private:
  /// The long-ranged potential's transform φ, summed over the plane of wave vectors that share one part along an axis.
  struct Sheet {
    double wave;                       ///< that part, over the splitting
    double potential, square, force2;  ///< φ, φ² and k² φ²
  };

  double crowding_ = 0;  ///< the sites' mean of q² times the density of q² around them
  double mean_fourth_power_ = 0;
  std::vector<Sheet> sheets_;
};

}  // namespace cetane::detail
