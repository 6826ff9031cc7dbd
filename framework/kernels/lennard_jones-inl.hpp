// Lennard-Jones under each truncation. forces/lennard_jones_forms.hpp has the formulas.
#if defined(CETANE_LENNARD_JONES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CETANE_LENNARD_JONES_INL
#undef CETANE_LENNARD_JONES_INL
#else
#define CETANE_LENNARD_JONES_INL
#endif

#include "framework/forces/pair_model.hpp"
#include "framework/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {

/// A lane whose s is zero has no force, but may have any energy.
template <class Real, class Coefficients>
class LennardJonesLanes {
 public:
  using V = Vec<Real>;
  using C = Coefficient;

  HWY_INLINE LennardJonesLanes(V r2, V s, const Coefficients& k) : r2_(r2), s_(s), s2_(s * s), s3_(s2_ * s), k_(k) {}

  HWY_INLINE V over_r() const { return s2_ * s2_ * fused(k_[C::a], s3_, k_[C::b]); }

  HWY_INLINE V over_r_with_own_numerator() const { return s2_ * s2_ * fused(s2_, s_, k_[C::b]); }

  HWY_INLINE V over_r(Truncation truncation) const {
    if (truncation == Truncation::quadratic) return hn::IfThenElseZero(is_positive(s_), over_r() + k_[C::c]);
    if (truncation == Truncation::charmm_switch) {
      const V x = share_of(r2_);
      return fused(over_r(), charmm_factor(x), switched_energy() * (x - x * x));
    }
    const V r = hn::Sqrt(r2_);
    const V u = r * s_;
    if (truncation == Truncation::force_shift) return fused(k_[C::c], u, over_r());
    const V x = share_of(r);
    if (truncation == Truncation::force_switch) return fused(fused(k_[C::d], x, k_[C::c]) * (x * x), u, over_r());
    if (truncation == Truncation::spline)
      return hn::IfThenElse(is_positive(x), fused(fused(k_[C::e], x, k_[C::d]), x, k_[C::c]) * u, over_r());
    if (truncation == Truncation::potential_switch) {
      // Far outside a narrow switch, x⁵ would overflow.
      const V within = hn::Min(x, all<Real>(1));
      const V bump = within - within * within;
      return fused(over_r(), quintic_factor(within), switched_energy() * u * (bump * bump));
    }
    return hn::IfThenElse(is_positive(x), s2_ * fused(s2_, fused(k_[C::c], s3_, k_[C::d]), k_[C::e] * u), over_r());
  }

  /// `to_energy` is `lj_numerator` times `energy_factor`.
  HWY_INLINE V energy(Truncation truncation, V to_energy) const {
    const V whole = fused(s3_, fused(k_[C::energy_a], s3_, k_[C::energy_b]), k_[C::energy_0]);
    if (truncation <= Truncation::shift) return whole;
    if (truncation == Truncation::quadratic) return fused(k_[C::energy_c], r2_, whole);
    if (truncation == Truncation::charmm_switch) return whole * charmm_factor(share_of(r2_));
    const V r = hn::Sqrt(r2_);
    if (truncation == Truncation::force_shift) return fused(k_[C::energy_c], r, whole);
    const V x = share_of(r);
    if (truncation == Truncation::potential_switch) return whole * quintic_factor(x);
    // The others are the integrals of their forces.
    const auto over = [&](std::size_t coefficient, Real divisor)
                          HWY_ATTR { return k_[coefficient] * all(1 / divisor); };
    if (truncation == Truncation::charmm_force_switch) {
      const V outer = fused(s3_, fused(over(C::c, 12), s3_, over(C::d, 6)), over(C::e, 3) * s2_ * r);
      return hn::IfThenElse(is_positive(x), fused(to_energy, outer, k_[C::energy_c]), whole);
    }
    const V way = to_energy / k_[C::per_width] * x;
    if (truncation == Truncation::force_switch) return whole - way * x * x * fused(over(C::d, 4), x, over(C::c, 3));
    const V spline = k_[C::energy_c] - way * fused(fused(over(C::e, 3), x, over(C::d, 2)), x, k_[C::c]);
    return hn::IfThenElse(is_positive(x), spline, whole);
  }

 private:
  static HWY_INLINE Mask<Real> is_positive(V value) { return hn::Gt(value, all<Real>(0)); }
  static HWY_INLINE V charmm_factor(V x) { return fused(x * x, x + x - all<Real>(3), all<Real>(1)); }
  static HWY_INLINE V quintic_factor(V x) {
    return fused(x * x * x, fused(fused(all<Real>(-6), x, all<Real>(15)), x, all<Real>(-10)), all<Real>(1));
  }
  HWY_INLINE V share_of(V place) const { return hn::Max(fused(place, k_[C::per_width], k_[C::start]), all<Real>(0)); }
  HWY_INLINE V switched_energy() const { return s3_ * fused(k_[C::c], s3_, k_[C::d]); }

  V r2_, s_, s2_, s3_;
  const Coefficients& k_;
};

}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
