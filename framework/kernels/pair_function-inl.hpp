// The one pair function, and the checked integer sums that take its results.
#if defined(CETANE_PAIR_FUNCTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CETANE_PAIR_FUNCTION_INL
#undef CETANE_PAIR_FUNCTION_INL
#else
#define CETANE_PAIR_FUNCTION_INL
#endif

#include "framework/kernels/lanes-inl.hpp"
#include "framework/kernels/pair_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {

template <class Real>
Axes<const IntOf<Real>> positions_for(const Slots& slots) {
  if constexpr (std::is_same_v<Real, float>) {
    return slots.coarse.axes();
  } else {
    return slots.fine.axes();
  }
}

/// Coefficients looked up lane by lane, among `size` entries from `table` on.
template <class Real>
struct LookedUp {
  const Real* table;
  std::size_t size, stride;
  Vec<IntOf<Real>> index;

  HWY_INLINE Vec<Real> operator[](std::size_t coefficient) const {
    return look_up(table + coefficient * stride, size, index);
  }
};

/// The part of the pair function that charges add.
template <class Real>
class CoulombFunction {
 public:
  using V = Vec<Real>;

  explicit CoulombFunction(const PairModel& model)
      : kernel_(model.coulomb),
        numerator_(static_cast<Real>(model.lj_numerator)),
        cutoff2_(static_cast<Real>(kernel_.cutoff2)),
        to_argument_(static_cast<Real>(kernel_.to_argument)),
        in_distance_(kernel_.in_distance),
        force_terms_(kernel_.force_terms),
        forces_(kernel_.force_polynomial.get<Real>().data()) {}

  HWY_INLINE V acting(V charges, V r2, Mask<Real> admitted) const {
    return hn::IfThenElseZero(hn::And(admitted, hn::Lt(r2, all(cutoff2_))), charges);
  }

  HWY_INLINE V over_r(V charges, V r2) const {
    const V inverse2 = all(numerator_) / r2;
    const V inverse = hn::Sqrt(inverse2);
    if (HWY_UNLIKELY(in_distance_))
      return where_acting(charges, inverse2 * inverse * polynomial(forces_, force_terms_, r2 * inverse));
    return where_acting(charges, fused(inverse2, inverse, polynomial(forces_, force_terms_, r2)));
  }

  HWY_INLINE V energy(V charges, V r2) const {
    const V inverse = hn::Sqrt(all(numerator_) / r2);
    const V rest = polynomial(kernel_.energy_polynomial.get<Real>().data(), kernel_.energy_terms,
                              in_distance_ ? r2 * inverse : r2);
    return where_acting(charges,
                        all(static_cast<Real>(kernel_.to_energy)) * (in_distance_ ? inverse * rest : inverse + rest));
  }

 private:
  /// Elsewhere `value` may be anything.
  static HWY_INLINE V where_acting(V charges, V value) {
    return hn::IfThenElseZero(hn::Ne(charges, all<Real>(0)), charges * value);
  }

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
  Real numerator_, cutoff2_, to_argument_;
  bool in_distance_;
  std::size_t force_terms_;
  const Real* forces_;
};

/// What a kernel is compiled for.
template <class ItsReal, bool Tabulated, bool Charged>
struct PairLaw {
  using Real = ItsReal;
  static constexpr bool is_tabulated = Tabulated, is_charged = Charged;
  static constexpr std::size_t measures = Charged ? coulomb_part + 1 : coulomb_part;
};

/// In two halves, so that a kernel can begin one vector of pairs while it finishes another.
template <class Law>
class PairFunction {
 public:
  using Real = typename Law::Real;
  using V = Vec<Real>;
  using Int = IntOf<Real>;

  struct Begun {
    Triple<Real> apart;
    V r2;
    V argument;  ///< of the formula or the table; zero where no pair acts
    V charges;   ///< their product; zero where they do not act

    /// As an assignment, which the compiler would not generate for this target.
    HWY_INLINE void become(const Begun& other) {
      apart = other.apart;
      r2.raw = other.r2.raw;
      argument.raw = other.argument.raw;
      if constexpr (Law::is_charged) charges.raw = other.charges.raw;
    }
    HWY_INLINE Mask<Real> acts() const { return hn::Gt(argument, all<Real>(0)); }
    HWY_INLINE Mask<Real> anything_acts() const { return hn::Or(acts(), hn::Ne(charges, all<Real>(0))); }
  };

  explicit PairFunction(const PairModel& model)
      : numerator_(static_cast<Real>(model.lj_numerator)),
        virial_factor_(static_cast<Real>(model.virial_factor)),
        is_quadratic_(model.is_quadratic),
        forces_(model.force_table.get<Real>().data()),
        energies_(model.energy_table.get<Real>().data()),
        coulomb_(model) {}

  template <class Coefficients>
  HWY_INLINE Begun begin(const Triple<Int>& site, const Triple<Int>& partner, V charges, Mask<Real> admitted,
                         const Coefficients& c) const {
    const Triple<Real> apart = separation<Real>(partner, site);
    const V r2 = dot(apart, apart);
    const V argument = Law::is_tabulated ? hn::Max(r2 * c[Coefficient::a], all<Real>(1)) : all(numerator_) / r2;
    return {apart, r2, hn::IfThenElseZero(hn::And(admitted, hn::Lt(r2, c[Coefficient::cutoff2])), argument),
            Law::is_charged ? coulomb_.acting(charges, r2, admitted) : all<Real>(0)};
  }

  /// On the partner, in quanta, before rounding.
  template <class Coefficients>
  HWY_INLINE Triple<Real> force(const Begun& pair, const Coefficients& c) const {
    V over_r;
    if constexpr (Law::is_tabulated) {
      over_r = hn::IfThenElseZero(pair.acts(), read(forces_, pair.argument, c[Coefficient::b]));
    } else {
      const V s2 = pair.argument * pair.argument;
      over_r = s2 * s2 * fused(c[Coefficient::a], s2 * pair.argument, c[Coefficient::b]);
      if (HWY_UNLIKELY(is_quadratic_)) over_r = hn::IfThenElseZero(pair.acts(), over_r + c[Coefficient::c]);
    }
    if constexpr (Law::is_charged) over_r = over_r + coulomb_.over_r(pair.charges, pair.r2);
    return scaled(over_r, pair.apart);
  }

  /// The parts of a PairTally, in quanta, before rounding.
  template <class Coefficients>
  HWY_INLINE std::array<V, 8> measures(const Begun& pair, const Triple<Real>& f, const Coefficients& c) const {
    V energy;
    if constexpr (Law::is_tabulated) {
      energy = read(energies_, pair.argument, c[Coefficient::b]);
    } else {
      const V s3 = pair.argument * pair.argument * pair.argument;
      energy = fused(s3, fused(c[Coefficient::energy_a], s3, c[Coefficient::energy_b]),
                     fused(c[Coefficient::energy_c], pair.r2, c[Coefficient::energy_0]));
    }
    const Triple<Real> r = scaled(all(virial_factor_), pair.apart);
    return {hn::IfThenElseZero(pair.acts(), energy),
            r.x * f.x,
            r.y * f.y,
            r.z * f.z,
            r.x * f.y,
            r.x * f.z,
            r.y * f.z,
            Law::is_charged ? coulomb_.energy(pair.charges, pair.r2) : all<Real>(0)};
  }

 private:
  static HWY_INLINE V read(const Real* table, V argument, V first_interval) {
    constexpr int fraction_bits = std::numeric_limits<Real>::digits - 1 - Fixed<Real>::table_bits;
    const V within = hn::Min(hn::Max(argument, all<Real>(1)), all<Real>(1 << table_octaves));
    const Vec<Int> bits = hn::BitCast(Tag<Int>(), within) - all(std::bit_cast<Int>(Real{1}));
    const V t = to_real(hn::And(bits, all<Int>((Int{1} << fraction_bits) - 1))) *
                all<Real>(Real{1} / (Int{1} << fraction_bits));
    alignas(vector_bytes) Int intervals[lanes<Int>];
    store(hn::ShiftRight<fraction_bits>(bits) + to_integer(first_interval), intervals);
    const std::array<V, 4> cubic = load_records(table, intervals);
    return fused(fused(fused(cubic[3], t, cubic[2]), t, cubic[1]), t, cubic[0]);
  }

  Real numerator_, virial_factor_;
  bool is_quadratic_;
  const Real* forces_;
  const Real* energies_;
  CoulombFunction<Real> coulomb_;
};

template <class Real>
HWY_INLINE Triple<IntOf<Real>> to_integers(const Triple<Real>& values) {
  return {to_integer(values.x), to_integer(values.y), to_integer(values.z)};
}

/// Sums start from `rest`, the middle of their range. No single addition can jump the values outside that range, so
/// watching the high bits after each one catches every overflow. Neither can three additions of terms that a watched
/// sum has absorbed.
template <class Real>
class OverflowWatch {
 public:
  using Int = IntOf<Real>;
  static constexpr Int rest = Int{1} << (Fixed<Real>::sum_bits - 1);

  OverflowWatch() : seen_(all<Int>(0)) {}
  static HWY_INLINE Triple<Int> resting() { return {all(rest), all(rest), all(rest)}; }

  HWY_INLINE Vec<Int> operator()(Vec<Int> sum) {
    seen_ = hn::Or(seen_, sum);
    return sum;
  }
  HWY_INLINE Triple<Int> operator()(const Triple<Int>& sum) {
    seen_ = hn::Or(seen_, hn::Or3(sum.x, sum.y, sum.z));
    return sum;
  }
  bool all_held() const {
    return hn::AllTrue(Tag<Int>(), hn::Eq(hn::ShiftRight<Fixed<Real>::sum_bits>(seen_), all<Int>(0)));
  }

 private:
  Vec<Int> seen_;
};

/// The total of lanes that started from rest. Unsigned, since after an overflow they may hold anything.
template <class Real>
HWY_INLINE std::int64_t total_of(const IntOf<Real>* sums, std::size_t count) {
  std::uint64_t total = 0;
  for (std::size_t lane = 0; lane < count; ++lane)
    total += static_cast<std::uint64_t>(sums[lane]) - OverflowWatch<Real>::rest;
  return static_cast<std::int64_t>(total);
}
template <class Real>
HWY_INLINE std::int64_t total_of(Vec<IntOf<Real>> sums) {
  alignas(vector_bytes) IntOf<Real> values[lanes<Real>];
  store(sums, values);
  return total_of<Real>(values, lanes<Real>);
}

HWY_INLINE void add_wrapping(std::int64_t& sum, std::int64_t term) {
  sum = static_cast<std::int64_t>(static_cast<std::uint64_t>(sum) + static_cast<std::uint64_t>(term));
}

/// One row's share of a PairTally.
template <class Law>
class RowTally {
 public:
  using Real = typename Law::Real;

  /// Spelt out, since on ARM an array's own constructor is not compiled for the vectors' target.
  explicit RowTally(Vec<IntOf<Real>> rest = all(OverflowWatch<Real>::rest))
      : sums_{rest, rest, rest, rest, rest, rest, rest, rest} {}
  HWY_INLINE void add(const std::array<Vec<Real>, 8>& parts, OverflowWatch<Real>& watch) {
    for (std::size_t k = 0; k < Law::measures; ++k) sums_[k] = watch(sums_[k] + to_integer(parts[k]));
  }
  HWY_INLINE void add_to(PairTally& tally, int weight) const {
    for (std::size_t k = 0; k < Law::measures; ++k) tally[k] += static_cast<Int128>(total_of<Real>(sums_[k])) * weight;
  }

 private:
  std::array<Vec<IntOf<Real>>, 8> sums_;
};

/// Calls `Kernel<Law, Measures>::run` as the job needs it.
template <template <class, bool> class Kernel, class... Arguments>
auto run_for_job(const PairJob& job, Arguments&... arguments) {
  const auto either = [](bool flag, auto next) { return flag ? next(std::true_type()) : next(std::false_type()); };
  return either(job.model.is_double, [&](auto is_double) {
    return either(job.model.is_tabulated, [&](auto is_tabulated) {
      return either(job.model.is_charged, [&](auto is_charged) {
        using Real = std::conditional_t<decltype(is_double)::value, double, float>;
        using Law = PairLaw<Real, decltype(is_tabulated)::value, decltype(is_charged)::value>;
        return job.tally != nullptr ? &Kernel<Law, true>::run : &Kernel<Law, false>::run;
      });
    });
  })(job, arguments...);
}

}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
