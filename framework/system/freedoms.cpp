// Thermal velocities are Gaussian, and a rigid bond ties two of their components together. So each site can tell its
// neighbours how freely it moves along their bond, and on a tree one pass each way gives every variance exactly.
#include "cetane/freedoms.hpp"

#include <utility>

#include "framework/system/redundant_bonds.hpp"
#include "framework/system/rigid_links.hpp"

namespace cetane {
namespace {

class VelocityVariances {
 public:
  VelocityVariances(const System& system, const std::vector<bool>& redundant) : system_(system), ties_(system.size()) {
    for (std::size_t k = 0; k < system.bonds.size(); ++k) {
      if (redundant[k]) continue;
      const auto [a, b] = system.bonds[k].sites;
      const Vec3 link = system.box.nearest_image(system.positions[b] - system.positions[a]);
      const Vec3 along = link == Vec3{} ? link : link / norm(link);
      ties_[a].push_back({b, ties_[b].size(), along, inverse_mass(b)});
      ties_[b].push_back({a, ties_[a].size() - 1, along, inverse_mass(a)});
    }
  }

  std::size_t bonds_at(SiteIndex site) const { return ties_[site].size(); }

  /// Returns the largest change, relative to a free site's variance.
  double tell_neighbours(SiteIndex site) {
    double change = 0;
    for (const Tie& tie : ties_[site]) {
      const double variance = dot(tie.along, applied(covariance(site, &tie), tie.along));
      change =
          std::max(change, std::abs(variance - std::exchange(ties_[tie.other][tie.back].their_variance, variance)));
    }
    return change * system_.type_of(site).mass;
  }

  /// On a tree the second pass finds nothing new. Round a ring the news comes back, and must settle.
  void settle(std::span<const SiteIndex> sites) {
    constexpr int most_passes = 400;
    double change = 1;
    for (int pass = 0; pass < most_passes && change > 1e-12; ++pass) {
      change = 0;
      const auto tell = [&](SiteIndex site) { change = std::max(change, tell_neighbours(site)); };
      std::for_each(sites.rbegin(), sites.rend(), tell);
      std::for_each(sites.begin(), sites.end(), tell);
    }
  }

  Vec3 freedoms(SiteIndex site) const {
    const Matrix c = covariance(site, nullptr);
    return system_.type_of(site).mass * Vec3{c[0].x, c[1].y, c[2].z};
  }

  /// Exact with rings too, but its cost grows as the cube of the molecule's size. In velocities that are weighted by
  /// the roots of the masses, each bond forbids one direction; a component loses its squared share of each.
  void project(std::span<const SiteIndex> sites, std::vector<Vec3>& freedoms) const {
    const Vec3 whole{1, 1, system_.box.dimensions == 3 ? 1.0 : 0.0};
    for (const SiteIndex site : sites) freedoms[site] = system_.is_frozen(site) ? Vec3{} : whole;
    std::vector<Direction> forbidden;
    for (std::size_t k = 0; k < sites.size(); ++k) {
      for (const Tie& tie : ties_[sites[k]]) {
        if (tie.other < sites[k]) continue;
        Direction direction{};
        direction[k] = std::sqrt(inverse_mass(sites[k])) * tie.along;
        direction[std::ranges::find(sites, tie.other) - sites.begin()] =
            -std::sqrt(inverse_mass(tie.other)) * tie.along;
        if (!make_orthonormal(direction, forbidden)) continue;
        forbidden.push_back(direction);
        for (std::size_t i = 0; i < sites.size(); ++i) freedoms[sites[i]] -= times(direction[i], direction[i]);
      }
    }
  }
  static constexpr std::size_t most_projected = 8;  ///< sites

 private:
  using Direction = std::array<Vec3, most_projected>;

  static double overlap(const Direction& a, const Direction& b) {
    double sum = 0;
    for (std::size_t k = 0; k < most_projected; ++k) sum += dot(a[k], b[k]);
    return sum;
  }

  /// Fails if the others span it.
  static bool make_orthonormal(Direction& direction, const std::vector<Direction>& others) {
    const double before = overlap(direction, direction);
    for (const Direction& other : others) {
      const double share = overlap(direction, other);
      for (std::size_t k = 0; k < most_projected; ++k) direction[k] -= share * other[k];
    }
    const double left = overlap(direction, direction);
    if (!(left > 1e-12 * before)) return false;
    for (Vec3& part : direction) part = part / std::sqrt(left);
    return true;
  }

  struct Tie {
    SiteIndex other;
    std::size_t back;  ///< this bond's place among the other's
    Vec3 along;
    double their_variance;  ///< over kT, of the other's velocity along the bond, were the bond not there
  };
  using Matrix = std::array<Vec3, 3>;

  static Vec3 applied(const Matrix& matrix, Vec3 v) {
    return {dot(matrix[0], v), dot(matrix[1], v), dot(matrix[2], v)};
  }
  double inverse_mass(SiteIndex site) const { return system_.is_frozen(site) ? 0 : 1 / system_.type_of(site).mass; }

  Matrix covariance(SiteIndex site, const Tie* left_out) const {
    Matrix matrix{};
    for (int axis = 0; axis < system_.box.dimensions; ++axis) matrix[axis][axis] = inverse_mass(site);
    for (const Tie& tie : ties_[site]) {
      const Vec3 response = applied(matrix, tie.along);
      const double variance = dot(tie.along, response) + tie.their_variance;
      if (&tie == left_out || !(variance > 1e-12 * inverse_mass(site))) continue;
      for (int axis = 0; axis < 3; ++axis) matrix[axis] -= response[axis] / variance * response;
    }
    return matrix;
  }

  const System& system_;
  std::vector<std::vector<Tie>> ties_;
};

}  // namespace

std::vector<Vec3> freedoms_with_rigid_bonds(const System& system) {
  std::vector<bool> frozen(system.size());
  for (SiteIndex site = 0; site < system.size(); ++site) frozen[site] = system.is_frozen(site);
  VelocityVariances variances(system, detail::redundant_bonds(system.bonds, frozen, system.box.dimensions));
  std::vector<Vec3> freedoms(system.size());
  const Molecules molecules = find_molecules(system);
  for (std::size_t k = 0; k < molecules.size(); ++k) {
    const std::span<const SiteIndex> sites = molecules[k];
    std::size_t bond_ends = 0;
    std::size_t mobile = 0;
    for (const SiteIndex site : sites) {
      bond_ends += variances.bonds_at(site);
      mobile += frozen[site] ? 0 : 1;
    }
    const bool has_ring = bond_ends / 2 >= sites.size();
    if (has_ring && sites.size() <= VelocityVariances::most_projected) {
      variances.project(sites, freedoms);
    } else {
      variances.settle(sites);
      for (const SiteIndex site : sites) freedoms[site] = variances.freedoms(site);
    }
    double total = 0;
    for (const SiteIndex site : sites) total += dot(freedoms[site], {1, 1, 1});
    const double exact = static_cast<double>(system.box.dimensions * mobile) - static_cast<double>(bond_ends) / 2;
    for (const SiteIndex site : sites) freedoms[site] = (total > 0 ? exact / total : 0) * freedoms[site];
  }
  return freedoms;
}

std::vector<Vec3> freedoms_with_rigid_bonds(const System& system, const ForceField& forces) {
  return freedoms_with_rigid_bonds(detail::with_rigid_links_alone(system, forces));
}

}  // namespace cetane
