// The distance tests of the three culling levels. Lengths are in coarse quanta unless they are said not to be.
#pragma once

#include <span>

#include "cetane/engine_settings.hpp"
#include "framework/kernels/pair_kernels.hpp"

namespace cetane::detail {

using Float3 = std::array<float, 3>;

/// Bounding boxes side by side, in the run's length units.
struct BoxColumns {
  Axes<const float> centre, half;
  const std::int32_t* labels;
};

struct Range {
  std::uint32_t begin, end;
};

/// Level 1: appends the labels of the boxes in `ranges` that come within reach of one box. Returns their count.
std::size_t boxes_near(Simd simd, const BoxColumns& boxes, std::span<const Range> ranges, Float3 centre, Float3 half,
                       float reach2, std::int32_t* labels);

/// The bounding boxes of one block's segments, by axis. An empty segment's is out of everything's reach.
struct alignas(16) SegmentBoxes {
  std::int32_t centre[3][block_segments];
  float half[3][block_segments];
};

/// Fills in every segment; the caller knows which are empty.
void bound_segments(Simd simd, const Slots& slots, std::span<SegmentBoxes> boxes);

/// Level 2 for tiles: for each partner block, sets bit 4 i + j if the block's segment i is within reach of its j.
void segments_near(Simd simd, const SegmentBoxes* boxes, std::size_t block, std::span<const std::int32_t> partners,
                   float reach2, std::uint16_t* near);

struct BlockBox {
  std::array<std::int32_t, 3> centre;
  Float3 half;
};

/// Level 2 for sites: for each partner block, sets bit i if the block's site i is within reach of its box.
void sites_near_boxes(Simd simd, const Slots& slots, const BlockBox* boxes, std::size_t block,
                      std::span<const std::int32_t> partners, float reach2, std::uint16_t* near);

struct Nearness {
  float nearest2;
  std::uint32_t within_reach;  ///< one bit a slot
};

/// Level 3 for one site against a block.
Nearness site_near_sites(Simd simd, const Slots& slots, std::size_t slot, std::size_t block, float reach2);

/// Level 3 for tiles: moves those with a pair within reach to the front of each row, and sets `near_end` behind them.
void sort_out_tiles(Simd simd, const Slots& slots, std::span<TileRow> rows, Tile* tiles, float reach2, Workspace& workspace);

/// The square of the farthest that any of the first `count` slots lies from where it was.
float farthest_move2(Simd simd, Axes<const std::int32_t> now, Axes<const std::int32_t> before, std::size_t count);

}  // namespace cetane::detail
