#include "framework/dynamics/held_sites.hpp"

#include <mutex>

namespace cetane::detail {

std::optional<Spread> spread_along(int axis, Held kind, Simulation& simulation) {
  const System& system = simulation.system();
  const Box& box = system.box;
  std::vector<double> places;
  for (SiteIndex site = 0; site < system.size() && kind == Held::frozen; ++site) {
    if (system.is_frozen(site)) places.push_back(box.wrap(system.positions[site])[axis]);
  }
  for (const auto& force : simulation.force_field().external) {
    const auto* tethers = kind == Held::tethered ? dynamic_cast<const Tethers*>(force.get()) : nullptr;
    if (tethers == nullptr || !tethers->parameters().axes[axis]) continue;
    for (SiteIndex site = 0; site < system.size(); ++site) {
      if (!tethers->ties(system.kind_of(site))) continue;
      // Those of a stage that is still to begin have no anchors yet.
      const bool has_anchor = site < tethers->parameters().anchors.size();
      places.push_back(box.wrap(has_anchor ? tethers->anchor(site, box) : system.positions[site])[axis]);
    }
  }
  if (places.empty()) return {};

  std::sort(places.begin(), places.end());
  const double edge = box.edges()[axis];
  // Gap k lies below place k, and the first goes round the box.
  std::vector<double> widths{places.front() + edge - places.back()};
  for (std::size_t k = 1; k < places.size(); ++k) widths.push_back(places[k] - places[k - 1]);
  std::vector<std::pair<std::size_t, double>> filling(widths.size());
  for (std::size_t k = 0; k < widths.size(); ++k) filling[k].second = widths[k];
  for (SiteIndex site = 0; site < system.size(); ++site) {
    const auto above = std::upper_bound(places.begin(), places.end(), box.wrap(system.positions[site])[axis]);
    filling[(above - places.begin()) % places.size()].first += system.is_frozen(site) ? 0 : 1;
  }
  const auto fullest = std::max_element(filling.begin(), filling.end()) - filling.begin();
  const double middle = places[fullest] + (edge - widths[fullest]) / 2;
  widths.push_back(0);
  std::partial_sort(widths.begin(), widths.begin() + 2, widths.end(), std::greater<>());
  const double cutoff = simulation.force_field().cutoff;
  return Spread{middle, widths[0] < std::clamp(1.5 * widths[1], cutoff / 2, cutoff)};
}

Bounds frozen_bounds(Simulation& simulation, Vec3 near) {
  const Box& box = simulation.box();
  Bounds all;
  std::mutex merging;
  simulation.visit(
      [&](const Sites& sites) {
        Bounds own;
        for (std::size_t i = 0; i < sites.size; ++i) {
          if (sites.traits(i).frozen) own.include(near + box.nearest_image(sites.position(i) - near));
        }
        if (own.empty()) return;
        const std::scoped_lock lock(merging);
        all.include(own.lo);
        all.include(own.hi);
      },
      {}, each_site);
  return all;
}

}  // namespace cetane::detail
