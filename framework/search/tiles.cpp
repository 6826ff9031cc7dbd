// The tile search: the three culling levels with a skin, whose survivors are kept.
#include <algorithm>
#include <bit>
#include <numeric>

#include "framework/search/tile_lister.hpp"

namespace cetane::detail {
namespace {

/// Whether the list's pairs cost less one by one than its tiles do.
bool is_sparse(const TileList& list, const Neighbourhood& near) {
  // Cycles, as measured for Lennard-Jones in mixed precision. A costlier law favours single pairs all the more.
  constexpr double a_row = 80, a_tile = 23, half_a_tile = 17, a_listed_pair = 1.3, a_pair_inside = 9;
  constexpr std::size_t one_row_in = 23;
  const double share_inside =
      maths::pow(near.model.cutoff() / near.model.reach(near.method.skin), near.model.box.dimensions);
  const double a_pair = a_listed_pair + a_pair_inside * share_inside;
  double saving = 0;
  for (std::size_t number = 0; number < list.rows.size(); number += one_row_in) {
    const TileRow& row = list.rows[number];
    saving += a_row + (row.sites == TileRow::Sites::all ? a_tile : half_a_tile) * row.count;
    for (const Tile tile : list.of(row)) saving -= a_pair * std::popcount(tile.mask);
  }
  // An entry must hold a slot and a place in a block.
  return saving > 0 && near.slots.size() < INT32_MAX / block_size;
}

class TileSearch final : public PairSearch {
 public:
  void build(const Neighbourhood& near, Workspace& workspace) override {
    kept_for_metals_ = list_tiles(near, patterns_, list_, workspace);
  }

  bool mark_listed(std::span<std::uint8_t> segments) const override {
    for (const TileRow& row : list_.rows) {
      std::uint8_t* const from_base = &segments[row.base / segment_size];
      for (const Tile tile : list_.of(row)) from_base[tile.segment] = 1;
    }
    for (std::size_t block = 0; block < kept_for_metals_.size(); ++block) {
      if (kept_for_metals_[block]) std::fill_n(&segments[block * block_segments], block_segments, 1);
    }
    return true;
  }

  /// No two segments come to lie farther apart, so a tile's number still fits its bits.
  void renumber(std::span<const std::uint32_t> slots) override {
    for (TileRow& row : list_.rows) {
      const std::uint32_t* const from_base = &slots[row.base / segment_size];
      const std::uint32_t base = row.base = *from_base;
      for (Tile& tile : std::span(&list_.tiles[row.begin], row.count))
        tile.segment = static_cast<std::uint16_t>((from_base[tile.segment] - base) / segment_size);
    }
    for (std::size_t segment = 0; segment < slots.size(); ++segment)
      list_.pattern_of[slots[segment] / segment_size] = list_.pattern_of[segment];
  }

  void finish(const Neighbourhood& near) override {
    is_sparse_ = is_sparse(list_, near);
    if (is_sparse_) list_sparsely(near.method.simd, list_, sparse_);
  }

  bool sum(const Neighbourhood& near, const PairJob& job) override {
    if (!is_sparse_) return sum_tiles(job, list_);
    const std::size_t slots_read = near.part == Part::local ? near.halo.own * block_size : near.slots.size();
    return sum_sparse(job, sparse_, slots_read, near.model.in_quanta2(near.model.reach(0)));
  }

  /// A row of tiles at a time, as lists of partners.
  std::optional<std::array<std::uint32_t, 2>> sum_wide(const Neighbourhood& near, const PairJob& job,
                                                       std::vector<Spill>& spills) const override {
    const Workspace::Scope scope(job.workspace);
    const std::span<std::uint32_t> slots = job.workspace.take<std::uint32_t>(near.slots.size());
    std::iota(slots.begin(), slots.end(), 0);
    const std::span<std::int32_t> keys = job.workspace.take_filled<std::int32_t>(slots.size(), 0);
    for (const TileRow& row : list_.rows) {
      if (row.sharing != Sharing::mirrored) continue;
      for (const Tile tile : list_.of(row))
        std::fill_n(&keys[row.base + tile.offset()], segment_size, SiteOrder::mirrored);
    }
    PartnerList batch;
    auto row = list_.rows.begin();
    const ListSource lists = [&] { return row == list_.rows.end() ? nullptr : &list_partners(*row++, batch); };
    return sum_partners_wide(job, {slots, keys, {}}, lists, spills);
  }

 private:
  const PartnerList& list_partners(const TileRow& row, PartnerList& list) const {
    list.rows.clear();
    list.partners.resize(std::size_t{tile_size} * row.count);
    std::uint32_t count = 0;
    for (std::uint32_t i = 0; i < segment_size; ++i) {
      const std::uint32_t begin = count;
      for (const Tile tile : list_.of(row)) {
        for (std::uint32_t j = 0; j < segment_size; ++j) {
          list.partners[count] = static_cast<std::int32_t>(row.base + tile.offset() + j);
          count += std::uint32_t{tile.mask} << row.first_lane() >> (i * segment_size + j) & 1U;
        }
      }
      list.rows.push_back({row.slot + i, begin, count});
    }
    return list;
  }

  TileList list_;
  SparseList sparse_;
  bool is_sparse_ = false;
  TilePatterns patterns_;
  std::vector<bool> kept_for_metals_;
};

}  // namespace

std::unique_ptr<PairSearch> make_tile_search() { return std::make_unique<TileSearch>(); }

}  // namespace cetane::detail
