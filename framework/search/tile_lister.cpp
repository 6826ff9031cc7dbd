#include "framework/search/tile_lister.hpp"

#include <algorithm>
#include <cstring>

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

/// A row's partners all lie in one page of so many blocks, so that a tile, and a row's count of them, need few bits.
constexpr std::uint32_t page_blocks = 8192;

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
    list.pattern_of.resize(tiles_.size());
    patterns.assign(near.model.pairs, near.slots.classes.data(), {list.pattern_of.data(), tiles_.size()}, list);
    for (std::uint32_t segment = 0; segment < tiles_.size(); ++segment) {
      const std::uint32_t sites =
          sites_in_segment(near.halo.blocks[segment / block_segments], segment % block_segments);
      tiles_[segment] = {static_cast<std::uint16_t>(segment % (page_blocks * block_segments)), with_partners(sites)};
      if (sites == 0) boxes_[segment / block_segments].half[0][segment % block_segments] = out_of_reach;
    }
    std::size_t most = 0;
    for (std::size_t block = 0; block < near.halo.moving; ++block)
      most = std::max(most, block_segments * (near.halo.partners_of(block).size() + 1));
    candidates_ = {workspace.take_axes<std::int32_t>(most),
                   workspace.take_axes<float>(most),
                   workspace.take<Tile>(most).data(),
                   workspace.take<Tile>(most).data(),
                   0,
                   0,
                   0};
    for (std::int32_t*& blocks : sorted_) blocks = workspace.take<std::int32_t>(most / block_segments).data();
    if (!takes_whole_tiles(near.method.simd, near.model.is_double()))
      second_halves_ = workspace.take<Tile>(most).data();
    summarise_blocks(workspace);
    if (near.model.metals) find_bare_metals(workspace);
    for (const LocalBlock& block : near.halo.blocks) occurs_[static_cast<std::size_t>(block.sharing)] = true;
  }

  void add_rows(std::uint32_t block) {
    pages_.assign(1, block / page_blocks);
    if (has_pages()) {
      for (const std::int32_t partner : near_.halo.partners_of(block)) {
        if (std::ranges::count(pages_, partner / page_blocks) == 0) pages_.push_back(partner / page_blocks);
      }
    }
    const Places excluded = near_.labels.places == nullptr ? Places{} : places_excluded_by(block);
    for (const std::uint32_t page : pages_) {
      for (const Sharing sharing : {Sharing::mutual, Sharing::frozen, Sharing::mirrored}) {
        if (!occurs_[static_cast<std::size_t>(sharing)]) continue;
        const bool with_itself =
            sharing == Sharing::mutual && page == pages_[0] && near_.includes(block) && !is_bare(block);
        if (with_itself) gather(std::array{static_cast<std::int32_t>(block)});
        gather_partners(block, page, sharing, excluded);
        add_rows(block, sharing, with_itself);
      }
    }
  }

  void close() {
    list_.tiles.resize(count_);
    list_.tiles[count_] = list_.tiles[count_ + 1] = {};
  }

  /// By block: whether the metals' own list reads it, though no tile may.
  std::vector<bool> kept_for_metals;

 private:
  struct Places {
    bool meets(Places other) const { return (first <= other.last) & (other.first <= last); }
    std::int32_t first, last;
  };
  /// What is asked of a block for each of its many partners.
  struct Summary {
    Places places;
    Sharing sharing;
    bool is_included;
  };

  bool has_pages() const { return near_.blocks() > page_blocks; }
  bool is_bare(std::size_t block) const { return !bare_.empty() && bare_[block]; }

  void gather_partners(std::uint32_t block, std::uint32_t page, Sharing sharing, Places excluded) {
    // It counts in place of branching, which could not be predicted.
    std::array<std::size_t, 2> counts{};
    const auto [related, unrelated] = sorted_;
    for (const std::int32_t partner : near_.halo.partners_of(block)) {
      const Summary theirs = summaries_[partner];
      bool is_wanted = (theirs.sharing == sharing) & theirs.is_included & (partner / page_blocks == page);
      if (is_bare(block) && is_wanted && bare_[partner]) {
        keep_for_metals(block, partner);
        is_wanted = false;
      }
      const bool is_related = theirs.places.meets(excluded);
      related[counts[0]] = unrelated[counts[1]] = partner;
      counts[0] += (is_wanted & is_related) ? 1 : 0;
      counts[1] += (is_wanted & !is_related) ? 1 : 0;
    }
    gather({related, counts[0]});
    candidates_.base = std::size_t{page} * page_blocks * block_size;
    candidates_.related = candidates_.count;
    gather({unrelated, counts[1]});
  }

  /// Only blocks whose stretches of places meet can hold an excluded pair. A closed block has such pairs with none but
  /// itself, so its stretch is just its first place: its molecules' places may lie far apart.
  Places places_of(std::size_t block) const {
    const std::int32_t* const places = near_.labels.places + block * block_size;
    if (is_closed(block)) return {places[0], places[0]};
    Places all{places[0], places[0]};
    for (const std::int32_t place : std::span(places, near_.halo.blocks[block].size))
      all = {std::min(all.first, place), std::max(all.last, place)};
    return all;
  }

  void summarise_blocks(Workspace& workspace) {
    summaries_ = workspace.take<Summary>(near_.halo.blocks.size());
    for (std::size_t block = 0; block < summaries_.size(); ++block) {
      const bool has_places = near_.labels.places != nullptr && block < near_.blocks();
      summaries_[block] = {has_places ? places_of(block) : Places{}, near_.halo.blocks[block].sharing,
                           near_.includes(block)};
    }
  }

  /// Whether it holds whole molecules and nothing else.
  bool is_closed(std::size_t block) const {
    const Catalogue& catalogue = near_.model.catalogue;
    const std::uint32_t* const roles = near_.labels.roles + block * block_size;
    const std::uint32_t last = roles[near_.halo.blocks[block].size - 1];
    return near_.method.cut.piece == 0 && catalogue.offset_of(roles[0]) == 0 &&
           catalogue.offset_of(last) + 1 == catalogue.species_of(last).size;
  }

  Places places_excluded_by(std::size_t block) const {
    std::int32_t span = 0;
    for (const std::uint32_t role : std::span(near_.labels.roles + block * block_size, near_.halo.blocks[block].size))
      span = std::max(span, near_.model.catalogue.role(role).exclusion_span);
    const Places own = summaries_[block].places;
    return is_closed(block) ? own : Places{own.first - span, own.last + span};
  }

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

  void gather(std::span<const std::int32_t> blocks) {
    const CandidateSegments to = candidates_;
    const SegmentBoxes* const boxes = boxes_.data();
    const Tile* const tiles = tiles_.data();
    std::size_t at = to.count;
    for (const std::size_t block : blocks) {
      for (int axis = 0; axis < 3; ++axis) {
        std::memcpy(to.centre[axis] + at, boxes[block].centre[axis], sizeof boxes[block].centre[axis]);
        std::memcpy(to.half[axis] + at, boxes[block].half[axis], sizeof boxes[block].half[axis]);
      }
      std::memcpy(to.tiles + at, tiles + block * block_segments, block_segments * sizeof(Tile));
      at += block_segments;
    }
    candidates_.count = at;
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
    if (const std::size_t most = count_ + 2 * (candidates_.count + 2) * block_segments; most > list_.tiles.size())
      list_.tiles.resize(most + most / 16);
    const SegmentBoxes& boxes = boxes_[block];
    for (std::uint32_t segment = 0; segment * segment_size < near_.halo.blocks[block].size; ++segment) {
      if (with_itself && segment > 0) candidates_.tiles[segment - 1].mask = 0;
      if (with_itself) candidates_.tiles[segment].mask &= with_later_partners;
      const std::uint32_t slot = block * block_size + segment * segment_size;
      const BlockBox box{{boxes.centre[0][segment], boxes.centre[1][segment], boxes.centre[2][segment]},
                         {boxes.half[0][segment], boxes.half[1][segment], boxes.half[2][segment]}};
      const std::uint32_t sites = sites_in_segment(near_.halo.blocks[block], segment);
      // A block is frozen only if its whole molecule is.
      const SegmentExclusions exclusions =
          sharing == Sharing::frozen ? SegmentExclusions() : exclusions_of(slot, sites);
      TileEnds ends{list_.tiles.data() + count_, second_halves_};
      tiles_near(near_.method.simd, near_.slots, slot, box, with_row_sites(sites), candidates_, exclusions, reach2_,
                 ends);
      add_row(slot, sharing, second_halves_ != nullptr ? TileRow::Sites::first_two : TileRow::Sites::all, ends[0]);
      if (second_halves_ != nullptr)
        add_row(slot, sharing, TileRow::Sites::last_two,
                std::copy(second_halves_, ends[1], list_.tiles.data() + count_));
    }
    candidates_.count = 0;
  }

  void add_row(std::uint32_t slot, Sharing sharing, TileRow::Sites sites, Tile* end) {
    const auto count = static_cast<std::uint16_t>(end - list_.tiles.data() - count_);
    if (count == 0) return;
    list_.rows.push_back({slot, static_cast<std::uint32_t>(candidates_.base), count_, count, sharing, sites});
    // Counted from this row's base, the next row's tiles could lie past the last slot.
    count_ = static_cast<std::uint32_t>(std::fill_n(end, has_pages() ? 2 : 0, Tile{}) - list_.tiles.data());
  }

  const Neighbourhood& near_;
  TileList& list_;
  float reach2_;
  std::span<SegmentBoxes> boxes_;
  std::span<Tile> tiles_;                  ///< for each segment, the tile that has it as the partner
  std::array<bool, 3> occurs_{};           ///< by sharing
  std::span<bool> bare_;                   ///< by block; empty without metals
  std::span<Summary> summaries_;           ///< by block
  std::array<std::int32_t*, 2> sorted_{};  ///< the partners that may hold an excluded site, and the others
  Tile* second_halves_ = nullptr;
  std::vector<std::uint32_t> pages_;
  CandidateSegments candidates_{};
  std::vector<SegmentExclusions::BySite> far_;
  std::uint32_t count_ = 0;
};

}  // namespace

std::vector<bool> list_tiles(const Neighbourhood& near, TilePatterns& patterns, TileList& list, Workspace& workspace) {
  const Workspace::Scope scope(workspace);
  list.rows.clear();
  TileLister lister(near, patterns, list, workspace);
  for (std::uint32_t block = 0; block < near.halo.moving; ++block) lister.add_rows(block);
  lister.close();
  return std::move(lister.kept_for_metals);
}

}  // namespace cetane::detail
