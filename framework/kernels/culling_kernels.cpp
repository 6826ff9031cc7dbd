#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/culling_kernels.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/culling_kernels.hpp"
#include "framework/kernels/packing-inl.hpp"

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

/// Level 3 for the tiles of one segment: the lanes that are within reach.
class TileTest {
 public:
  HWY_INLINE TileTest(const Slots& slots, std::size_t slot, std::size_t base, float reach2)
      : positions_(slots.coarse.axes() + base), reach2_(all(reach2)) {
    for (std::size_t part = 0; part < parts; ++part)
      sites_[part] = row_lanes(slots.coarse.axes(), slot, part * lanes<float>);
  }

  HWY_INLINE std::uint32_t operator()(Tile tile) const {
    std::uint32_t near = 0;
    for (std::size_t part = 0; part < parts; ++part) {
      const Vec<float> apart2 = distance2(sites_[part], partner_lanes(positions_, tile.offset(), part * lanes<float>));
      near |= bits_of<float>(hn::Lt(apart2, reach2_)) << (part * lanes<float>);
    }
    return near;
  }

 private:
  static constexpr std::size_t parts = tile_size / lanes<float>;
  Axes<const std::int32_t> positions_;
  Vec<float> reach2_;
  Triple<std::int32_t> sites_[parts];
};

/// The lanes of one segment's tiles that hold an excluded pair.
class ExclusionTest {
 public:
  using Int = std::int32_t;

  HWY_INLINE ExclusionTest(const SegmentExclusions& exclusions, std::size_t slot, std::size_t base)
      : places_(exclusions.places + base), far_(exclusions.far) {
    for (std::size_t part = 0; part < parts; ++part) {
      own_[part] = row_lanes(exclusions.places + slot, part * lanes<Int>);
      near_[part] = row_lanes(exclusions.near.data(), part * lanes<Int>);
    }
  }

  HWY_INLINE std::uint32_t operator()(Tile tile) const {
    constexpr Int most_near = 15;
    std::uint32_t excluded = 0;
    for (std::size_t part = 0; part < parts; ++part) {
      const std::size_t lane = part * lanes<Int>;
      const Vec<Int> offset = partner_lanes(places_ + tile.offset(), lane) - own_[part];
      // Bit 0 is never set.
      const Vec<Int> bit = hn::IfThenZeroElse(hn::Gt(hn::Abs(offset), all(most_near)), offset + all(most_near + 1));
      Mask<Int> is_excluded = hn::TestBit(near_[part] >> bit, all<Int>(1));
      for (const SegmentExclusions::BySite& offsets : far_)
        is_excluded = hn::Or(is_excluded, hn::Eq(offset, row_lanes(offsets.data(), lane)));
      excluded |= bits_of<float>(hn::RebindMask(Tag<float>(), is_excluded)) << lane;
    }
    return excluded;
  }

 private:
  static constexpr std::size_t parts = tile_size / lanes<Int>;
  const Int* places_;
  std::span<const SegmentExclusions::BySite> far_;
  Vec<Int> own_[parts], near_[parts];
};

/// Keeps the tiles that have a pair within reach. It counts in place of branching, which could not be predicted.
template <class Excluded>
HWY_INLINE void keep_tiles(std::span<const Tile> passed, std::uint32_t filled, const TileTest& near,
                           const Excluded& excluded, TileEnds& ends) {
  const auto keep = [](Tile tile, std::uint32_t mask, Tile*& end) {
    tile.mask = static_cast<std::uint16_t>(mask);
    *end = tile;
    end += mask != 0 ? 1 : 0;
  };
  auto [first, second] = ends;
  const bool in_halves = second != nullptr;
  for (const Tile tile : passed) {
    const std::uint32_t mask = tile.mask & filled & ~excluded(tile) & near(tile);
    if (in_halves) {
      keep(tile, mask & 0x00ffU, first);
      keep(tile, mask >> tile_size / 2, second);
    } else {
      keep(tile, mask, first);
    }
  }
  ends = {first, second};
}

std::size_t boxes_near(const BoxColumns& columns, std::span<const Range> ranges, Float3 centre, Float3 half,
                       float reach2, std::int32_t* labels) {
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

void tiles_near(const Slots& slots, std::size_t slot, const BlockBox& box, std::uint16_t filled,
                const CandidateSegments& given, const SegmentExclusions& exclusions, float reach2, TileEnds& ends) {
  const CandidateSegments candidates = given;
  const Triple<std::int32_t> centre = all_of(box.centre);
  const Triple<float> half = all_of(box.half);
  const auto pass_boxes = [&](std::size_t begin, std::size_t end) CETANE_INLINE_LAMBDA {
    Vec<std::int32_t> places = hn::Iota(Tag<std::int32_t>(), 0) + all(static_cast<std::int32_t>(begin));
    std::size_t passed = 0;
    for (std::size_t at = begin; at < end; at += lanes<float>) {
      const Vec<float> apart2 = gap2(separation<float>(load(as_const(candidates.centre), at), centre),
                                     plus(load(as_const(candidates.half), at), half));
      const auto listed = hn::RebindMask(Tag<float>(), hn::Lt(places, all(static_cast<std::int32_t>(end))));
      passed += append_lanes(load(reinterpret_cast<const std::int32_t*>(candidates.tiles + at)),
                             hn::And(listed, hn::Lt(apart2, all(reach2))),
                             reinterpret_cast<std::int32_t*>(candidates.scratch + passed));
      places = places + all<std::int32_t>(lanes<float>);
    }
    return std::span<const Tile>(candidates.scratch, passed);
  };
  const TileTest near(slots, slot, candidates.base, reach2);
  const std::size_t related = exclusions.places != nullptr ? candidates.related : 0;
  if (related > 0)
    keep_tiles(pass_boxes(0, related), filled, near, ExclusionTest(exclusions, slot, candidates.base), ends);
  const auto none = [](Tile) { return 0U; };
  keep_tiles(pass_boxes(related, candidates.count), filled, near, none, ends);
}

void sites_near_boxes(const Slots& slots, const BlockBox* boxes, std::size_t block,
                      std::span<const std::int32_t> partners, float reach2, std::uint16_t* near) {
  for (std::size_t lane = 0; lane < block_size; lane += lanes<float>) {
    const Triple<std::int32_t> sites = load(slots.coarse.axes(), block * block_size + lane);
    for (std::size_t k = 0; k < partners.size(); ++k) {
      const BlockBox& box = boxes[partners[k]];
      const Vec<float> apart2 = gap2(separation<float>(sites, all_of(box.centre)), all_of(box.half));
      near[k] =
          static_cast<std::uint16_t>((lane == 0 ? 0 : near[k]) | bits_of<float>(hn::Lt(apart2, all(reach2))) << lane);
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

float farthest_move2(Axes<const std::int32_t> now, Axes<const std::int32_t> before, std::size_t count) {
  Vec<float> farthest2 = all(0.0F);
  for (std::size_t at = 0; at < count; at += lanes<float>)
    farthest2 = hn::Max(farthest2, distance2(load(now, at), load(before, at)));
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

void tiles_near(Simd simd, const Slots& slots, std::size_t slot, const BlockBox& box, std::uint16_t filled,
                const CandidateSegments& candidates, const SegmentExclusions& exclusions, float reach2,
                TileEnds& ends) {
  CETANE_KERNEL(simd, tiles_near)(slots, slot, box, filled, candidates, exclusions, reach2, ends);
}

void sites_near_boxes(Simd simd, const Slots& slots, const BlockBox* boxes, std::size_t block,
                      std::span<const std::int32_t> partners, float reach2, std::uint16_t* near) {
  CETANE_KERNEL(simd, sites_near_boxes)(slots, boxes, block, partners, reach2, near);
}

Nearness site_near_sites(Simd simd, const Slots& slots, std::size_t slot, std::size_t block, float reach2) {
  return CETANE_KERNEL(simd, site_near_sites)(slots, slot, block, reach2);
}

float farthest_move2(Simd simd, Axes<const std::int32_t> now, Axes<const std::int32_t> before, std::size_t count) {
  return CETANE_KERNEL(simd, farthest_move2)(now, before, count);
}

}  // namespace cetane::detail
#endif
