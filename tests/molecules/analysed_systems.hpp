// What the tests of the analyses share.
#pragma once

#include <cetane/cetane.hpp>
#include <numbers>

#include "tests/support/systems.hpp"

namespace cetane::test {

/// A box of edge 20, open along z, with mobile type 0 and frozen type 1.
inline System empty_box() {
  System system;
  system.units = Units::lj();
  system.box = {{0, 0, 0}, {20, 20, 20}, {true, true, false}};
  system.types = {{2, "A"}, {1, "S", true}};
  return system;
}

inline void add_chain(System& system, const std::vector<Vec3>& positions, Vec3 velocity = {}) {
  for (std::size_t k = 0; k < positions.size(); ++k) {
    const SiteIndex site = system.add_site(0, positions[k], velocity);
    if (k >= 1) system.bonds.push_back({0, {site - 1, site}});
    if (k >= 2) system.angles.push_back({0, {site - 2, site - 1, site}});
    if (k >= 3) system.torsions.push_back({0, {site - 3, site - 2, site - 1, site}});
  }
}

inline Table analysed(const AnalysisPtr& analysis, const System& system, Simulation* simulation = nullptr) {
  Averager averager(analysis);
  averager.add({system, 0, simulation});
  return averager.results();
}

inline double value_at(const Table& table, const std::string& column, const std::string& coordinate, double place) {
  const std::vector<double>& places = table[coordinate].values;
  const auto row =
      std::find_if(places.begin(), places.end(), [&](double one) { return one == doctest::Approx(place); });
  REQUIRE(row != places.end());
  return table[column].values[row - places.begin()];
}

inline std::string notes_of(const Table& table) {
  std::string all;
  for (const std::string& note : table.notes) all += note + "\n";
  return all;
}

/// The part above z = 0 of a ball of so many sites, across the box's wall. Site 0 is the substrate.
inline System spherical_cap(double degrees, int sites) {
  System system = empty_box();
  system.box.hi = {80, 80, 50};
  system.add_site(1, {1, 1, 0});
  const Vec3 centre{3, 78, -22 * std::cos(degrees * std::numbers::pi / 180)};
  Random random(1);
  for (int k = 0; k < sites; ++k) {
    const Vec3 at = centre + 22 * std::cbrt(random.uniform()) * random.direction();
    if (at.z > 0) system.add_site(0, system.box.wrap(at));
  }
  return system;
}

}  // namespace cetane::test
