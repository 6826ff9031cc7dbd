#include "framework/system/slices.hpp"

#include "cetane/evaporation.hpp"

namespace cetane {
namespace detail {
namespace {

/// The first and the last slice of condensed matter: all that are half as full as the fullest, and their edges, out to
/// where they thin to a tenth. The vapour of a liquid well below its critical point carries less.
std::array<double, 2> condensed_slices(const std::map<double, std::int64_t>& counts) {
  std::int64_t fullest = 0;
  for (const auto& [slice, count] : counts) fullest = std::max(fullest, count);
  std::array ends{Bounds::far, -Bounds::far};
  for (const auto& [slice, count] : counts) {
    if (2 * count >= fullest) ends = {std::min(ends[0], slice), slice};
  }
  const auto is_edge = [&](double slice) { return counts.contains(slice) && 10 * counts.at(slice) >= fullest; };
  while (is_edge(ends[0] - 1)) --ends[0];
  while (is_edge(ends[1] + 1)) ++ends[1];
  return ends;
}

}  // namespace

Anchoring::Anchoring(const System& system, const ForceField& forces) : system_(system) {
  for (const auto& force : forces.external) {
    if (const auto* tethers = dynamic_cast<const Tethers*>(force.get())) tethers_.push_back(tethers);
  }
}

bool Anchoring::holds(SiteKind kind) const {
  return system_.is_frozen(kind) ||
         std::ranges::any_of(tethers_, [kind](const Tethers* one) { return one->ties(kind); });
}

void Slices::add(Vec3 position, bool is_anchored) {
  if (is_anchored) return anchored_.include(position);
  for (int axis = 0; axis < 3; ++axis) {
    // Beyond this, the next number may be the same one.
    constexpr double last_slice = 0x1p50;
    if (box_.is_open(axis))
      ++counts_[axis][std::clamp(std::floor((position[axis] - box_.lo[axis]) / thickness_), -last_slice, last_slice)];
  }
}

Slices& Slices::operator+=(const Slices& other) {
  for (int axis = 0; axis < 3; ++axis) {
    for (const auto& [slice, count] : other.counts_[axis]) counts_[axis][slice] += count;
  }
  if (!other.anchored_.empty()) {
    anchored_.include(other.anchored_.lo);
    anchored_.include(other.anchored_.hi);
  }
  return *this;
}

Bounds Slices::staying(const ForceField& forces) const {
  Bounds bounds = Evaporation().staying;
  for (int axis = 0; axis < 3; ++axis) {
    if (!box_.is_open(axis)) continue;
    const auto [first, last] = condensed_slices(counts_[axis]);
    // The surface may lie in the next slice, and a molecule feels it for one more.
    bounds.lo[axis] =
        std::min(box_.lo[axis] + std::min(first - 2, 0.0) * thickness_, anchored_.lo[axis] - 2 * thickness_);
    bounds.hi[axis] =
        std::max({box_.hi[axis], box_.lo[axis] + (last + 3) * thickness_, anchored_.hi[axis] + 2 * thickness_});
  }
  for (const auto& force : forces.external) {
    const auto* wall = dynamic_cast<const Wall*>(force.get());
    if (wall == nullptr) continue;
    const Wall::Parameters& side = wall->parameters();
    (side.upper ? bounds.hi : bounds.lo)[side.axis] = side.upper ? Bounds::far : -Bounds::far;
  }
  return bounds;
}

}  // namespace detail

std::vector<bool> evaporated_sites(const System& system, const Molecules& molecules, double reach,
                                   const ForceField& forces) {
  std::vector<bool> gone(system.size());
  if (!system.box.has_open_axis()) return gone;
  const detail::Anchoring anchoring(system, forces);
  const auto is_anchored = [&](std::size_t k) {
    return std::ranges::any_of(molecules[k], [&](SiteIndex site) { return anchoring.holds(system.kind_of(site)); });
  };
  detail::Slices slices(system.box, reach);
  for (std::size_t k = 0; k < molecules.size(); ++k) {
    const bool anchored = is_anchored(k);
    for (const SiteIndex site : molecules[k]) slices.add(system.positions[site], anchored);
  }
  const Bounds staying = slices.staying(forces);
  for (std::size_t k = 0; k < molecules.size(); ++k) {
    if (staying.contains(centre_of_mass(system, molecules[k]))) continue;
    for (const SiteIndex site : molecules[k]) gone[site] = true;
  }
  return gone;
}

}  // namespace cetane
