// Vector operations that give the same bits on every target. Included once a target, as Highway's `-inl` files are.
#if defined(CETANE_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CETANE_LANES_INL
#undef CETANE_LANES_INL
#else
#define CETANE_LANES_INL
#endif

#include <hwy/highway.h>

#include <bit>
#include <cmath>
#include <cstring>

#include "framework/forces/fixed_point.hpp"
#include "framework/kernels/layout.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Tag = hn::CappedTag<T, block_size>;
template <class T>
using Vec = hn::Vec<Tag<T>>;
template <class T>
using Mask = hn::Mask<Tag<T>>;
template <class T>
inline constexpr std::size_t lanes = hn::MaxLanes(Tag<T>());
template <class Real>
using IntOf = typename Fixed<Real>::Int;

/// Adding this to a double below 2⁵¹ leaves the nearest integer in the low bits.
inline constexpr double rounding_bias = 0x1.8p52;

template <class T>
HWY_INLINE Vec<T> all(T value) {
  return hn::Set(Tag<T>(), value);
}
template <class T>
HWY_INLINE Vec<T> load(const T* from) {
  return hn::LoadU(Tag<T>(), from);
}
template <class T>
HWY_INLINE void store(Vec<T> values, T* to) {
  hn::StoreU(values, Tag<T>(), to);
}

/// a b + c, rounded once.
template <class V>
HWY_INLINE V fused(V a, V b, V c) {
#if HWY_TARGET == HWY_SCALAR
  return V(std::fma(a.raw, b.raw, c.raw));
#else
  return hn::MulAdd(a, b, c);
#endif
}

/// Rounds to even. A value out of range, or NaN, gives an integer that no lane's sum can absorb.
HWY_INLINE Vec<std::int32_t> to_integer(Vec<float> values) {
#if HWY_TARGET == HWY_AVX3
  return Vec<std::int32_t>{_mm512_cvtps_epi32(values.raw)};
#elif HWY_TARGET == HWY_AVX2
  return Vec<std::int32_t>{_mm256_cvtps_epi32(values.raw)};
#elif HWY_TARGET == HWY_SCALAR
  return all<std::int32_t>(std::abs(values.raw) < 0x1p31F ? static_cast<std::int32_t>(std::rint(values.raw))
                                                          : INT32_MIN);
#else
  const auto fits = hn::RebindMask(Tag<std::int32_t>(), hn::Lt(hn::Abs(values), all(0x1p31F)));
  return hn::IfThenElse(fits, hn::NearestInt(values), all<std::int32_t>(INT32_MIN));
#endif
}
HWY_INLINE Vec<std::int64_t> to_integer(Vec<double> values) {
  return hn::BitCast(Tag<std::int64_t>(), values + all(rounding_bias)) -
         all(std::bit_cast<std::int64_t>(rounding_bias));
}

HWY_INLINE Vec<float> to_real(Vec<std::int32_t> values) { return hn::ConvertTo(Tag<float>(), values); }
/// For values below 2⁵¹.
HWY_INLINE Vec<double> to_real(Vec<std::int64_t> values) {
#if HWY_TARGET == HWY_AVX2
  return hn::BitCast(Tag<double>(), values + all(std::bit_cast<std::int64_t>(rounding_bias))) - all(rounding_bias);
#else
  return hn::ConvertTo(Tag<double>(), values);
#endif
}

/// Integers of 32 bits or 64, in lanes of 64.
template <class D, class V>
HWY_INLINE hn::Vec<D> widened(D wide, V values) {
  if constexpr (sizeof(hn::TFromV<V>) == 4) {
    return hn::PromoteTo(wide, values);
  } else {
    return values;
  }
}

template <class Int>
HWY_INLINE Vec<Int> load_widened(const std::uint16_t* from) {
  const auto words =
      hn::PromoteTo(hn::Rebind<std::int32_t, Tag<Int>>(), hn::LoadU(hn::Rebind<std::uint16_t, Tag<Int>>(), from));
  if constexpr (sizeof(Int) == 4) {
    return words;
  } else {
    return hn::PromoteTo(Tag<Int>(), words);
  }
}

/// table[index], from a padded table of `size` entries.
template <class Real>
HWY_INLINE Vec<Real> look_up(const Real* table, std::size_t size, Vec<IntOf<Real>> index) {
  if (lanes<Real> != 1 && size <= lanes<Real>)
    return hn::TableLookupLanes(load(table), hn::IndicesFromVec(Tag<Real>(), index));
  return hn::GatherIndex(Tag<Real>(), table, index);
}

/// Makes the compiler read what was just stored from memory, and not lane by lane from the vector, which is slower.
template <class T, std::size_t N>
HWY_INLINE const T* in_memory(T (&values)[N]) {
  asm("" : "+m"(values));
  return values;
}

/// For each lane, the four aligned values at `record(lane)`; one vector a field.
template <class T, class Record>
HWY_INLINE std::array<Vec<T>, 4> load_records_at(Record record) {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
  if constexpr (sizeof(T) == 4) {
    // One load a lane and a transposition take a fraction of the time of four gathers.
    const Tag<T> tag;
    const auto two = [&](std::size_t lane) HWY_ATTR {
      const hn::FixedTag<T, 4> one;
      return hn::Combine(hn::FixedTag<T, 8>(), hn::Load(one, record(lane + 4)), hn::Load(one, record(lane)));
    };
    const auto rows = [&](std::size_t lane) HWY_ATTR {
#if HWY_TARGET == HWY_AVX3
      return hn::Combine(tag, two(lane + 8), two(lane));
#else
      return two(lane);
#endif
    };
    const std::array<Vec<T>, 4> row{rows(0), rows(1), rows(2), rows(3)};
    const std::array<Vec<T>, 2> low{hn::InterleaveLower(tag, row[0], row[2]), hn::InterleaveLower(tag, row[1], row[3])};
    const std::array<Vec<T>, 2> high{hn::InterleaveUpper(tag, row[0], row[2]),
                                     hn::InterleaveUpper(tag, row[1], row[3])};
    return {hn::InterleaveLower(tag, low[0], low[1]), hn::InterleaveUpper(tag, low[0], low[1]),
            hn::InterleaveLower(tag, high[0], high[1]), hn::InterleaveUpper(tag, high[0], high[1])};
  }
#endif
  alignas(vector_bytes) T packed[4 * lanes<T>];
  for (std::size_t lane = 0; lane < lanes<T>; ++lane) std::memcpy(packed + 4 * lane, record(lane), 4 * sizeof(T));
  const Vec<T> zero = hn::Zero(Tag<T>());
  std::array<Vec<T>, 4> fields{zero, zero, zero, zero};
  hn::LoadInterleaved4(Tag<T>(), packed, fields[0], fields[1], fields[2], fields[3]);
  return fields;
}

/// Those that each lane's index names.
template <class T, class Index>
HWY_INLINE std::array<Vec<T>, 4> load_records(const T* records, const Index* index) {
  return load_records_at<T>([&](std::size_t lane) { return records + std::size_t{4} * index[lane]; });
}

/// The lanes whose bit is set, from the lowest.
template <class T>
HWY_INLINE Mask<T> mask_of(std::uint32_t bits) {
#if HWY_TARGET == HWY_AVX2
  // A load leaves the arithmetic units to the pairs.
  alignas(vector_bytes) static constexpr auto masks = [] {
    std::array<hwy::MakeSigned<T>, lanes<T> << lanes<T>> table{};
    for (std::size_t k = 0; k < table.size(); ++k) table[k] = (k / lanes<T> >> k % lanes<T> & 1) != 0 ? -1 : 0;
    return table;
  }();
  return hn::MaskFromVec(hn::BitCast(Tag<T>(), load(masks.data() + bits % (1U << lanes<T>)*lanes<T>)));
#else
  std::uint8_t bytes[8] = {};
  std::memcpy(bytes, &bits, sizeof bits);
  return hn::LoadMaskBits(Tag<T>(), bytes);
#endif
}
template <class T>
HWY_INLINE std::uint32_t bits_of(Mask<T> mask) {
  std::uint8_t bytes[8] = {};
  hn::StoreMaskBits(Tag<T>(), mask, bytes);
  std::uint32_t bits = 0;
  std::memcpy(&bits, bytes, sizeof bits);
  return bits;
}

// Lane 4 i + j of a tile pairs site i of the row's segment with site j of its partner.
// A narrow target takes a tile in several vectors; `lane` is where one of them begins.

template <class T>
HWY_INLINE Vec<T> partner_lanes(const T* segment, std::size_t lane) {
  if constexpr (lanes<T> <= segment_size) {
    return load(segment + lane % segment_size);
  } else if constexpr (sizeof(T) == 4) {
    return hn::LoadDup128(Tag<T>(), segment);
  } else {
    const auto half = hn::LoadU(hn::Half<Tag<T>>(), segment);
    return Combine(Tag<T>(), half, half);
  }
}

template <class T>
HWY_INLINE Vec<T> row_lanes(const T* segment, std::size_t lane) {
  if constexpr (lanes<T> <= segment_size) {
    return all(segment[lane / segment_size]);
  } else {
    using Int = hwy::MakeSigned<T>;
    alignas(vector_bytes) static constexpr Int site_of_lane[tile_size] = {0, 0, 0, 0, 1, 1, 1, 1,
                                                                          2, 2, 2, 2, 3, 3, 3, 3};
    return hn::TableLookupLanes(partner_lanes(segment, 0), hn::SetTableIndices(Tag<T>(), site_of_lane + lane));
  }
}

/// A vector in space for each lane. It copies register by register, since g++ takes a trivial copy through memory.
template <class T>
struct Triple {
  Triple() = default;
  HWY_INLINE Triple(Vec<T> its_x, Vec<T> its_y, Vec<T> its_z) {
    x.raw = its_x.raw;
    y.raw = its_y.raw;
    z.raw = its_z.raw;
  }
  HWY_INLINE Triple(const Triple& other) : Triple(other.x, other.y, other.z) {}
  HWY_INLINE Triple& operator=(const Triple& other) {
    x.raw = other.x.raw;
    y.raw = other.y.raw;
    z.raw = other.z.raw;
    return *this;
  }
  ~Triple() = default;

  Vec<T> x, y, z;
};

template <class T>
HWY_INLINE Triple<T> load(const Axes<const T>& from, std::size_t at) {
  return {load(from[0] + at), load(from[1] + at), load(from[2] + at)};
}
template <class T>
HWY_INLINE void store(const Triple<T>& values, const Axes<T>& to, std::size_t at) {
  store(values.x, to[0] + at);
  store(values.y, to[1] + at);
  store(values.z, to[2] + at);
}
template <class T>
HWY_INLINE Triple<T> all(const Axes<const T>& from, std::size_t at) {
  return {all(from[0][at]), all(from[1][at]), all(from[2][at])};
}
template <class T>
HWY_INLINE Triple<T> row_lanes(const Axes<const T>& from, std::size_t slot, std::size_t lane) {
  return {row_lanes(from[0] + slot, lane), row_lanes(from[1] + slot, lane), row_lanes(from[2] + slot, lane)};
}
template <class T>
HWY_INLINE Triple<T> partner_lanes(const Axes<const T>& from, std::size_t slot, std::size_t lane) {
  return {partner_lanes(from[0] + slot, lane), partner_lanes(from[1] + slot, lane),
          partner_lanes(from[2] + slot, lane)};
}

template <class T>
HWY_INLINE Triple<T> plus(const Triple<T>& a, const Triple<T>& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
template <class T>
HWY_INLINE Triple<T> minus(const Triple<T>& a, const Triple<T>& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
template <class Real>
HWY_INLINE Triple<Real> scaled(Vec<Real> s, const Triple<Real>& a) {
  return {s * a.x, s * a.y, s * a.z};
}
template <class Real>
HWY_INLINE Vec<Real> dot(const Triple<Real>& a, const Triple<Real>& b) {
  return fused(a.z, b.z, fused(a.y, b.y, a.x * b.x));
}

/// a − b, exact in the integers and so antisymmetric.
template <class Real>
HWY_INLINE Triple<Real> separation(const Triple<IntOf<Real>>& a, const Triple<IntOf<Real>>& b) {
  return {to_real(a.x - b.x), to_real(a.y - b.y), to_real(a.z - b.z)};
}

HWY_INLINE Vec<float> distance2(const Triple<std::int32_t>& a, const Triple<std::int32_t>& b) {
  const Triple<float> apart = separation<float>(a, b);
  return dot(apart, apart);
}

}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
