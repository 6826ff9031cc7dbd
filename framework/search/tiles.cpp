// The tile search: the three culling levels with a skin, whose survivors are kept.
#include <algorithm>
#include <numeric>

#include "framework/search/pair_search.hpp"
#include "framework/search/tile_patterns.hpp"

namespace cetane::detail {
namespace {

std::uint32_t sites_in_segment(const LocalBlock& block, std::uint32_t segment) {
  return std::clamp<std::uint32_t>(block.size, segment * segment_size, (segment + 1) * segment_size) -
         segment * segment_size;
}

/// A tile's lanes, from whether each of the row's sites pairs with each of the partner's.
template <class Pairs>
constexpr std::uint16_t lanes_where(Pairs pairs) {
  std::uint16_t lanes = 0;
  for (std::uint32_t lane = 0; lane < tile_size; ++lane)
    lanes |= (pairs(lane / segment_size, lane % segment_size) ? 1U : 0U) << lane;
  return lanes;
}

constexpr std::uint16_t with_first_partner = lanes_where([](std::uint32_t, std::uint32_t j) { return j == 0; });
constexpr std::uint16_t with_later_partners = lanes_where([](std::uint32_t i, std::uint32_t j) { return j > i; });
constexpr std::uint16_t with_partners(std::uint32_t count) {
  return static_cast<std::uint16_t>(with_first_partner * ((1U << count) - 1));
}
constexpr std::uint16_t with_row_sites(std::uint32_t count) {
  return static_cast<std::uint16_t>((1U << segment_size * count) - 1);
}

/// A half edge that puts an empty segment out of everything's reach.
constexpr float out_of_reach = -1e18F;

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
      tiles_[segment] = {segment * segment_size, with_partners(sites), pattern[segment]};
      if (sites == 0) boxes_[segment / block_segments].half[0][segment % block_segments] = out_of_reach;
    }
    std::size_t most = 0;
    for (std::size_t block = 0; block < near.halo.moving; ++block)
      most = std::max(most, block_segments * (near.halo.partners_of(block).size() + 1));
    candidates_ = {workspace.take_axes<std::int32_t>(most), workspace.take_axes<float>(most),
                   workspace.take<Tile>(most).data(), workspace.take<std::int32_t>(most).data(), 0};
    if (near.model.metals) find_bare_metals(workspace);
    for (const LocalBlock& block : near.halo.blocks) occurs_[static_cast<std::size_t>(block.sharing)] = true;
  }

  void add_rows(std::uint32_t block) {
    for (const Sharing sharing : {Sharing::mutual, Sharing::frozen, Sharing::mirrored}) {
      if (!occurs_[static_cast<std::size_t>(sharing)]) continue;
      const bool is_bare = !bare_.empty() && bare_[block];
      const bool with_itself = sharing == Sharing::mutual && near_.includes(block) && !is_bare;
      if (with_itself) gather(block);
      for (const std::int32_t partner : near_.halo.partners_of(block)) {
        if (near_.halo.blocks[partner].sharing != sharing || !near_.includes(partner)) continue;
        if (is_bare && bare_[partner]) {
          keep_for_metals(block, partner);
        } else {
          gather(partner);
        }
      }
      add_rows(block, sharing, with_itself);
    }
  }

  void close() {
    list_.tiles.resize(count_);
    list_.tiles[count_] = list_.tiles[count_ + 1] = {};
  }

  /// By block: whether the metals' own list reads it, though no tile may.
  std::vector<bool> kept_for_metals;

 private:
  /// Two blocks of nothing but uncharged metals have no pair force between them, and need no tile.
  void find_bare_metals(Workspace& workspace) {
    bare_ = workspace.take<bool>(near_.blocks());
    kept_for_metals.resize(bare_.size());
    for (std::size_t block = 0; block < bare_.size(); ++block) {
      bare_[block] = std::ranges::all_of(std::span(&near_.slots.classes[block * block_size], block_size),
                                         [&](PairClass one) { return near_.model.metals->is_bare[one]; });
    }
  }

  void keep_for_metals(std::size_t block, std::size_t partner) {
    const LocalBlock& a = near_.halo.blocks[block];
    const LocalBlock& b = near_.halo.blocks[partner];
    Vec3 gap;
    for (int axis = 0; axis < 3; ++axis)
      gap[axis] = std::max(std::abs(a.centre[axis] - b.centre[axis]) - a.half[axis] - b.half[axis], 0.0);
    if (norm2(gap) <= maths::square(near_.model.metals->reach(near_.method.skin))) kept_for_metals[partner] = true;
  }

  void gather(std::size_t block) {
    const std::size_t at = candidates_.count;
    for (int axis = 0; axis < 3; ++axis) {
      std::copy_n(boxes_[block].centre[axis], block_segments, candidates_.centre[axis] + at);
      std::copy_n(boxes_[block].half[axis], block_segments, candidates_.half[axis] + at);
    }
    std::copy_n(&tiles_[block * block_segments], block_segments, candidates_.tiles + at);
    candidates_.count = at + block_segments;
  }

  SegmentExclusions exclusions_of(std::uint32_t slot, std::uint32_t sites) {
    SegmentExclusions exclusions;
    far_.clear();
    for (std::uint32_t site = 0; site < sites && near_.labels.places != nullptr; ++site) {
      const std::uint32_t number = near_.labels.roles[slot + site];
      const Role& role = near_.model.catalogue.role(number);
      if (role.exclusion_span > 0) exclusions.places = near_.labels.places;
      exclusions.near[site] = static_cast<std::int32_t>(role.near_exclusions);
      if (role.exclusion_span < Role::least_far) continue;
      std::size_t count = 0;
      for (const std::int32_t offset : near_.model.catalogue.exclusions(number)) {
        if (std::abs(offset) < Role::least_far) continue;
        if (count == far_.size()) far_.emplace_back().fill(SegmentExclusions::no_offset);
        far_[count++][site] = offset;
      }
    }
    exclusions.far = far_;
    return exclusions;
  }

  /// Uses up the candidates. With itself, the block's own segments are the first of them.
  void add_rows(std::uint32_t block, Sharing sharing, bool with_itself) {
    if (candidates_.count == 0) return;
    if (const std::size_t most = count_ + candidates_.count * block_segments; most > list_.tiles.size())
      list_.tiles.resize(most + most / 16);
    const SegmentBoxes& boxes = boxes_[block];
    for (std::uint32_t segment = 0; segment * segment_size < near_.halo.blocks[block].size; ++segment) {
      if (with_itself && segment > 0) candidates_.tiles[segment - 1].mask = 0;
      if (with_itself) candidates_.tiles[segment].mask &= with_later_partners;
      const Tile& own = tiles_[block * block_segments + segment];
      const BlockBox box{{boxes.centre[0][segment], boxes.centre[1][segment], boxes.centre[2][segment]},
                         {boxes.half[0][segment], boxes.half[1][segment], boxes.half[2][segment]}};
      const std::uint32_t sites = sites_in_segment(near_.halo.blocks[block], segment);
      // A block is frozen only if its whole molecule is.
      const SegmentExclusions exclusions =
          sharing == Sharing::frozen ? SegmentExclusions() : exclusions_of(own.slot, sites);
      const std::uint32_t begin = count_;
      count_ += tiles_near(near_.method.simd, near_.slots, own.slot, box, with_row_sites(sites), candidates_,
                           exclusions, reach2_, list_.tiles.data() + count_);
      if (count_ > begin) list_.rows.push_back({own.slot, begin, count_, own.pattern, sharing});
    }
    candidates_.count = 0;
  }

  const Neighbourhood& near_;
  TileList& list_;
  float reach2_;
  std::span<SegmentBoxes> boxes_;
  std::span<Tile> tiles_;         ///< for each segment, the tile that has it as the partner
  std::array<bool, 3> occurs_{};  ///< by sharing
  std::span<bool> bare_;          ///< by block; empty without metals
  CandidateSegments candidates_{};
  std::vector<SegmentExclusions::BySite> far_;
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
    kept_for_metals_ = std::move(lister.kept_for_metals);
  }

  bool mark_listed(std::span<std::uint8_t> segments) const override {
    for (const Tile& tile : std::span(list_.tiles.data(), list_.tiles.size())) segments[tile.slot / segment_size] = 1;
    for (std::size_t block = 0; block < kept_for_metals_.size(); ++block) {
      if (kept_for_metals_[block]) std::fill_n(&segments[block * block_segments], block_segments, 1);
    }
    return true;
  }

  void renumber(std::span<const std::uint32_t> slots) override {
    for (Tile& tile : std::span(list_.tiles.data(), list_.tiles.size())) tile.slot = slots[tile.slot / segment_size];
  }

  bool sum(const Neighbourhood& /*near*/, const PairJob& job) override { return sum_tiles(job, list_); }

  /// A row of tiles at a time, as lists of partners.
  std::optional<std::array<std::uint32_t, 2>> sum_wide(const Neighbourhood& near, const PairJob& job,
                                                       std::vector<Spill>& spills) const override {
    const Workspace::Scope scope(job.workspace);
    const std::span<std::uint32_t> slots = job.workspace.take<std::uint32_t>(near.slots.size());
    std::iota(slots.begin(), slots.end(), 0);
    const std::span<std::int32_t> keys = job.workspace.take_filled<std::int32_t>(slots.size(), 0);
    for (const TileRow& row : list_.rows) {
      for (std::uint32_t at = row.begin; at < row.end && row.sharing == Sharing::mirrored; ++at)
        std::fill_n(&keys[list_.tiles[at].slot], segment_size, SiteOrder::mirrored);
    }
    PartnerList batch;
    auto row = list_.rows.begin();
    const ListSource lists = [&] { return row == list_.rows.end() ? nullptr : &list_partners(*row++, batch); };
    return sum_partners_wide(job, {slots, keys, {}}, lists, spills);
  }

 private:
  const PartnerList& list_partners(const TileRow& row, PartnerList& list) const {
    list.rows.clear();
    list.partners.resize(std::size_t{tile_size} * (row.end - row.begin));
    std::uint32_t count = 0;
    for (std::uint32_t i = 0; i < segment_size; ++i) {
      const std::uint32_t begin = count;
      for (const Tile& tile : std::span(list_.tiles.data() + row.begin, row.end - row.begin)) {
        for (std::uint32_t j = 0; j < segment_size; ++j) {
          list.partners[count] = static_cast<std::int32_t>(tile.slot + j);
          count += tile.mask >> (i * segment_size + j) & 1U;
        }
      }
      list.rows.push_back({row.slot + i, begin, count});
    }
    return list;
  }

  TileList list_;
  TilePatterns patterns_;
  std::vector<bool> kept_for_metals_;
};

}  // namespace

std::unique_ptr<PairSearch> make_tile_search() { return std::make_unique<TileSearch>(); }

}  // namespace cetane::detail
