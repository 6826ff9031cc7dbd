// The kernels that sum pair forces. All of them go through one pair function, in pair_function-inl.hpp.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "cetane/engine_settings.hpp"
#include "cetane/exact_sum.hpp"
#include "framework/forces/pair_model.hpp"
#include "framework/kernels/layout.hpp"
#include "framework/support/workspace.hpp"
#include "framework/system/species.hpp"

namespace cetane::detail {

/// Energy, the virial's six parts and Coulomb's energy, in their quanta. Each pair counts twice, or once in each of two
/// domains.
using PairTally = std::array<Int128, 8>;
inline constexpr std::size_t coulomb_part = 7;

struct SlotRange {
  std::size_t begin, end;
};

struct PairJob {
  const PairModel& model;
  Simd simd;
  Slots& slots;  ///< forces are added to
  /// No force is wanted on the others.
  std::array<SlotRange, 2> wanted;
  bool frozen_forces;  ///< whether anyone will read the forces on frozen blocks
  PairTally* tally;    ///< added to, if given
  Workspace& workspace;
};

/// Who gets a pair's force.
enum class Sharing : std::uint8_t {
  mutual,
  frozen,    ///< the partner does not move
  mirrored,  ///< the partner's domain computes the pair too
};

/// The search moves tiles about as words, which may therefore alias them.
struct [[gnu::may_alias]] alignas(4) Tile {
  std::uint16_t segment;  ///< the partner, counted from the row's `base`
  std::uint16_t mask;     ///< the lanes that hold a pair, from the row's first lane on

  std::size_t offset() const { return std::size_t{segment} * segment_size; }
};

/// Tiles of one segment, or of its first or last two sites; there is at least one.
struct TileRow {
  enum class Sites : std::uint8_t { all, first_two, last_two };

  std::uint32_t slot;
  std::uint32_t base;  ///< a slot
  std::uint32_t begin;
  std::uint16_t count;
  Sharing sharing;
  Sites sites;

  std::size_t first_lane() const { return sites == Sites::last_two ? tile_size / 2 : 0; }
  std::size_t end_lane() const { return sites == Sites::first_two ? tile_size / 2 : tile_size; }
};

struct TileList {
  static constexpr std::size_t pattern_unit = 8;  ///< which an address can be scaled by for free

  std::span<const Tile> of(const TileRow& row) const { return {tiles.data() + row.begin, row.count}; }

  std::vector<TileRow> rows;
  Column<Tile> tiles;  ///< the kernel reads two past each row, as if they were the row's, and does not use them
  /// By segment: how far into a row of `coefficients` those of its classes' pattern lie, in `pattern_unit` bytes.
  Column<std::uint16_t> pattern_of;
  /// For each two patterns, one vector a coefficient. With too many patterns the count is 0, and lanes look theirs up.
  std::size_t patterns = 0;
  InPrecision<Column> coefficients;
};

/// Whether its vectors hold a whole tile. If not, its rows must be halves, so that it need not compute an empty one.
bool takes_whole_tiles(Simd simd, bool is_double);

/// Each of these fails, and leaves rubbish, if a sum outgrows its lane. `sum_partners_wide` then gives the answer.
[[nodiscard]] bool sum_tiles(const PairJob& job, const TileList& list);

/// Pairs one by one, for lists whose tiles would be nearly empty.
struct SparseList {
  /// A block's worth of entries, whose first sites all lie in one block.
  struct Group {
    std::uint32_t slot;    ///< where that block begins
    std::uint32_t filled;  ///< one bit an entry
  };

  Column<Group> groups;
  Column<std::int32_t>
      entries;  ///< the partner's slot times the size of a block, plus the first site's place in its block
  std::size_t first_mirrored = 0;  ///< group
};

void list_sparsely(Simd simd, const TileList& tiles, SparseList& list);
/// It reads the first `slots_read` slots. `reach2` covers every cutoff, in coarse quanta.
[[nodiscard]] bool sum_sparse(const PairJob& job, const SparseList& list, std::size_t slots_read, float reach2);

/// The sites of a search that takes one key site at a time, in that search's order.
struct SiteOrder {
  /// A pair is computed if its lower key is even; by the other domain as well if its higher key is `mirrored` or more.
  enum Key : std::int32_t { passive = 1, imported = 2, per_rank = 4, mirrored = 1 << 30 };

  std::span<const std::uint32_t> slots;
  std::span<const std::int32_t> keys;
  SlotLabels labels;  ///< in this order
  const Catalogue* catalogue = nullptr;
  bool imported_only = false;  ///< leave out pairs of two own sites
};

/// A key site and consecutive partners, as places in a SiteOrder. Runs of one key site follow each other.
struct Run {
  std::uint32_t site, begin, end;
};

/// Finds runs a few at a time, so that no list is stored.
class RunSource {
 public:
  virtual ~RunSource() = default;
  /// Empty at the end.
  virtual std::span<const Run> next() = 0;
};

/// Partners by key site, as places in a SiteOrder.
struct PartnerList {
  std::vector<Run> rows;  ///< each a stretch of `partners`
  Column<std::int32_t> partners;
};

/// Culling level 3: keeps the pairs of runs that are within reach, not excluded, and this domain's to compute.
/// It lives in a workspace.
struct PartnerFilter {
  /// `reach2` is in coarse quanta.
  PartnerFilter(Simd simd, const Slots& slots, const SiteOrder& order, float reach2, Workspace& workspace);
  void append(std::span<const Run> runs, PartnerList& list) const;

  Simd simd;
  SiteOrder order;
  float reach2;
  Axes<const std::int32_t> positions{};
};

/// Gives lists until it gives none.
using ListSource = std::function<const PartnerList*()>;

[[nodiscard]] bool sum_partners(const PairJob& job, const SiteOrder& order, const ListSource& lists);

/// A force too large for a slot, which goes to its site apart.
struct Spill {
  std::uint32_t slot;
  std::array<Int128, 3> force;
};

/// As `sum_partners`, slowly, for forces of any size. Gives the slots of a pair whose force is not finite, if any.
std::optional<std::array<std::uint32_t, 2>> sum_partners_wide(const PairJob& job, const SiteOrder& order,
                                                              const ListSource& lists, std::vector<Spill>& spills);

}  // namespace cetane::detail
