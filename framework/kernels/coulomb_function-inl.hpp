// The part of the pair function that charges add.
#if defined(CETANE_COULOMB_FUNCTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CETANE_COULOMB_FUNCTION_INL
#undef CETANE_COULOMB_FUNCTION_INL
#else
#define CETANE_COULOMB_FUNCTION_INL
#endif

#include "framework/forces/pair_model.hpp"
#include "framework/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {

/// The chosen lanes in which a < b. g++ would spend one more operation on the masks.
template <class Real>
HWY_INLINE Mask<Real> less_among(Mask<Real> chosen, Vec<Real> a, Vec<Real> b) {
#if HWY_TARGET == HWY_AVX3
  if constexpr (sizeof(Real) == 4) return Mask<Real>{_mm512_mask_cmp_ps_mask(chosen.raw, b.raw, a.raw, _CMP_GT_OQ)};
#endif
  return hn::And(chosen, hn::Lt(a, b));
}

/// Its values are for a unit product of charges, and may be anything outside the cutoff. `inverse2` is `lj_numerator` /
/// r².
template <class Real>
class CoulombFunction {
 public:
  using V = Vec<Real>;

  explicit CoulombFunction(const PairModel& model)
      : kernel_(model.coulomb),
        cutoff2_(static_cast<Real>(kernel_.cutoff2)),
        to_argument_(static_cast<Real>(kernel_.to_argument)),
        forces_(kernel_.force_polynomial.get<Real>().data()) {}

  /// Whether its force is a polynomial in r², with the usual count of terms.
  static bool is_usual(const CoulombKernel& kernel) {
    return !kernel.in_distance && kernel.force_terms == CoulombKernel::usual_terms;
  }

  HWY_INLINE Mask<Real> inside(Mask<Real> admitted, V r2) const {
    return less_among<Real>(admitted, r2, all(cutoff2_));
  }

  template <bool IsUsual>
  HWY_INLINE V over_r(V r2, V inverse2) const {
    const V inverse = hn::Sqrt(inverse2);
    const std::size_t terms = IsUsual ? CoulombKernel::usual_terms : kernel_.force_terms;
    if (!IsUsual && kernel_.in_distance) return inverse2 * inverse * polynomial(forces_, terms, r2 * inverse);
    return fused(inverse2, inverse, polynomial(forces_, terms, r2));
  }

  HWY_INLINE V energy(V r2, V inverse2) const {
    const V inverse = hn::Sqrt(inverse2);
    const V rest = polynomial(kernel_.energy_polynomial.get<Real>().data(), kernel_.energy_terms,
                              kernel_.in_distance ? r2 * inverse : r2);
    return all(static_cast<Real>(kernel_.to_energy)) * (kernel_.in_distance ? inverse * rest : inverse + rest);
  }

 private:
  /// Odd and even powers apart, which halves the wait for it.
  HWY_INLINE V polynomial(const Real* terms, std::size_t count, V x) const {
    const V t = fused(x, all(to_argument_), all<Real>(-1));
    const V t2 = t * t;
    V odd = all(terms[count - 1]);
    V even = all(terms[count - 2]);
    const auto take = [&](std::size_t power) HWY_ATTR {
      odd = fused(odd, t2, all(terms[power + 1]));
      even = fused(even, t2, all(terms[power]));
    };
    for (std::size_t power = count - 4; HWY_UNLIKELY(power >= CoulombKernel::usual_terms - 2); power -= 2) take(power);
    for (std::size_t power = CoulombKernel::usual_terms - 2; power > 0;) take(power -= 2);
    return fused(odd, t, even);
  }

  const CoulombKernel& kernel_;
  Real cutoff2_, to_argument_;
  const Real* forces_;
};

}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
