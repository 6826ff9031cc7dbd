// What two charges feel directly, which with a mesh is the short-ranged part.
#pragma once

#include <vector>

#include "cetane/force_field.hpp"

namespace cetane::detail {

/// Energies are for two elementary charges.
class CoulombModel {
 public:
  struct Effect {
    double energy = 0, over_r = 0;  ///< the force is `over_r` times the separation
  };

  /// A mesh's splitting must have been chosen.
  CoulombModel(const ForceField& forces, const System& system, bool full_precision);

  bool acts() const { return cutoff > 0; }
  /// Of a pair that the pair kernels leave out, and whose special weight is `weight`. Even with a weight of 0, most
  /// methods have something to take back.
  Effect of_bonded_pair(double r2, double weight) const;
  /// Whether they have.
  bool corrects_excluded_pairs() const;

  double cutoff = 0;    ///< 0 if the system has no charges
  double strength = 0;  ///< at unit distance, in the dielectric
  /// Of each site with itself, over its charge squared. The mesh's is left to the mesh.
  double self_energy = 0;

  /// For the kernels. Inside the cutoff, with t = 2 r² / cutoff² − 1, and polynomials P that begin with the lowest
  /// power: force / r = strength (1 / r³ + P_force(t)), and energy = strength (1 / r + P_energy(t) + `energy_shift`).
  /// With `in_distance`, t = 2 r / cutoff − 1, force / r = strength P_force(t) / r³ and energy = strength P_energy(t) /
  /// r. Without it, a bonded pair has its weight in place of each first 1, and on `energy_shift`.
  bool in_distance = false;
  std::vector<double> force_polynomial, energy_polynomial;
  double energy_shift = 0;

 private:
  Electrostatics settings_;
};

}  // namespace cetane::detail
