// The embedded-atom functions as the kernels want them: cubics, in fixed-point units.
#pragma once

#include <span>

#include "cetane/errors.hpp"
#include "framework/forces/pair_model.hpp"
#include "framework/system/species.hpp"

namespace cetane::detail {

/// Adds all that keeps the metals from acting on a system.
void check_metals(const ForceField& forces, const System& system, Problems& problems);

/// A lane holds so many bits of one pair's density, force or energy. What is larger is spilt.
template <class Real>
inline constexpr int metal_lane_bits = sizeof(Real) == 4 ? 30 : 46;

/// A metal's class is its element, and whether it is frozen.
class MetalModel {
 public:
  static constexpr int no_metal = -1;

  struct Embedded {
    double energy;
    /// Times the slope of the density, in quanta an interval, this is the force on the partner, in quanta.
    double pull;
  };

  MetalModel(const ForceField& forces, const System& system, std::span<const SiteTraits> roles,
             std::span<const PairClass> pair_classes, const PairModel& pairs);

  /// `density` is in quanta.
  Embedded embed(int metal_class, double density) const;
  /// How far its list must look, with the margin of `Model::reach`.
  double reach(double skin) const { return cutoff * (1 + 1e-4) + skin; }

  double cutoff;
  bool is_double;
  bool is_alloy = false;          ///< else the two sites of a pair give each other the same density
  std::vector<int> role_classes;  ///< or `no_metal`
  /// By pair class: whether all its sites are metals that no charge acts on, so that no pair force joins two of them.
  std::vector<bool> is_bare;
  std::size_t classes = 0, intervals = 0;
  double distance_step, position_quantum, density_quantum = 1;
  double force_quantum;  ///< and that of energy, over a unit of length
  /// Four coefficients an interval. One of zeros comes first, and then all for each class of a site and of its partner.
  InPrecision<Column> to_site, to_partner, pair_energy;

 private:
  struct Class {
    int element;
    bool frozen;
    friend bool operator==(const Class&, const Class&) = default;
  };

  void tabulate(const MetalTables& tables, std::span<const Class> known);

  double density_step_;
  std::vector<std::vector<double>> embeddings_;  ///< cubics, by class
};

}  // namespace cetane::detail
