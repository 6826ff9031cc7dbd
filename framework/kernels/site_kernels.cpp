#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/site_kernels.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/lanes-inl.hpp"
#include "framework/kernels/site_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

/// Part of a block's positions along one axis, with its last site repeated in the spare lanes.
HWY_INLINE Vec<double> load_block(const double* axis, const Block& block, std::size_t lane) {
  const double* const first = axis + block.first;
  const Mask<double> filled = mask_of<double>(((1U << block.size) - 1) >> lane);
  return hn::IfThenElse(filled, load(first + lane), all(first[block.size - 1]));
}

HWY_INLINE Vec<double> boxes_away(Vec<double> x, double from, double per_edge) {
  return ((x - all(from)) * all(per_edge) + all(rounding_bias)) - all(rounding_bias);
}

void bound_blocks(Axes<const double> positions, const Box& box, std::span<Block> blocks) {
  for (int axis = 0; axis < 3; ++axis) {
    const double edge = box.wraps(axis) ? box.edges()[axis] : 0;
    const double per_edge = box.wraps(axis) ? 1 / edge : 0;
    for (Block& block : blocks) {
      const double first = positions[axis][block.first];
      Vec<double> lo = all(first);
      Vec<double> hi = lo;
      for (std::size_t lane = 0; lane < block_size; lane += lanes<double>) {
        const Vec<double> x = load_block(positions[axis], block, lane);
        const Vec<double> near = x - boxes_away(x, first, per_edge) * all(edge);
        lo = hn::Min(lo, near);
        hi = hn::Max(hi, near);
      }
      const double least = hn::GetLane(hn::MinOfLanes(Tag<double>(), lo));
      const double most = hn::GetLane(hn::MaxOfLanes(Tag<double>(), hi));
      block.centre[axis] = (least + most) / 2;
      block.half[axis] = (most - least) / 2;
    }
  }
}

template <class Int>
void quantise(Axes<const double> positions, std::span<const Block> blocks, const Lattice& lattice, Axes<Int> slots) {
  const Tag<std::uint64_t> words;
  for (int axis = 0; axis < 3; ++axis) {
    const double per_length = lattice.per_length[axis];
    const double per_edge = lattice.per_edge[axis];
    const std::uint64_t period = lattice.period[axis];
    auto* to = reinterpret_cast<std::make_unsigned_t<Int>*>(slots[axis]);
    for (const Block& block : blocks) {
      const double centre = block.centre[axis];
      for (std::size_t lane = 0; lane < block_size; lane += lanes<double>) {
        const Vec<double> x = load_block(positions[axis], block, lane);
        const Vec<double> image = boxes_away(x, centre, per_edge);
        const Vec<double> steps = x * all(per_length);
        // The rounding comes before the shift, so which image is used changes no bit of a separation.
        if constexpr (sizeof(Int) == 4) {
          const Vec<double> shifted = (steps + all(rounding_bias)) - image * all(static_cast<double>(period));
          const hn::Rebind<std::uint32_t, Tag<double>> halves;
          hn::StoreU(hn::TruncateTo(halves, hn::BitCast(words, shifted)), halves, to + lane);
        } else {
          const Vec<double> high = (steps * all(0x1p-32) + all(rounding_bias)) - all(rounding_bias);
          const auto whole = hn::ShiftLeft<32>(hn::BitCast(words, to_integer(high))) +
                             hn::BitCast(words, to_integer(steps - high * all(0x1p32)));
          store(whole - hn::BitCast(words, to_integer(image)) * all(period), to + lane);
        }
      }
      to += block_size;
    }
  }
}

void unpack_forces(Axes<const std::int64_t> slots, std::span<const Block> blocks, double quantum, Axes<double> forces) {
  for (int axis = 0; axis < 3; ++axis) {
    // A block's spare lanes land on the next block's sites, and are overwritten in turn.
    for (const Block& block : blocks) {
      for (std::size_t lane = 0; lane < block_size; lane += lanes<double>) {
        store(hn::ConvertTo(Tag<double>(), load(slots[axis] + lane)) * all(quantum), forces[axis] + lane);
      }
      slots[axis] += block_size;
      forces[axis] += block.size;
    }
  }
}

void add_segments(Axes<const std::int64_t> from, std::span<const std::uint32_t> segments, Axes<std::int64_t> to) {
  const hn::CappedTag<std::int64_t, segment_size> tag;
  for (std::size_t k = 0; k < segments.size(); ++k) {
    for (std::size_t lane = 0; lane < segment_size; lane += hn::Lanes(tag)) {
      for (int axis = 0; axis < 3; ++axis) {
        std::int64_t* const sum = to[axis] + segments[k] + lane;
        hn::StoreU(hn::LoadU(tag, sum) + hn::LoadU(tag, from[axis] + k * segment_size + lane), tag, sum);
      }
    }
  }
}

template <class Real>
void add_forces(Axes<const Real> terms, std::size_t count, Axes<double> forces) {
  for (int axis = 0; axis < 3; ++axis) {
    const Real* HWY_RESTRICT const from = terms[axis];
    double* HWY_RESTRICT const to = forces[axis];
    for (std::size_t i = 0; i < count; ++i) to[i] += from[i];
  }
}

/// Returns the bits of the squared speeds, which order as integers, with NaN above all.
template <int HalfKicks, bool Drifts, class D>
HWY_INLINE auto push_lanes(D tag, const Push& push, std::size_t at) {
  const auto response = hn::LoadU(tag, push.inverse_masses + at) * hn::Set(tag, push.half_kick);
  auto speed2 = hn::Zero(tag);
  for (int axis = 0; axis < 3; ++axis) {
    const auto change = hn::LoadU(tag, push.forces[axis] + at) * response;
    auto velocity = hn::LoadU(tag, push.velocities[axis] + at);
    for (int kick = 0; kick < HalfKicks; ++kick) velocity = velocity + change;
    hn::StoreU(velocity, tag, push.velocities[axis] + at);
    if constexpr (Drifts) {
      hn::StoreU(hn::LoadU(tag, push.positions[axis] + at) + velocity * hn::Set(tag, push.timestep), tag,
                 push.positions[axis] + at);
    }
    speed2 = speed2 + velocity * velocity;
  }
  return hn::BitCast(hn::RebindToSigned<D>(), hn::Abs(speed2));
}

template <int HalfKicks, bool Drifts>
double push_all(const Push push) {
  Vec<std::int64_t> fastest_lanes = all<std::int64_t>(0);
  std::size_t at = 0;
  for (; at + lanes<double> <= push.count; at += lanes<double>) {
    fastest_lanes = hn::Max(fastest_lanes, push_lanes<HalfKicks, Drifts>(Tag<double>(), push, at));
  }
  std::int64_t fastest = hn::GetLane(hn::MaxOfLanes(Tag<std::int64_t>(), fastest_lanes));
  for (; at < push.count; ++at) {
    fastest = std::max(fastest, hn::GetLane(push_lanes<HalfKicks, Drifts>(hn::CappedTag<double, 1>(), push, at)));
  }
  return std::bit_cast<double>(std::min(fastest, std::bit_cast<std::int64_t>(std::numeric_limits<double>::infinity())));
}

double fastest_speed(Axes<const double> velocities, std::size_t count) {
  Vec<double> fastest2 = all(0.0);
  for (std::size_t at = 0; at < count; at += lanes<double>) {
    const Triple<double> velocity = load(velocities, at);
    const Mask<double> listed = hn::FirstN(Tag<double>(), std::min(count - at, lanes<double>));
    fastest2 = hn::Max(fastest2, hn::IfThenElseZero(listed, dot(velocity, velocity)));
  }
  return std::sqrt(hn::GetLane(hn::MaxOfLanes(Tag<double>(), fastest2)));
}

void kick(const Push& push) { push_all<1, false>(push); }

double kick_and_drift(const Push& push, int half_kicks) {
  return half_kicks == 2   ? push_all<2, true>(push)
         : half_kicks == 1 ? push_all<1, true>(push)
                           : push_all<0, true>(push);
}

}  // namespace
}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cetane::detail {

void bound_blocks(Simd simd, Axes<const double> positions, const Box& box, std::span<Block> blocks) {
  CETANE_KERNEL(simd, bound_blocks)(positions, box, blocks);
}

void quantise(Simd simd, Axes<const double> positions, std::span<const Block> blocks, const Lattice& lattice,
              Axes<std::int32_t> slots) {
  CETANE_KERNEL(simd, quantise<std::int32_t>)(positions, blocks, lattice, slots);
}
void quantise(Simd simd, Axes<const double> positions, std::span<const Block> blocks, const Lattice& lattice,
              Axes<std::int64_t> slots) {
  CETANE_KERNEL(simd, quantise<std::int64_t>)(positions, blocks, lattice, slots);
}

void unpack_forces(Simd simd, Axes<const std::int64_t> slots, std::span<const Block> blocks, double quantum,
                   Axes<double> forces) {
  CETANE_KERNEL(simd, unpack_forces)(slots, blocks, quantum, forces);
}

void add_segments(Simd simd, Axes<const std::int64_t> from, std::span<const std::uint32_t> segments,
                  Axes<std::int64_t> to) {
  CETANE_KERNEL(simd, add_segments)(from, segments, to);
}

void add_forces(Simd simd, Axes<const float> terms, std::size_t count, Axes<double> forces) {
  CETANE_KERNEL(simd, add_forces<float>)(terms, count, forces);
}
void add_forces(Simd simd, Axes<const double> terms, std::size_t count, Axes<double> forces) {
  CETANE_KERNEL(simd, add_forces<double>)(terms, count, forces);
}

double fastest_speed(Simd simd, Axes<const double> velocities, std::size_t count) {
  return CETANE_KERNEL(simd, fastest_speed)(velocities, count);
}

void kick(Simd simd, const Push& push) { CETANE_KERNEL(simd, kick)(push); }

double kick_and_drift(Simd simd, const Push& push, int half_kicks) {
  return CETANE_KERNEL(simd, kick_and_drift)(push, half_kicks);
}

}  // namespace cetane::detail
#endif
