#include "framework/search/site_order.hpp"

#include <algorithm>
#include <numeric>

namespace cetane::detail {

std::vector<std::int32_t> block_keys(const Neighbourhood& near) {
  const std::vector<LocalBlock>& blocks = near.halo.blocks;
  std::vector<std::int32_t> ranked(near.blocks());
  std::iota(ranked.begin(), ranked.end(), 0);
  std::sort(ranked.begin(), ranked.end(),
            [&](std::int32_t a, std::int32_t b) { return precedes(blocks[a], blocks[b]); });
  std::vector<std::int32_t> keys(ranked.size());
  for (std::size_t rank = 0; rank < ranked.size(); ++rank) {
    const auto block = static_cast<std::size_t>(ranked[rank]);
    const Sharing sharing = blocks[block].sharing;
    // A block that is not mutual ranks behind all that are, so that the other side always computes.
    keys[block] = sharing == Sharing::mutual   ? static_cast<std::int32_t>(rank) * SiteOrder::per_rank
                  : sharing == Sharing::frozen ? SiteOrder::mirrored - SiteOrder::per_rank
                                               : SiteOrder::mirrored;
    if (block >= near.halo.moving) keys[block] |= SiteOrder::passive;
    if (block >= near.halo.own) keys[block] |= SiteOrder::imported;
  }
  return keys;
}

SiteOrder order_of(const Neighbourhood& near, std::span<const std::uint32_t> slots, std::span<const std::int32_t> keys,
                   Workspace& workspace) {
  const std::span<std::int32_t> site_keys = workspace.take<std::int32_t>(slots.size());
  for (std::size_t k = 0; k < slots.size(); ++k) site_keys[k] = keys[slots[k] / block_size];
  const std::span<std::int32_t> homes =
      workspace.take<std::int32_t>(near.model.catalogue.has_exclusions() ? slots.size() : 0);
  for (std::size_t k = 0; k < homes.size(); ++k) {
    const std::int32_t first = near.halo.blocks[slots[k] / block_size].home;
    homes[k] = first == SiteOrder::foreign ? first : first + static_cast<std::int32_t>(slots[k] % block_size);
  }
  return {slots, site_keys, homes, near.roles, &near.model.catalogue, near.part == Part::remote};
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
