// The tile search: the three culling levels with a skin, whose survivors are kept.
#include <algorithm>

#include "framework/search/pair_search.hpp"
#include "framework/search/tile_patterns.hpp"

namespace cetane::detail {
namespace {

std::uint32_t sites_in_segment(const LocalBlock& block, std::uint32_t segment) {
  return std::clamp<std::uint32_t>(block.size, segment * segment_size, (segment + 1) * segment_size) -
         segment * segment_size;
}

/// For each of a block's sites, one bit for each site of a partner block that it does not pair with.
using Exclusions = std::array<std::uint16_t, block_size>;

/// Lists the tiles of one block after another.
class TileLister {
 public:
  TileLister(const Neighbourhood& near, TilePatterns& patterns, TileList& list, Workspace& workspace)
      : near_(near),
        list_(list),
        reach2_(near.model.in_quanta2(near.model.reach(near.method.skin))),
        boxes_(workspace.take<SegmentBoxes>(near.blocks())),
        tiles_(workspace.take<Tile>(near.blocks() * block_segments)) {
    bound_segments(near.method.simd, near.slots, boxes_);
    const std::span<std::uint16_t> pattern = workspace.take<std::uint16_t>(tiles_.size());
    patterns.assign(near.model.pairs, near.slots.classes.data(), pattern, list);
    for (std::uint32_t segment = 0; segment < tiles_.size(); ++segment) {
      const std::uint32_t sites =
          sites_in_segment(near.halo.blocks[segment / block_segments], segment % block_segments);
      tiles_[segment] = {segment * segment_size, static_cast<std::uint16_t>(0x1111 * ((1U << sites) - 1)),
                         pattern[segment]};
      if (sites == 0) boxes_[segment / block_segments].half[0][segment % block_segments] = -1e18F;
    }
    std::size_t most = 0;
    for (std::size_t block = 0; block < near.halo.moving; ++block)
      most = std::max(most, block_segments * (near.halo.partners_of(block).size() + 1));
    candidates_ = {workspace.take_axes<std::int32_t>(most), workspace.take_axes<float>(most),
                   workspace.take<Tile>(most).data(), workspace.take<std::int32_t>(most).data(), 0};
  }

  void add_rows(std::uint32_t block) {
    std::span<const std::int32_t> partners = near_.halo.partners_of(block);
    const auto mutual = static_cast<std::size_t>(
        std::partition_point(partners.begin(), partners.end(),
                             [&](std::int32_t k) { return near_.halo.blocks[k].sharing == Sharing::mutual; }) -
        partners.begin());
    gather_mutual(block, partners.first(mutual));
    add_rows(block, Sharing::mutual);
    for (const Sharing sharing : {Sharing::frozen, Sharing::mirrored}) {
      for (const std::int32_t partner : partners.subspan(mutual)) {
        if (near_.halo.blocks[partner].sharing == sharing && near_.includes(partner)) gather(partner);
      }
      add_rows(block, sharing);
    }
  }

  void close() {
    list_.tiles.resize(count_);
    list_.tiles[count_] = list_.tiles[count_ + 1] = {};
  }

 private:
  struct Masked {
    std::size_t first_candidate;
    std::uint32_t block;
    Exclusions excluded;
  };

  void gather(std::size_t block) {
    const std::size_t at = candidates_.count;
    for (int axis = 0; axis < 3; ++axis) {
      std::copy_n(boxes_[block].centre[axis], block_segments, candidates_.centre[axis] + at);
      std::copy_n(boxes_[block].half[axis], block_segments, candidates_.half[axis] + at);
    }
    std::copy_n(&tiles_[block * block_segments], block_segments, candidates_.tiles + at);
    candidates_.count = at + block_segments;
  }

  void gather_mutual(std::uint32_t block, std::span<const std::int32_t> partners) {
    const LocalBlock& own = near_.halo.blocks[block];
    const Catalogue& catalogue = near_.model.catalogue;
    std::int32_t span = 0;
    for (int site = 0; site < own.size && catalogue.has_exclusions(); ++site)
      span = std::max(span, catalogue.role(near_.roles[own.home + site]).exclusion_span);
    if (near_.includes(block)) {
      masked_.push_back({0, block, span > 0 ? excluded_between(own, own) : Exclusions{}});
      for (std::uint32_t site = 0; site < block_size; ++site) masked_.back().excluded[site] |= (2U << site) - 1;
      gather(block);
    }
    // Partners whose sites begin in this stretch may hold excluded ones.
    const std::int32_t stretch_begin = own.home - span - static_cast<std::int32_t>(block_size) + 1;
    const std::uint32_t stretch = span > 0 ? own.size + 2 * span + block_size - 1 : 0;
    for (const std::int32_t partner : partners) {
      if (!near_.includes(partner)) continue;
      if (const LocalBlock& other = near_.halo.blocks[partner];
          static_cast<std::uint32_t>(other.home - stretch_begin) < stretch) {
        masked_.push_back({candidates_.count, static_cast<std::uint32_t>(partner), excluded_between(own, other)});
      }
      gather(partner);
    }
  }

  Exclusions excluded_between(const LocalBlock& own, const LocalBlock& other) const {
    Exclusions excluded{};
    for (int site = 0; site < own.size; ++site) {
      excluded[site] =
          near_.model.catalogue.excluded_among_16(near_.roles[own.home + site], other.home - own.home - site);
    }
    return excluded;
  }

  /// Uses up the candidates.
  void add_rows(std::uint32_t block, Sharing sharing) {
    if (candidates_.count == 0) return;
    if (const std::size_t most = count_ + candidates_.count * block_segments; most > list_.tiles.size())
      list_.tiles.resize(most + most / 16);
    const SegmentBoxes& boxes = boxes_[block];
    for (std::uint32_t segment = 0; segment * segment_size < near_.halo.blocks[block].size; ++segment) {
      for (const Masked& partner : masked_) mask_candidates(partner, segment);
      const Tile& own = tiles_[block * block_segments + segment];
      const BlockBox box{{boxes.centre[0][segment], boxes.centre[1][segment], boxes.centre[2][segment]},
                         {boxes.half[0][segment], boxes.half[1][segment], boxes.half[2][segment]}};
      const auto filled =
          static_cast<std::uint16_t>((1U << segment_size * sites_in_segment(near_.halo.blocks[block], segment)) - 1);
      const std::uint32_t begin = count_;
      count_ += tiles_near(near_.method.simd, near_.slots, own.slot, box, filled, candidates_, reach2_,
                           list_.tiles.data() + count_);
      if (count_ > begin) list_.rows.push_back({own.slot, begin, count_, own.pattern, sharing});
    }
    candidates_.count = 0;
    masked_.clear();
  }

  void mask_candidates(const Masked& partner, std::uint32_t segment) {
    for (std::uint32_t j = 0; j < block_segments; ++j) {
      std::uint32_t lanes = 0;
      for (std::uint32_t i = 0; i < segment_size; ++i) {
        lanes |= (partner.excluded[segment * segment_size + i] >> (j * segment_size) & 0xfU) << (i * segment_size);
      }
      candidates_.tiles[partner.first_candidate + j].mask = tiles_[partner.block * block_segments + j].mask & ~lanes;
    }
  }

  const Neighbourhood& near_;
  TileList& list_;
  float reach2_;
  std::span<SegmentBoxes> boxes_;
  std::span<Tile> tiles_;  ///< for each segment, the tile that has it as the partner
  CandidateSegments candidates_{};
  std::vector<Masked> masked_;
  std::uint32_t count_ = 0;
};

class TileSearch final : public PairSearch {
 public:
  void build(const Neighbourhood& near, Workspace& workspace) override {
    const Workspace::Scope scope(workspace);
    list_.rows.clear();
    TileLister lister(near, patterns_, list_, workspace);
    for (std::uint32_t block = 0; block < near.halo.moving; ++block) lister.add_rows(block);
    lister.close();
  }

  bool sum(const Neighbourhood& /*near*/, const PairJob& job) override { return sum_tiles(job, list_); }

 private:
  TileList list_;
  TilePatterns patterns_;
};

}  // namespace

std::unique_ptr<PairSearch> make_tile_search() { return std::make_unique<TileSearch>(); }

}  // namespace cetane::detail
