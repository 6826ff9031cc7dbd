// Grows molecules site by site.
#pragma once

#include <optional>
#include <vector>

#include "cetane/data_file.hpp"
#include "molecules/building/region.hpp"

namespace cetane::detail {

/// A molecule's types, and the earlier site that each is bonded to; the first has none, and −1.
struct Blueprint {
  std::vector<int> types, parents;
};

/// Angles and torsions are drawn with their Boltzmann weights, and so is the nearest pair along the chain that repels.
/// Farther pairs are ignored, as a melt screens them. Of several tries, the one in the emptiest space is kept, which
/// evens out the density before any force does.
class Grower {
 public:
  Grower(Setup& setup, const Region& region, double temperature, double site_size, std::uint64_t seed);

  void add(const Blueprint& blueprint, std::optional<Vec3> anchor);

 private:
  void grow(const Blueprint& blueprint, Vec3 start, std::vector<Vec3>& sites);
  Vec3 draw_next(const Blueprint& blueprint, const std::vector<Vec3>& sites);
  double repulsion(const Blueprint& blueprint, const std::vector<Vec3>& sites, Vec3 next) const;
  double draw(const std::vector<double>& cumulative);
  float& crowding(Vec3 point);
  void add_terms(const Blueprint& blueprint, SiteIndex first);

  Setup& setup_;
  Region region_;
  double thermal_energy_;
  double bond_length_ = 0;
  Random random_;
  std::vector<double> bend_weights_, twist_weights_;  ///< cumulative, over 0 to π
  std::vector<LennardJones> cores_;                   ///< by type
  int first_paired_ = 1;                              ///< the fewest bonds between two sites that pair
  std::array<int, 3> cells_{};
  std::vector<float> crowding_;
  int molecules_ = 0;
};

}  // namespace cetane::detail
