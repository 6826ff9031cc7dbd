// For the searches that take one key site at a time: which domain computes which pair, as a key on each site.
#pragma once

#include "framework/search/pair_search.hpp"

namespace cetane::detail {

/// One key a block.
std::vector<std::int32_t> block_keys(const Neighbourhood& near);

/// The given slots as a SiteOrder, which lives in the workspace.
SiteOrder order_of(const Neighbourhood& near, std::span<const std::uint32_t> slots, std::span<const std::int32_t> keys,
                   Workspace& workspace);

/// Filters each batch of runs into a short list, which is summed and forgotten.
ListSource passing_lists(const Neighbourhood& near, const SiteOrder& order, RunSource& runs, PartnerList& list,
                         Workspace& workspace);

/// A slot's position in the frame of the halo's boxes, where nothing wraps.
class SlotPositions {
 public:
  SlotPositions(const Neighbourhood& near, const LocalBlock& block)
      : centre_(block.centre), quantum_(near.model.coarse.quantum) {
    const Lattice& lattice = near.model.coarse;
    for (int axis = 0; axis < 3; ++axis)
      origin_[axis] = static_cast<std::uint32_t>(static_cast<std::int64_t>(centre_[axis] * lattice.per_length[axis]));
  }

  double operator()(int axis, std::int32_t coordinate) const {
    return centre_[axis] + quantum_ * static_cast<std::int32_t>(static_cast<std::uint32_t>(coordinate) - origin_[axis]);
  }

 private:
  Vec3 centre_;
  double quantum_;
  std::array<std::uint32_t, 3> origin_{};
};

}  // namespace cetane::detail
