#include "framework/dynamics/held_sites.hpp"

#include <mutex>

namespace cetane::detail {

std::optional<Spread> spread_along(int axis, Held kind, Simulation& simulation) {
  const System& system = simulation.system();
  const Box& box = system.box;
  std::vector<double> places;
  for (SiteIndex site = 0; site < system.size() && kind == Held::frozen; ++site) {
    if (system.type_of(site).frozen) places.push_back(box.wrap(system.positions[site])[axis]);
  }
  for (const auto& force : simulation.force_field().external) {
    const auto* tethers = kind == Held::tethered ? dynamic_cast<const Tethers*>(force.get()) : nullptr;
    for (SiteIndex site = 0; site < system.size() && tethers != nullptr; ++site) {
      if (tethers->ties(system.sites[site].type)) places.push_back(box.wrap(tethers->anchor(site, box))[axis]);
    }
  }
  if (places.empty()) return {};

  std::sort(places.begin(), places.end());
  const double edge = box.edges()[axis];
  double widest = places.front() + edge - places.back();
  double next_widest = 0;
  double middle = (places.front() + places.back()) / 2;
  for (std::size_t k = 1; k < places.size(); ++k) {
    const double gap = places[k] - places[k - 1];
    next_widest = std::max(next_widest, std::min(gap, widest));
    if (gap > widest) std::tie(widest, middle) = std::pair(gap, places[k] + (edge - gap) / 2);
  }
  const double cutoff = simulation.force_field().cutoff;
  return Spread{middle, widest < std::clamp(1.5 * next_widest, cutoff / 2, cutoff)};
}

Bounds frozen_bounds(Simulation& simulation, Vec3 near) {
  const Box& box = simulation.box();
  Bounds all;
  std::mutex merging;
  simulation.visit([&](const Sites& sites) {
    Bounds own;
    for (std::size_t i = 0; i < sites.size; ++i) {
      if (sites.traits(i).frozen) own.include(near + box.nearest_image(sites.position(i) - near));
    }
    if (own.empty()) return;
    const std::scoped_lock lock(merging);
    all.include(own.lo);
    all.include(own.hi);
  });
  return all;
}

}  // namespace cetane::detail
