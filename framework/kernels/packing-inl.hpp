// Moves the chosen lanes of a vector side by side.
#if defined(CETANE_PACKING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CETANE_PACKING_INL
#undef CETANE_PACKING_INL
#else
#define CETANE_PACKING_INL
#endif

#include "framework/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {

/// The chosen lanes first, and then anything. Highway 1.0's own is several times slower on AVX2.
template <class T>
HWY_INLINE Vec<T> packed(Vec<T> values, Mask<T> chosen) {
#if HWY_TARGET == HWY_AVX3
  const __m512i words = hn::BitCast(Tag<std::int32_t>(), values).raw;
  return hn::BitCast(Tag<T>(), Vec<std::int32_t>{sizeof(T) == 4 ? _mm512_maskz_compress_epi32(chosen.raw, words)
                                                                : _mm512_maskz_compress_epi64(chosen.raw, words)});
#elif HWY_TARGET == HWY_AVX2
  // By words of 32 bits, of which a wider lane chooses two.
  static constexpr auto orders = [] {
    std::array<std::array<std::uint8_t, 8>, 256> table{};
    for (std::size_t bits = 0; bits < table.size(); ++bits) {
      for (std::uint8_t word = 0, count = 0; word < 8; ++word) {
        if ((bits >> word & 1U) != 0) table[bits][count++] = word;
      }
    }
    return table;
  }();
  const Tag<std::int32_t> words;
  const int bits = _mm256_movemask_ps(hn::BitCast(Tag<float>(), hn::VecFromMask(Tag<T>(), chosen)).raw);
  const auto order =
      hn::PromoteTo(words, hn::LoadU(hn::Rebind<std::uint8_t, Tag<std::int32_t> >(), orders[bits].data()));
  return hn::BitCast(Tag<T>(), hn::TableLookupLanes(hn::BitCast(words, values), hn::IndicesFromVec(words, order)));
#else
  return hn::Compress(values, chosen);
#endif
}

/// Stores the chosen lanes side by side, and may write a whole vector. Returns their count.
HWY_INLINE std::uint32_t append_lanes(Vec<std::int32_t> values, Mask<float> chosen, std::int32_t* to) {
  // Compressing straight to memory is microcoded on some processors.
  store(packed<std::int32_t>(values, hn::RebindMask(Tag<std::int32_t>(), chosen)), to);
  return static_cast<std::uint32_t>(hn::CountTrue(Tag<float>(), chosen));
}

}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
