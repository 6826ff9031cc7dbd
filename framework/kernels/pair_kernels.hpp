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

struct PairJob {
  const PairModel& model;
  Simd simd;
  Slots& slots;            ///< forces are added to
  std::size_t slot_count;  ///< no force is wanted beyond
  bool frozen_forces;      ///< whether anyone will read the forces on frozen blocks
  PairTally* tally;        ///< added to, if given
  Workspace& workspace;
};

/// Who gets a pair's force.
enum class Sharing : std::uint8_t {
  mutual,
  frozen,    ///< the partner does not move
  mirrored,  ///< the partner's domain computes the pair too
};

struct Tile {
  std::uint32_t slot;     ///< where the partner segment begins
  std::uint16_t mask;     ///< the lanes that hold a pair
  std::uint16_t pattern;  ///< of the partner's classes
};

/// The tiles of one segment; there is at least one.
struct TileRow {
  std::uint32_t slot;
  std::uint32_t begin, end;
  std::uint16_t pattern;
  Sharing sharing;
};

struct TileList {
  std::vector<TileRow> rows;
  Column<Tile> tiles;  ///< two more follow the last row, which the kernel reads and does not use
  /// For each two patterns, one vector a coefficient. With too many patterns the count is 0, and lanes look theirs up.
  std::size_t patterns = 0;
  InPrecision<Column> coefficients;
};

/// Each of these fails, and leaves rubbish, if a sum outgrows its lane. `sum_partners_wide` then gives the answer.
[[nodiscard]] bool sum_tiles(const PairJob& job, const TileList& list);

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
