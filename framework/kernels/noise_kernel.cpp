#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/noise_kernel.cpp"
#include <hwy/foreach_target.h>

#include <numbers>

#include "framework/kernels/lanes-inl.hpp"
#include "framework/kernels/noise_kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

using Wide = std::uint64_t;
using Words = std::array<std::array<std::uint32_t, noise_batch>, 4>;

/// Of the lanes' lower halves.
HWY_INLINE Vec<Wide> whole_product(Vec<Wide> value, std::uint32_t factor) {
#if HWY_TARGET == HWY_SCALAR
  return Vec<Wide>(Wide{static_cast<std::uint32_t>(value.raw)} * factor);
#else
  const hn::Repartition<std::uint32_t, Tag<Wide> > halves;
  return hn::MulEven(hn::BitCast(halves, value), hn::Set(halves, factor));
#endif
}

/// Philox4x32-10 (Salmon, Moraes, Dror and Shaw), of which Random123 has no vector form. Each word lies in the lower
/// half of a lane. The rounds are outermost, so that many multiplications are under way.
void draw_words(std::uint64_t seed, std::uint64_t step, std::span<const std::uint32_t> sites, Words& words) {
  constexpr int rounds = 10;
  constexpr std::array<std::uint32_t, 2> factors{0xD2511F53, 0xCD9E8D57}, key_steps{0x9E3779B9, 0xBB67AE85};
  alignas(vector_bytes) Wide state[4][noise_batch] = {};
  std::copy(sites.begin(), sites.end(), state[1]);
  std::fill_n(state[2], noise_batch, step);
  std::fill_n(state[3], noise_batch, step >> 32U);
  std::array<Wide, 2> key{seed, seed >> 32U};
  for (int round = 0; round < rounds; round += 2) {
    for (std::size_t at = 0; at < noise_batch; at += lanes<Wide>) {
      Vec<Wide> a = load(state[0] + at), b = load(state[1] + at), c = load(state[2] + at), d = load(state[3] + at);
      for (Wide later = 0; later < 2; ++later) {
        const Vec<Wide> first = whole_product(a, factors[0]);
        const Vec<Wide> second = whole_product(c, factors[1]);
        a = hn::ShiftRight<32>(second) ^ b ^ all(key[0] + later * key_steps[0]);
        c = hn::ShiftRight<32>(first) ^ d ^ all(key[1] + later * key_steps[1]);
        b = second;
        d = first;
      }
      store(a, state[0] + at);
      store(b, state[1] + at);
      store(c, state[2] + at);
      store(d, state[3] + at);
    }
    key = {key[0] + Wide{2} * key_steps[0], key[1] + Wide{2} * key_steps[1]};
  }
  for (std::size_t word = 0; word < words.size(); ++word) {
    for (std::size_t k = 0; k < noise_batch; ++k) words[word][k] = static_cast<std::uint32_t>(state[word][k]);
  }
}

/// Lowest power first.
template <std::size_t N>
HWY_INLINE Vec<float> series(Vec<float> x, const std::array<float, N>& terms) {
  Vec<float> sum = all(terms[N - 1]);
#pragma GCC unroll 8
  for (std::size_t power = N - 1; power > 0; --power) sum = fused(sum, x, all(terms[power - 1]));
  return sum;
}

/// √(−2 ln u), for the word's u between 0 and 1.
HWY_INLINE Vec<float> radius_of(Vec<std::uint32_t> word) {
  using Int = std::int32_t;
  constexpr int fraction_bits = 23;
  const Vec<float> u = (to_real(hn::BitCast(Tag<Int>(), hn::ShiftRight<1>(word))) + all(0.5F)) * all(0x1p-31F);
  // u = 2ⁿ m, with m between √½ and √2, and ln m = 2 artanh f.
  const Vec<Int> bits = hn::BitCast(Tag<Int>(), u);
  const Vec<Int> n = hn::ShiftRight<fraction_bits>(bits - all(std::bit_cast<Int>(std::numbers::sqrt2_v<float> / 2)));
  const Vec<float> m = hn::BitCast(Tag<float>(), bits - hn::ShiftLeft<fraction_bits>(n));
  const Vec<float> f = (m - all(1.0F)) / (m + all(1.0F));
  const Vec<float> rest = f * series(f * f, std::array{-4.0F, -4.0F / 3, -4.0F / 5, -4.0F / 7, -4.0F / 9});
  return hn::Sqrt(hn::Abs(fused(to_real(n), all(-2 * std::numbers::ln2_v<float>), rest)));
}

/// Its cosine and its sine, for the word's angle between 0 and 2π.
HWY_INLINE std::array<Vec<float>, 2> direction_of(Vec<std::uint32_t> word) {
  // The angle is x + π/2 or x + 3π/2, with x between −π/2 and π/2.
  const Vec<std::uint32_t> highest = all(1U << 31U);
  const Vec<float> x = to_real(hn::BitCast(Tag<std::int32_t>(), hn::ShiftLeft<1>(word) ^ highest)) *
                       all(0x1p-32F * std::numbers::pi_v<float>);
  const Vec<float> sign = hn::BitCast(Tag<float>(), word & highest);
  const std::array less_sine{-1.0F, 1.0F / 6, -1.0F / 120, 1.0F / 5040, -1.0F / 362880, 1.0F / 39916800};
  const std::array cosine{1.0F, -1.0F / 2, 1.0F / 24, -1.0F / 720, 1.0F / 40320, -1.0F / 3628800, 1.0F / 479001600};
  return {(x * series(x * x, less_sine)) ^ sign, series(x * x, cosine) ^ sign};
}

void draw_normals(std::uint64_t seed, std::int64_t step, std::span<const std::uint32_t> sites, Normals& normals) {
  Words words;
  draw_words(seed, static_cast<std::uint64_t>(step), sites, words);
  for (std::size_t at = 0; at < noise_batch; at += lanes<float>) {
    const Vec<float> radius = radius_of(load(&words[0][at]));
    const std::array<Vec<float>, 2> direction = direction_of(load(&words[1][at]));
    store(radius * direction[0], &normals[0][at]);
    store(radius * direction[1], &normals[1][at]);
    store(radius_of(load(&words[2][at])) * direction_of(load(&words[3][at]))[0], &normals[2][at]);
  }
}

}  // namespace
}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cetane::detail {

void draw_normals(Simd simd, std::uint64_t seed, std::int64_t step, std::span<const std::uint32_t> sites,
                  Normals& normals) {
  CETANE_KERNEL(simd, draw_normals)(seed, step, sites, normals);
}

}  // namespace cetane::detail
#endif
