#include "framework/search/site_order.hpp"

#include <algorithm>
#include <numeric>

namespace cetane::detail {

std::vector<std::int32_t> block_keys(const Neighbourhood& near) {
  const std::vector<LocalBlock>& blocks = near.halo.blocks;
  std::vector<std::int32_t> keys(near.blocks());
  for (std::size_t block = 0; block < keys.size(); ++block) {
    // Own blocks that move rank before all others, so that each pair that has one is computed.
    keys[block] = block < near.halo.moving                     ? 0
                  : blocks[block].sharing == Sharing::mirrored ? SiteOrder::mirrored
                                                               : SiteOrder::per_rank;
    if (block >= near.halo.moving) keys[block] |= SiteOrder::passive;
    if (block >= near.halo.own) keys[block] |= SiteOrder::imported;
  }
  return keys;
}

SiteOrder order_of(const Neighbourhood& near, std::span<const std::uint32_t> slots, std::span<const std::int32_t> keys,
                   Workspace& workspace) {
  const std::span<std::int32_t> site_keys = workspace.take<std::int32_t>(slots.size());
  for (std::size_t k = 0; k < slots.size(); ++k) site_keys[k] = keys[slots[k] / block_size];
  SlotLabels labels;
  if (near.labels.places != nullptr) {
    const std::span<std::int32_t> places = workspace.take<std::int32_t>(slots.size());
    const std::span<std::uint32_t> roles = workspace.take<std::uint32_t>(slots.size());
    for (std::size_t k = 0; k < slots.size(); ++k)
      std::tie(places[k], roles[k]) = std::pair(near.labels.places[slots[k]], near.labels.roles[slots[k]]);
    labels = {places.data(), roles.data()};
  }
  return {slots, site_keys, labels, &near.model.catalogue, near.part == Part::remote};
}

ListSource passing_lists(const Neighbourhood& near, const SiteOrder& order, RunSource& runs, PartnerList& list,
                         Workspace& workspace) {
  const PartnerFilter filter(near.method.simd, near.slots, order, near.model.in_quanta2(near.model.reach(0)),
                             workspace);
  return [filter, &runs, &list]() -> const PartnerList* {
    const std::span<const Run> batch = runs.next();
    list.rows.clear();
    filter.append(batch, list);
    return batch.empty() ? nullptr : &list;
  };
}

}  // namespace cetane::detail
