// Which sites an analysis looks at.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "cetane/errors.hpp"
#include "cetane/system.hpp"

namespace cetane::detail {

inline constexpr double most_bins = 100'000;

inline int normal_axis(const System& system) { return system.box.dimensions - 1; }
inline double ratio(double part, double whole) { return whole > 0 ? part / whole : std::nan(""); }

/// One flag a site; by default, set for those that are not frozen.
inline std::vector<bool> select_sites(const System& system, const std::vector<int>& types) {
  std::vector<bool> chosen(system.size());
  for (SiteIndex site = 0; site < system.size(); ++site) {
    chosen[site] = types.empty() ? !system.type_of(site).frozen
                                 : std::count(types.begin(), types.end(), system.sites[site].type) > 0;
  }
  if (std::count(chosen.begin(), chosen.end(), true) == 0)
    throw InputError("the analysis has no sites to look at; name types that the system has");
  return chosen;
}

inline std::size_t count_bins(double range, double bin) {
  if (!(bin > 0 && range > 0 && range / bin <= most_bins))
    throw InputError("an analysis needs a positive range and bin, with at most 100000 bins");
  return static_cast<std::size_t>(std::ceil(range / bin - 1e-9));
}

/// The solid below the chains, and the one above if they are in a slit.
class Surfaces {
 public:
  Surfaces(const System& system, const std::vector<int>& types) : is_substrate_(system.size()) {
    for (SiteIndex site = 0; site < system.size(); ++site) is_substrate_[site] = system.type_of(site).frozen;
    for (const Bond& bond : system.bonds) is_substrate_[bond.sites[0]] = is_substrate_[bond.sites[1]] = false;
    if (!types.empty()) is_substrate_ = select_sites(system, types);
    const auto count = static_cast<std::size_t>(std::count(is_substrate_.begin(), is_substrate_.end(), true));
    if (count == 0 || count == system.size())
      throw InputError("the analysis needs a substrate and something on it; name the substrate's types");
  }

  bool is_substrate(SiteIndex site) const { return is_substrate_[site]; }

  /// The heights of the two surfaces, infinite where there is none. A vibrating surface counts at its highest atom.
  std::array<double, 2> heights(const System& system) const {
    const int axis = normal_axis(system);
    double middle = 0;
    for (SiteIndex site = 0; site < system.size(); ++site)
      middle += is_substrate_[site] ? 0 : system.positions[site][axis];
    middle /= static_cast<double>(std::count(is_substrate_.begin(), is_substrate_.end(), false));
    std::array found{-Bounds::far, Bounds::far};
    for (SiteIndex site = 0; site < system.size(); ++site) {
      const double z = system.positions[site][axis];
      if (is_substrate_[site])
        found = z < middle ? std::array{std::max(found[0], z), found[1]} : std::array{found[0], std::min(found[1], z)};
    }
    return found;
  }

 private:
  std::vector<bool> is_substrate_;
};

/// The molecules that have bonds and a mobile site.
inline Molecules find_chains(const System& system) {
  const Molecules all = find_molecules(system);
  Molecules chains;
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (all[k].size() < 2 ||
        std::all_of(all[k].begin(), all[k].end(), [&](SiteIndex site) { return system.type_of(site).frozen; }))
      continue;
    chains.sites.insert(chains.sites.end(), all[k].begin(), all[k].end());
    chains.starts.push_back(static_cast<std::uint32_t>(chains.sites.size()));
  }
  if (chains.size() == 0) throw InputError("the analysis needs chains, and the system has none that can move");
  return chains;
}

}  // namespace cetane::detail
