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

/// In two halves, so that a kernel can begin one vector of pairs while it finishes another.
template <class Real, bool Tabulated>
class PairFunction {
 public:
  using V = Vec<Real>;
  using Int = IntOf<Real>;

  struct Begun {
    Triple<Real> apart;
    V r2;
    V argument;  ///< of the formula or the table; zero where no pair acts

    /// As an assignment, which the compiler would not generate for this target.
    HWY_INLINE void become(const Begun& other) {
      apart = other.apart;
      r2.raw = other.r2.raw;
      argument.raw = other.argument.raw;
    }
    HWY_INLINE Mask<Real> acts() const { return hn::Gt(argument, all<Real>(0)); }
  };

  explicit PairFunction(const PairModel& model)
      : numerator_(static_cast<Real>(model.lj_numerator)),
        virial_factor_(static_cast<Real>(model.virial_factor)),
        is_quadratic_(model.is_quadratic),
        forces_(model.force_table.get<Real>().data()),
        energies_(model.energy_table.get<Real>().data()) {}

  template <class Coefficients>
  HWY_INLINE Begun begin(const Triple<Int>& site, const Triple<Int>& partner, Mask<Real> admitted,
                         const Coefficients& c) const {
    const Triple<Real> apart = separation<Real>(partner, site);
    const V r2 = dot(apart, apart);
    const V argument = Tabulated ? hn::Max(r2 * c[Coefficient::a], all<Real>(1)) : all(numerator_) / r2;
    return {apart, r2, hn::IfThenElseZero(hn::And(admitted, hn::Lt(r2, c[Coefficient::cutoff2])), argument)};
  }

  /// On the partner, in quanta, before rounding.
  template <class Coefficients>
  HWY_INLINE Triple<Real> force(const Begun& pair, const Coefficients& c) const {
    if constexpr (Tabulated)
      return scaled(hn::IfThenElseZero(pair.acts(), read(forces_, pair.argument, c[Coefficient::b])), pair.apart);
    const V s2 = pair.argument * pair.argument;
    V over_r = s2 * s2 * fused(c[Coefficient::a], s2 * pair.argument, c[Coefficient::b]);
    if (HWY_UNLIKELY(is_quadratic_)) over_r = hn::IfThenElseZero(pair.acts(), over_r + c[Coefficient::c]);
    return scaled(over_r, pair.apart);
  }

  /// The parts of a PairTally, in quanta, before rounding.
  template <class Coefficients>
  HWY_INLINE std::array<V, 7> measures(const Begun& pair, const Triple<Real>& f, const Coefficients& c) const {
    V energy;
    if constexpr (Tabulated) {
      energy = read(energies_, pair.argument, c[Coefficient::b]);
    } else {
      const V s3 = pair.argument * pair.argument * pair.argument;
      energy = fused(s3, fused(c[Coefficient::energy_a], s3, c[Coefficient::energy_b]),
                     fused(c[Coefficient::energy_c], pair.r2, c[Coefficient::energy_0]));
    }
    const Triple<Real> r = scaled(all(virial_factor_), pair.apart);
    return {hn::IfThenElseZero(pair.acts(), energy), r.x * f.x, r.y * f.y, r.z * f.z, r.x * f.y, r.x * f.z, r.y * f.z};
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
template <class Real>
class RowTally {
 public:
  /// Spelt out, since on ARM an array's own constructor is not compiled for the vectors' target.
  explicit RowTally(Vec<IntOf<Real>> rest = all(OverflowWatch<Real>::rest))
      : sums_{rest, rest, rest, rest, rest, rest, rest} {}
  HWY_INLINE void add(const std::array<Vec<Real>, 7>& parts, OverflowWatch<Real>& watch) {
    for (std::size_t k = 0; k < parts.size(); ++k) sums_[k] = watch(sums_[k] + to_integer(parts[k]));
  }
  HWY_INLINE void add_to(PairTally& tally, int weight) const {
    for (std::size_t k = 0; k < tally.size(); ++k) tally[k] += static_cast<Int128>(total_of<Real>(sums_[k])) * weight;
  }

 private:
  std::array<Vec<IntOf<Real>>, 7> sums_;
};

/// Calls `Kernel<Real, Tabulated, Measures>::run` as the job needs it.
template <template <class, bool, bool> class Kernel, class... Arguments>
auto run_for_job(const PairJob& job, Arguments&... arguments) {
  using Entry = decltype(&Kernel<float, false, false>::run);
  static constexpr Entry entries[2][2][2] = {{{&Kernel<float, false, false>::run, &Kernel<float, false, true>::run},
                                              {&Kernel<float, true, false>::run, &Kernel<float, true, true>::run}},
                                             {{&Kernel<double, false, false>::run, &Kernel<double, false, true>::run},
                                              {&Kernel<double, true, false>::run, &Kernel<double, true, true>::run}}};
  return entries[job.model.is_double][job.model.is_tabulated][job.tally != nullptr](job, arguments...);
}

}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
