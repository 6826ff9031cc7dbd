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

struct BlockBox {
  std::array<std::int32_t, 3> centre;
  Float3 half;
};

/// The segments of the blocks that passed level 1, side by side.
struct CandidateSegments {
  Axes<std::int32_t> centre;
  Axes<float> half;
  Tile* tiles;
  Tile* scratch;
  std::size_t base;  ///< the slot that the tiles count from
  std::size_t count;
  std::size_t related;  ///< only so many, from the first on, may hold a site that is excluded
};

/// The partners that a segment's sites do not pair with, as offsets in their molecules.
struct SegmentExclusions {
  using BySite = std::array<std::int32_t, segment_size>;
  const std::int32_t* places = nullptr;  ///< by slot; null if there are none
  alignas(16) BySite near{};             ///< as `Role::near_exclusions`
  std::span<const BySite> far;           ///< all others, filled up with `no_offset`
  static constexpr std::int32_t no_offset = INT32_MIN;
};

/// Where the tiles of a segment go: all to `ends[0]`, or if there is a second, the halves of its last two sites there.
/// Each end is moved on, and one more tile may be written behind it.
using TileEnds = std::array<Tile*, 2>;

/// Levels 2 and 3 for the segment at `slot`: appends the candidates whose box is within reach of its box, and that
/// have a pair within reach among the lanes of `filled` that is not excluded. Their masks have just those pairs.
void tiles_near(Simd simd, const Slots& slots, std::size_t slot, const BlockBox& box, std::uint16_t filled,
                const CandidateSegments& candidates, const SegmentExclusions& exclusions, float reach2, TileEnds& ends);

/// Level 2 for sites: for each partner block, sets bit i if the block's site i is within reach of its box.
void sites_near_boxes(Simd simd, const Slots& slots, const BlockBox* boxes, std::size_t block,
                      std::span<const std::int32_t> partners, float reach2, std::uint16_t* near);

struct Nearness {
  float nearest2;
  std::uint32_t within_reach;  ///< one bit a slot
};

/// Level 3 for one site against a block.
Nearness site_near_sites(Simd simd, const Slots& slots, std::size_t slot, std::size_t block, float reach2);

/// The square of the farthest that any of the first `count` slots lies from where it was.
float farthest_move2(Simd simd, Axes<const std::int32_t> now, Axes<const std::int32_t> before, std::size_t count);

}  // namespace cetane::detail
