#include "molecules/analyses/surfaces.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "molecules/analyses/selection.hpp"

namespace cetane::detail {
namespace {

/// A lid keeps vapour in, and does nothing else: it repels even where its reach ends.
bool is_lid(const Wall& wall, const System& system) {
  const Wall::Parameters& place = wall.parameters();
  const double inward = place.upper ? -1 : 1;
  const int felt_by = place.types.empty() ? 0 : place.types[0];
  ExternalForce::Target target{{}, 0, felt_by, 1, is_group(felt_by) ? bit_of_group(felt_by) : 0};
  target.position[place.axis] = place.position + inward * 0.98 * place.cutoff;
  return inward * wall.on(target, system.box, 0).force[place.axis] >= 0 && touches_only_vapour(wall, system);
}

}  // namespace

bool touches_only_vapour(const ExternalForce& force, const System& system) {
  const auto* const wall = dynamic_cast<const Wall*>(&force);
  if (wall == nullptr) return false;
  const Wall::Parameters& place = wall->parameters();
  const double size = site_size(system.units);
  const auto touching = std::ranges::count_if(system.positions, [&](Vec3 position) {
    return std::abs(position[place.axis] - place.position) < place.sigma + size;
  });
  const double area = system.box.volume() / system.box.edges()[place.axis];
  const double sites_a_layer = area / maths::pow(size, system.box.dimensions - 1);
  return static_cast<double>(touching) < 0.2 * sites_a_layer;
}

SolidHeights::SolidHeights(const Box& box, std::vector<double> heights)
    : box_(box), axis_(box.dimensions - 1), heights_(std::move(heights)) {
  std::sort(heights_.begin(), heights_.end());
  heights_.erase(std::unique(heights_.begin(), heights_.end()), heights_.end());
}

SolidHeights::Place SolidHeights::place_of(Vec3 point) const {
  const double height = box_.wrap(point)[axis_];
  const double period = box_.wraps(axis_) ? box_.edges()[axis_] : Bounds::far;
  const auto gap = static_cast<std::size_t>(std::ranges::upper_bound(heights_, height) - heights_.begin());
  const bool is_last = gap == heights_.size();
  const double below = gap == 0 ? heights_.back() - period : heights_[gap - 1];
  const double above = is_last ? heights_.front() + period : heights_[gap];
  return {is_last && box_.wraps(axis_) ? 0 : gap, {height - below, above - height}};
}

Surfaces::Surfaces(const System& system, const std::vector<int>& types, const ForceField& forces)
    : is_substrate_(system.size()) {
  for (SiteIndex site = 0; site < system.size(); ++site)
    is_substrate_[site] = !types.empty() && system.kind_of(site).is_among(types);
  if (types.empty()) guess(system, forces);
  const auto count = static_cast<std::size_t>(std::count(is_substrate_.begin(), is_substrate_.end(), true));
  if ((count == 0 && walls_.empty()) || count == system.size()) {
    throw InputError(
        "the analysis needs a substrate, or a wall that is no lid, and something on it; add one, or name the "
        "substrate's types in `substrate`");
  }
}

void Surfaces::guess(const System& system, const ForceField& forces) {
  const std::vector<int> moving = moving_substrate_types(system, forces);
  const Molecules molecules = find_molecules(system);
  std::set<int> taken;
  for (std::size_t k = 0; k < molecules.size(); ++k) {
    // The anchor of a grafted chain is part of that chain.
    if (count_frozen(system, molecules[k]) < molecules[k].size() &&
        std::ranges::count(moving, system.sites[molecules[k][0]].type) == 0)
      continue;
    for (const SiteIndex site : molecules[k]) {
      is_substrate_[site] = true;
      taken.insert(system.sites[site].type);
    }
  }
  if (!moving.empty() ||
      std::ranges::any_of(system.bonds, [&](const Bond& bond) { return is_substrate(bond.sites[0]); })) {
    notes_.push_back(fmt::format("it takes {} for the substrate; `substrate` chooses",
                                 type_names(system, {taken.begin(), taken.end()})));
  }
  if (!taken.empty()) return;
  for (const auto& force : forces.external) {
    const auto* const wall = dynamic_cast<const Wall*>(force.get());
    if (wall != nullptr && wall->parameters().axis == normal_axis(system) && !is_lid(*wall, system))
      walls_.push_back(wall->parameters().position);
  }
  if (!walls_.empty()) {
    notes_.push_back(fmt::format("it measures from the wall{} at {} = {:.4g}", walls_.size() > 1 ? "s" : "",
                                 "xyz"[normal_axis(system)], fmt::join(walls_, " and ")));
  }
}

SolidHeights Surfaces::heights(const System& system) const {
  std::vector<double> heights = walls_;
  for (SiteIndex site = 0; site < system.size(); ++site) {
    if (is_substrate_[site]) heights.push_back(system.box.wrap(system.positions[site])[normal_axis(system)]);
  }
  return {system.box, std::move(heights)};
}

}  // namespace cetane::detail
