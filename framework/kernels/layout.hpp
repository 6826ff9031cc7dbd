// How sites are laid out for the kernels.
//
// A block is up to 16 sites that lie close together: a short molecule, a piece of a long one, or several small ones.
// It fills 16 slots, as four segments of four. A tile is the 16 pairs between two segments.
#pragma once

#include <cstdint>

#include "cetane/geometry.hpp"
#include "framework/forces/pair_classes.hpp"
#include "framework/support/column.hpp"

namespace cetane::detail {

inline constexpr std::uint32_t segment_size = 4;
inline constexpr std::uint32_t block_segments = 4;
inline constexpr std::uint32_t block_size = segment_size * block_segments;
inline constexpr std::uint32_t tile_size = segment_size * segment_size;

/// A run of one domain's sites. Each of them counts in the periodic image that is nearest to `centre`.
struct Block {
  Vec3 centre, half;  ///< its bounding box, as of the last rebuild
  std::uint32_t first = 0;
  std::uint8_t size = 0;
  bool frozen = false;
};

/// What the pair kernels read and write, for a domain's own blocks and then its imports.
/// A block's spare slots repeat its last site.
struct Slots {
  std::size_t size() const { return classes.size(); }

  Columns<std::int32_t> coarse;  ///< positions for all searches, and for forces in mixed precision
  Columns<std::int64_t> fine;    ///< positions for forces in double precision
  Column<PairClass> classes;
  InPrecision<Column> charges;  ///< scaled as the kernels want them; none unless charges act
  Columns<std::int64_t> force;
};

/// What the searches need to leave out pairs that are bonded closely, by slot. Null if there are none.
struct SlotLabels {
  const std::int32_t* places = nullptr;  ///< in the list of all molecules' sites, so that differences are offsets
  const std::uint32_t* roles = nullptr;
};

}  // namespace cetane::detail
