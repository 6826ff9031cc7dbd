// The tile search: the three culling levels with a skin, whose survivors are kept.
#include <algorithm>

#include "framework/search/pair_search.hpp"
#include "framework/search/tile_patterns.hpp"

namespace cetane::detail {
namespace {

std::uint32_t sites_in_segment(const LocalBlock& block, std::uint32_t segment) {
  return std::clamp<std::uint32_t>(block.size, segment * segment_size, (segment + 1) * segment_size) - segment * segment_size;
}

/// For each of a block's sites, one bit for each site of a partner block that it does not pair with.
using Exclusions = std::array<std::uint16_t, block_size>;

/// Lists the tiles of one block after another.
class TileLister {
 public:
  TileLister(const Neighbourhood& near, TilePatterns& patterns, TileList& list, Workspace& workspace)
      : near_(near),
        list_(list),
        workspace_(workspace),
        reach2_(near.model.in_quanta2(near.model.reach(near.method.skin))),
        boxes_(workspace.take<SegmentBoxes>(near.blocks())),
        tiles_(workspace.take<Tile>(near.blocks() * block_segments)),
        partners_(workspace.take<std::int32_t>(near.blocks() + 1)),
        near_segments_(workspace.take<std::uint16_t>(near.blocks() + 1)) {
    bound_segments(near.method.simd, near.slots, boxes_);
    const std::span<std::uint16_t> pattern = workspace.take<std::uint16_t>(tiles_.size());
    patterns.assign(near.model.pairs, near.slots.classes.data(), pattern, list);
    for (std::uint32_t segment = 0; segment < tiles_.size(); ++segment) {
      const std::uint32_t sites = sites_in_segment(near.halo.blocks[segment / block_segments], segment % block_segments);
      tiles_[segment] = {segment * segment_size, static_cast<std::uint16_t>(0x1111 * ((1U << sites) - 1)), pattern[segment]};
      if (sites == 0) boxes_[segment / block_segments].half[0][segment % block_segments] = -1e18F;
    }
  }

  void add_rows(std::size_t block) {
    for (const Sharing sharing : {Sharing::mutual, Sharing::frozen, Sharing::mirrored}) {
      if (sharing == Sharing::mirrored && near_.method.newton) continue;
      choose_partners(block, sharing);
      if (partner_count_ == 0) continue;
      segments_near(near_.method.simd, boxes_.data(), block, partners_.first(partner_count_), reach2_, near_segments_.data());
      const std::size_t most = count_ + partner_count_ * block_segments * block_segments + block_segments;
      if (most > list_.tiles.size()) list_.tiles.resize(most + most / 16);
      for (std::uint32_t segment = 0; segment * segment_size < near_.halo.blocks[block].size; ++segment) add_row(block, segment, sharing);
    }
  }

 private:
  /// Those that hold excluded partners of the block's sites come first, one for each of `exclusions_`.
  void choose_partners(std::size_t block, Sharing sharing) {
    const LocalBlock& own = near_.halo.blocks[block];
    partner_count_ = 0;
    exclusions_.clear();
    if (sharing == Sharing::mutual && near_.includes(block)) {
      partners_[partner_count_++] = static_cast<std::int32_t>(block);
      Exclusions& itself = exclusions_.emplace_back(excluded_between(own, own));
      for (std::uint32_t site = 0; site < block_size; ++site) itself[site] |= (2U << site) - 1;
    }
    const std::int32_t span = sharing == Sharing::mutual ? exclusion_span(own) : 0;
    for (const std::int32_t partner : near_.halo.partners_of(block)) {
      const LocalBlock& other = near_.halo.blocks[partner];
      partners_[partner_count_] = partner;
      if (other.sharing != sharing || !near_.includes(partner)) continue;
      if (span > 0 && other.home + other.size > own.home - span && other.home < own.home + own.size + span) {
        std::swap(partners_[partner_count_], partners_[exclusions_.size()]);
        exclusions_.push_back(excluded_between(own, other));
      }
      ++partner_count_;
    }
  }

  std::int32_t exclusion_span(const LocalBlock& own) const {
    std::int32_t span = 0;
    for (int site = 0; site < own.size && near_.model.catalogue.has_exclusions(); ++site) {
      span = std::max(span, near_.model.catalogue.role(near_.roles[own.home + site]).exclusion_span);
    }
    return span;
  }

  Exclusions excluded_between(const LocalBlock& own, const LocalBlock& other) const {
    Exclusions excluded{};
    for (int site = 0; site < own.size && near_.model.catalogue.has_exclusions(); ++site) {
      for (const std::int32_t offset : near_.model.catalogue.exclusions(near_.roles[own.home + site])) {
        const auto partner = static_cast<std::uint32_t>(own.home + site + offset - other.home);
        excluded[site] |= 1U << std::min(partner, block_size);
      }
    }
    return excluded;
  }

  void add_row(std::size_t block, std::uint32_t segment, Sharing sharing) {
    const std::uint32_t filled = (1U << segment_size * sites_in_segment(near_.halo.blocks[block], segment)) - 1;
    Tile* const tiles = list_.tiles.data();
    std::size_t count = count_;
    // Each tile is written, and counted only if it passed: a branch here could not be predicted.
    for (std::size_t k = 0; k < partner_count_; ++k) {
      const Tile* const candidates = &tiles_[std::size_t{block_segments} * partners_[k]];
      const std::uint32_t passed = near_segments_[k] >> (segment * block_segments);
      for (std::uint32_t j = 0; j < block_segments; ++j) {
        tiles[count] = candidates[j];
        if (k < exclusions_.size()) tiles[count].mask &= ~excluded_lanes(exclusions_[k], segment, j);
        count += passed >> j & 1;
      }
    }
    for (std::size_t k = count_; k < count && filled != 0xffff; ++k) tiles[k].mask &= filled;

    const Tile& own = tiles_[block * block_segments + segment];
    TileRow row{own.slot, static_cast<std::uint32_t>(count_), 0, static_cast<std::uint32_t>(count), own.pattern, sharing};
    sort_out_tiles(near_.method.simd, near_.slots, {&row, 1}, tiles, reach2_, workspace_);
    count_ = row.end = row.near_end;
    if (row.end > row.begin) list_.rows.push_back(row);
  }

  static std::uint32_t excluded_lanes(const Exclusions& excluded, std::uint32_t segment, std::uint32_t partner_segment) {
    std::uint32_t lanes = 0;
    for (std::uint32_t i = 0; i < segment_size; ++i) {
      lanes |= (excluded[segment * segment_size + i] >> (partner_segment * segment_size) & 0xfU) << (i * segment_size);
    }
    return lanes;
  }

  const Neighbourhood& near_;
  TileList& list_;
  Workspace& workspace_;
  float reach2_;
  std::span<SegmentBoxes> boxes_;
  std::span<Tile> tiles_;  ///< for each segment, the tile that has it as the partner
  std::span<std::int32_t> partners_;
  std::span<std::uint16_t> near_segments_;
  std::vector<Exclusions> exclusions_;
  std::size_t partner_count_ = 0, count_ = 0;
};

class TileSearch final : public PairSearch {
 public:
  void build(const Neighbourhood& near, Workspace& workspace) override {
    const Workspace::Scope scope(workspace);
    list_.rows.clear();
    pruned_skin_ = 0;
    TileLister lister(near, patterns_, list_, workspace);
    for (std::size_t block = 0; block < near.halo.moving; ++block) lister.add_rows(block);
  }

  /// The pruned list holds while no slot has moved half its skin. That is checked here, so it involves no other domain.
  void refresh(const Neighbourhood& near, const Pruning& pruning, Workspace& workspace) override {
    const Simd simd = near.method.simd;
    const std::size_t slots = near.blocks() * block_size;
    if (pruned_skin_ == 0 ? pruning.skin == 0
                          : !pruning.due && farthest_move2(simd, near.slots.coarse.axes(), as_const(pruned_at_.axes()), slots) <=
                                                near.model.in_quanta2(pruned_skin_ / 2)) {
      return;
    }
    pruned_skin_ = pruning.skin;
    if (pruned_skin_ == 0) {
      for (TileRow& row : list_.rows) row.near_end = row.end;
      return;
    }
    sort_out_tiles(simd, near.slots, list_.rows, list_.tiles.data(), near.model.in_quanta2(near.model.reach(pruned_skin_)), workspace);
    pruned_at_.resize(slots);
    for (int axis = 0; axis < 3; ++axis) std::copy_n(near.slots.coarse[axis].data(), slots, pruned_at_[axis].data());
  }

  bool sum(const Neighbourhood& /*near*/, const PairJob& job) override { return sum_tiles(job, list_); }

 private:
  TileList list_;
  TilePatterns patterns_;
  double pruned_skin_ = 0;
  Columns<std::int32_t> pruned_at_;
};

}  // namespace

std::unique_ptr<PairSearch> make_tile_search() { return std::make_unique<TileSearch>(); }

}  // namespace cetane::detail
