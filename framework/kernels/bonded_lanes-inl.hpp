// The geometry that both kernels of bonded forces use. Included once a target.
#if defined(CETANE_BONDED_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CETANE_BONDED_LANES_INL
#undef CETANE_BONDED_LANES_INL
#else
#define CETANE_BONDED_LANES_INL
#endif

#include <numbers>

#include "framework/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {

/// These keep a force finite where two sites meet, or three are in line.
template <class Real>
inline constexpr Real least_length2 = 1e-12;
template <class Real>
inline constexpr Real least_sine2 = 1e-6;

template <class Real>
HWY_INLINE Triple<Real> cross(const Triple<Real>& a, const Triple<Real>& b) {
  return {fused(a.y, b.z, hn::Neg(a.z * b.y)), fused(a.z, b.x, hn::Neg(a.x * b.z)),
          fused(a.x, b.y, hn::Neg(a.y * b.x))};
}

/// s a + t b
template <class Real>
HWY_INLINE Triple<Real> combined(Vec<Real> s, const Triple<Real>& a, Vec<Real> t, const Triple<Real>& b) {
  return {fused(s, a.x, t * b.x), fused(s, a.y, t * b.y), fused(s, a.z, t * b.z)};
}

/// Highway's own fuses on some targets only. This is the Taylor series of arcsin, on arguments folded below ½.
template <class Real>
HWY_INLINE Vec<Real> arccos(Vec<Real> c) {
  static constexpr auto series = [] {
    std::array<Real, std::is_same_v<Real, float> ? 10 : 24> terms{};
    double central = 1;
    for (std::size_t n = 0; n < terms.size(); ++n) {
      const auto odd = static_cast<double>(2 * n + 1);
      terms[n] = static_cast<Real>(central / odd);
      central *= odd / (odd + 1);
    }
    return terms;
  }();
  const Vec<Real> size = hn::Abs(c);
  const Mask<Real> folded = hn::Gt(size, all<Real>(0.5));
  const Vec<Real> x2 = hn::IfThenElse(folded, (all<Real>(1) - size) * all<Real>(0.5), size * size);
  Vec<Real> sum = all(series.back());
  for (std::size_t n = series.size() - 1; n-- > 0;) sum = fused(sum, x2, all(series[n]));
  const Vec<Real> arcsin = sum * hn::IfThenElse(folded, hn::Sqrt(x2), size);
  const Vec<Real> acute = hn::IfThenElse(folded, arcsin + arcsin, all(std::numbers::pi_v<Real> / 2) - arcsin);
  return hn::IfThenElse(hn::Lt(c, all<Real>(0)), all(std::numbers::pi_v<Real>) - acute, acute);
}

}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
