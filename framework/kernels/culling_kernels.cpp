#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/culling_kernels.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/culling_kernels.hpp"
#include "framework/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

/// The squared distance between two boxes, from the separation of their centres and the sum of their half edges.
HWY_INLINE Vec<float> gap2(const Triple<float>& apart, const Triple<float>& halves) {
  const Vec<float> zero = all(0.0F);
  const Triple<float> gap{hn::Max(hn::Abs(apart.x) - halves.x, zero), hn::Max(hn::Abs(apart.y) - halves.y, zero),
                          hn::Max(hn::Abs(apart.z) - halves.z, zero)};
  return dot(gap, gap);
}

template <class T>
HWY_INLINE Triple<T> all_of(const std::array<T, 3>& vector) {
  return {all(vector[0]), all(vector[1]), all(vector[2])};
}

template <class T>
HWY_INLINE Axes<const T> axes_of(const T (&rows)[3][block_segments]) {
  return {rows[0], rows[1], rows[2]};
}

std::size_t boxes_near(const BoxColumns& columns, std::span<const Range> ranges, Float3 centre, Float3 half, float reach2,
                       std::int32_t* labels) {
  const BoxColumns boxes = columns;
  const Triple<float> centres = all_of(centre);
  const Triple<float> halves = all_of(half);
  std::size_t count = 0;
  for (const Range range : ranges) {
    for (std::size_t at = range.begin; at < range.end; at += lanes<float>) {
      const Vec<float> apart2 = gap2(minus(load(boxes.centre, at), centres), plus(load(boxes.half, at), halves));
      const Mask<float> listed = hn::FirstN(Tag<float>(), std::min<std::size_t>(range.end - at, lanes<float>));
      count += append_lanes(load(boxes.labels + at), hn::And(listed, hn::Lt(apart2, all(reach2))), labels + count);
    }
  }
  return count;
}

void bound_segments(const Slots& slots, std::span<SegmentBoxes> boxes) {
  const hn::CappedTag<std::int32_t, block_segments> tag;
  const hn::Rebind<float, decltype(tag)> reals;
  for (int axis = 0; axis < 3; ++axis) {
    const std::int32_t* from = slots.coarse[axis].data();
    for (SegmentBoxes& block : boxes) {
      for (std::size_t segment = 0; segment < block_segments; segment += hn::MaxLanes(tag)) {
        hn::Vec<decltype(tag)> first, b, c, d;
        hn::LoadInterleaved4(tag, from + segment * segment_size, first, b, c, d);
        // Coordinates wrap, so only their differences can be compared.
        const auto lo = hn::Min(hn::Min(b - first, c - first), hn::Min(d - first, hn::Zero(tag)));
        const auto hi = hn::Max(hn::Max(b - first, c - first), hn::Max(d - first, hn::Zero(tag)));
        const auto middle = hn::ShiftRight<1>(lo + hi);
        hn::StoreU(first + middle, tag, block.centre[axis] + segment);
        hn::StoreU(hn::ConvertTo(reals, hi - middle), reals, block.half[axis] + segment);
      }
      from += block_size;
    }
  }
}

void segments_near(const SegmentBoxes* boxes, std::size_t block, std::span<const std::int32_t> partners, float reach2,
                   std::uint16_t* near) {
  for (std::size_t lane = 0; lane < tile_size; lane += lanes<float>) {
    const Triple<std::int32_t> centres = row_lanes(axes_of(boxes[block].centre), 0, lane);
    const Triple<float> halves = row_lanes(axes_of(boxes[block].half), 0, lane);
    for (std::size_t k = 0; k < partners.size(); ++k) {
      const SegmentBoxes& partner = boxes[partners[k]];
      const Vec<float> apart2 = gap2(separation<float>(centres, partner_lanes(axes_of(partner.centre), 0, lane)),
                                     plus(halves, partner_lanes(axes_of(partner.half), 0, lane)));
      near[k] = static_cast<std::uint16_t>((lane == 0 ? 0 : near[k]) | bits_of<float>(hn::Lt(apart2, all(reach2))) << lane);
    }
  }
}

void sites_near_boxes(const Slots& slots, const BlockBox* boxes, std::size_t block, std::span<const std::int32_t> partners,
                      float reach2, std::uint16_t* near) {
  for (std::size_t lane = 0; lane < block_size; lane += lanes<float>) {
    const Triple<std::int32_t> sites = load(slots.coarse.axes(), block * block_size + lane);
    for (std::size_t k = 0; k < partners.size(); ++k) {
      const BlockBox& box = boxes[partners[k]];
      const Vec<float> apart2 = gap2(separation<float>(sites, all_of(box.centre)), all_of(box.half));
      near[k] = static_cast<std::uint16_t>((lane == 0 ? 0 : near[k]) | bits_of<float>(hn::Lt(apart2, all(reach2))) << lane);
    }
  }
}

Nearness site_near_sites(const Slots& slots, std::size_t slot, std::size_t block, float reach2) {
  const Triple<std::int32_t> site = all(slots.coarse.axes(), slot);
  Vec<float> nearest2 = all(std::numeric_limits<float>::max());
  std::uint32_t within_reach = 0;
  for (std::size_t lane = 0; lane < block_size; lane += lanes<float>) {
    const Vec<float> apart2 = distance2(site, load(slots.coarse.axes(), block * block_size + lane));
    nearest2 = hn::Min(nearest2, apart2);
    within_reach |= bits_of<float>(hn::Lt(apart2, all(reach2))) << lane;
  }
  return {hn::GetLane(hn::MinOfLanes(Tag<float>(), nearest2)), within_reach};
}

void sort_out_tiles(const Slots& slots, std::span<TileRow> rows, Tile* tiles, float reach2, Workspace& workspace) {
  constexpr std::size_t parts = tile_size / lanes<float>;
  const Axes<const std::int32_t> positions = slots.coarse.axes();
  std::uint32_t longest = 0;
  for (const TileRow& row : rows) longest = std::max(longest, row.end - row.begin);
  Tile* const far = workspace.take<Tile>(longest).data();
  for (TileRow& row : rows) {
    Triple<std::int32_t> sites[parts];
    for (std::size_t part = 0; part < parts; ++part) sites[part] = row_lanes(positions, row.slot, part * lanes<float>);
    const std::size_t end = row.end;
    std::size_t near_end = row.begin;
    for (std::size_t at = row.begin; at < end; ++at) {
      const Tile tile = tiles[at];
      std::uint32_t near = 0;
      for (std::size_t part = 0; part < parts; ++part) {
        const Vec<float> apart2 = distance2(sites[part], partner_lanes(positions, tile.slot, part * lanes<float>));
        near |= bits_of<float>(hn::Lt(apart2, all(reach2))) << (part * lanes<float>);
      }
      // Written to both places and counted in one, since a branch here cannot be predicted.
      tiles[near_end] = far[at - near_end] = tile;
      near_end += (near & tile.mask) != 0 ? 1 : 0;
    }
    std::copy_n(far, end - near_end, tiles + near_end);
    row.near_end = static_cast<std::uint32_t>(near_end);
  }
}

float farthest_move2(Axes<const std::int32_t> now, Axes<const std::int32_t> before, std::size_t count) {
  Vec<float> farthest2 = all(0.0F);
  for (std::size_t at = 0; at < count; at += lanes<float>) farthest2 = hn::Max(farthest2, distance2(load(now, at), load(before, at)));
  return hn::GetLane(hn::MaxOfLanes(Tag<float>(), farthest2));
}

}  // namespace
}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cetane::detail {

std::size_t boxes_near(Simd simd, const BoxColumns& boxes, std::span<const Range> ranges, Float3 centre, Float3 half,
                       float reach2, std::int32_t* labels) {
  return CETANE_KERNEL(simd, boxes_near)(boxes, ranges, centre, half, reach2, labels);
}

void bound_segments(Simd simd, const Slots& slots, std::span<SegmentBoxes> boxes) {
  CETANE_KERNEL(simd, bound_segments)(slots, boxes);
}

void segments_near(Simd simd, const SegmentBoxes* boxes, std::size_t block, std::span<const std::int32_t> partners,
                   float reach2, std::uint16_t* near) {
  CETANE_KERNEL(simd, segments_near)(boxes, block, partners, reach2, near);
}

void sites_near_boxes(Simd simd, const Slots& slots, const BlockBox* boxes, std::size_t block,
                      std::span<const std::int32_t> partners, float reach2, std::uint16_t* near) {
  CETANE_KERNEL(simd, sites_near_boxes)(slots, boxes, block, partners, reach2, near);
}

Nearness site_near_sites(Simd simd, const Slots& slots, std::size_t slot, std::size_t block, float reach2) {
  return CETANE_KERNEL(simd, site_near_sites)(slots, slot, block, reach2);
}

void sort_out_tiles(Simd simd, const Slots& slots, std::span<TileRow> rows, Tile* tiles, float reach2, Workspace& workspace) {
  const Workspace::Scope scope(workspace);
  CETANE_KERNEL(simd, sort_out_tiles)(slots, rows, tiles, reach2, workspace);
}

float farthest_move2(Simd simd, Axes<const std::int32_t> now, Axes<const std::int32_t> before, std::size_t count) {
  return CETANE_KERNEL(simd, farthest_move2)(now, before, count);
}

}  // namespace cetane::detail
#endif
