// The one pair function.
#if defined(CETANE_PAIR_FUNCTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CETANE_PAIR_FUNCTION_INL
#undef CETANE_PAIR_FUNCTION_INL
#else
#define CETANE_PAIR_FUNCTION_INL
#endif

#include "framework/kernels/checked_sums-inl.hpp"
#include "framework/kernels/coulomb_function-inl.hpp"
#include "framework/kernels/lennard_jones-inl.hpp"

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

/// Looks up each lane's coefficients by its two classes.
template <class Real>
class CoefficientTable {
 public:
  using Int = IntOf<Real>;

  struct Found {
    HWY_INLINE Vec<Real> operator[](std::size_t coefficient) const { return values[coefficient]; }
    Vec<Real> values[Coefficient::count];
  };

  explicit CoefficientTable(const PairModel& model)
      : records_(model.coefficients.get<Real>().data()), pairs_(model.classes * model.classes) {
    for (std::size_t k = 0; k < Coefficient::count; ++k) {
      for (std::size_t pair = 0; pair < lanes<Real>; ++pair)
        few_[k][pair] = pair < pairs_ ? records_[model.place_of(k, pair)] : 0;
    }
  }

  /// `pair` is the first class times their count, plus the second.
  template <bool WithEnergies, class Law>
  HWY_INLINE Found find(Vec<Int> pair, const Law& law) const {
    const Vec<Real> zero = all<Real>(0);
    Found found{zero, zero, zero, zero, zero, zero, zero, zero, zero, zero, zero, zero};
    read<Coefficient::cutoff2>(pair, found);
    if (law.form == PairForm::smoothed) read<Coefficient::start>(pair, found);
    if (WithEnergies) read<Coefficient::energy_a>(pair, found);
    return found;
  }

 private:
  template <std::size_t First>
  HWY_INLINE void read(Vec<Int> pair, Found& found) const {
    if (pairs_ <= lanes<Real>) {
#pragma GCC unroll 4
      for (std::size_t k = First; k < First + Coefficient::a_record; ++k)
        found.values[k].raw = look_up(few_[k], lanes<Real>, pair).raw;
      return;
    }
    alignas(vector_bytes) Int pairs[lanes<Int>];
    store(pair, pairs);
    const std::array<Vec<Real>, 4> record = load_records(records_ + First * pairs_, in_memory(pairs));
#pragma GCC unroll 4
    for (std::size_t k = 0; k < record.size(); ++k) found.values[First + k].raw = record[k].raw;
  }

  const Real* records_;
  std::size_t pairs_;
  alignas(vector_bytes) Real few_[Coefficient::count][lanes<Real>];
};

/// What a kernel is compiled for, with no branch. It takes only the usual form of Coulomb's force. It gives the bits of
/// `AnyLaw`, or else a force that is not finite.
template <class ItsReal, PairForm Form, bool Charged>
struct FixedLaw {
  using Real = ItsReal;
  static constexpr bool is_fixed = true;
  explicit FixedLaw(const PairModel& /*model*/) {}
  static constexpr PairForm form = Form;
  static constexpr bool is_charged = Charged;
};

template <class ItsReal>
struct AnyLaw {
  using Real = ItsReal;
  static constexpr bool is_fixed = false;
  explicit AnyLaw(const PairModel& model) : form(model.form), is_charged(model.is_charged) {}
  PairForm form;
  bool is_charged;
};

/// In two halves, so that a kernel can begin one vector of pairs while it finishes another.
template <class Law>
class PairFunction {
 public:
  using Real = typename Law::Real;
  using V = Vec<Real>;
  using Int = IntOf<Real>;

  /// What the law has no use for is zero.
  struct Begun {
    Triple<Real> apart;
    V r2;
    V inverse2;         ///< a numerator over r²; without charges, zero where no pair acts
    V fraction;         ///< the way into a table's interval
    Vec<Int> interval;  ///< in bytes; zero where no pair acts

    /// As an assignment, which the compiler would not generate for this target.
    HWY_INLINE void become(const Begun& other) {
      apart = other.apart;
      r2.raw = other.r2.raw;
      inverse2.raw = other.inverse2.raw;
      fraction.raw = other.fraction.raw;
      interval.raw = other.interval.raw;
    }
  };

  explicit PairFunction(const PairModel& model)
      : law(model),
        numerator_(static_cast<Real>(model.lj_numerator)),
        virial_factor_(static_cast<Real>(model.virial_factor)),
        to_energy_(static_cast<Real>(model.lj_numerator * model.energy_factor)),
        truncation_(model.truncation),
        forces_(model.force_table.get<Real>().data()),
        energies_(model.energy_table.get<Real>().data()),
        coulomb_(model) {}

  /// What is known of a vector of pairs besides their positions.
  template <class Coefficients>
  struct Given {
    Mask<Real> admitted;
    V charges;  ///< their product
    Coefficients c;

    HWY_INLINE Mask<Real> inside(V r2) const { return less_among<Real>(admitted, r2, c[Coefficient::cutoff2]); }
  };

  template <class Coefficients>
  HWY_INLINE Begun begin(const Triple<Int>& site, const Triple<Int>& partner, const Given<Coefficients>& given) const {
    const Triple<Real> apart = separation<Real>(partner, site);
    const V r2 = dot(apart, apart);
    Begun pair{apart, r2, all<Real>(0), all<Real>(0), all<Int>(0)};
    if (law.is_charged) {
      pair.inverse2.raw = (all(numerator_) / r2).raw;
    } else if (law.form != PairForm::table) {
      const V numerator = law.form == PairForm::smoothed ? all(numerator_) : given.c[Coefficient::a];
      pair.inverse2.raw = hn::IfThenElseZero(given.inside(r2), numerator / r2).raw;
    }
    if (law.form == PairForm::table) locate(pair, given.inside(r2), given.c);
    return pair;
  }

  /// On the partner, in quanta, before rounding.
  template <class Coefficients>
  HWY_INLINE Triple<Real> force(const Begun& pair, const Given<Coefficients>& given) const {
    const LennardJonesLanes<Real, Coefficients> lj(pair.r2, pair.inverse2, given.c);
    const V own = law.form == PairForm::table      ? read(forces_, pair)
                  : law.form == PairForm::smoothed ? lj.over_r(truncation_)
                  : law.is_charged                 ? lj.over_r()
                                                   : lj.over_r_with_own_numerator();
    if (!law.is_charged) return scaled(own, pair.apart);
    const V coulomb =
        hn::IfThenElseZero(charges_act(pair, given), coulomb_.template over_r<Law::is_fixed>(pair.r2, pair.inverse2));
    return scaled(fused(given.charges, coulomb,
                        law.form == PairForm::table ? own : hn::IfThenElseZero(given.inside(pair.r2), own)),
                  pair.apart);
  }

  /// The parts of a PairTally, in quanta, before rounding.
  template <class Coefficients>
  HWY_INLINE std::array<V, 8> measures(const Begun& pair, const Triple<Real>& f,
                                       const Given<Coefficients>& given) const {
    const LennardJonesLanes<Real, Coefficients> lj(pair.r2, pair.inverse2, given.c);
    const Triple<Real> r = scaled(all(virial_factor_), pair.apart);
    return {law.form == PairForm::table
                ? read(energies_, pair)
                : hn::IfThenElseZero(
                      given.inside(pair.r2),
                      lj.energy(law.form == PairForm::smoothed ? truncation_ : Truncation::shift, all(to_energy_))),
            r.x * f.x,
            r.y * f.y,
            r.z * f.z,
            r.x * f.y,
            r.x * f.z,
            r.y * f.z,
            law.is_charged
                ? hn::IfThenElseZero(charges_act(pair, given), given.charges * coulomb_.energy(pair.r2, pair.inverse2))
                : all<Real>(0)};
  }

  /// In the other lanes a force is zero, unless something in it has overflowed.
  template <class Coefficients>
  HWY_INLINE Mask<Real> acts(const Begun& pair, const Given<Coefficients>& given) const {
    return law.is_charged ? hn::Or(given.inside(pair.r2), charges_act(pair, given)) : given.inside(pair.r2);
  }

  const Law law;

 private:
  template <class Coefficients>
  HWY_INLINE Mask<Real> charges_act(const Begun& pair, const Given<Coefficients>& given) const {
    const Mask<Real> near = coulomb_.inside(given.admitted, pair.r2);
    // Without this, two sites at one place give 0 × ∞.
    return Law::is_fixed ? near : hn::And(near, hn::Ne(given.charges, all<Real>(0)));
  }

  /// As forces/pair_table.hpp describes.
  template <class Coefficients>
  static HWY_INLINE void locate(Begun& pair, Mask<Real> inside, const Coefficients& c) {
    constexpr int fraction_bits = std::numeric_limits<Real>::digits - 1 - Fixed<Real>::table_bits;
    constexpr Int record = 4 * sizeof(Real);
    const V one = all<Real>(1);
    const Vec<Int> bits = hn::BitCast(Tag<Int>(), fused(pair.r2, c[Coefficient::a], one));
    const auto shifted = hn::ShiftRight<fraction_bits - std::countr_zero(4 * sizeof(Real))>(
        hn::BitCast(hn::RebindToUnsigned<Tag<Int>>(), bits));
    const Vec<Int> place = hn::BitCast(Tag<Int>(), shifted) + to_integer(c[Coefficient::b]);
    pair.interval.raw = hn::IfThenElseZero(hn::RebindMask(Tag<Int>(), inside), hn::And(place, all<Int>(-record))).raw;
    const Vec<Int> within = hn::OrAnd(hn::BitCast(Tag<Int>(), one), bits, all<Int>((Int{1} << fraction_bits) - 1));
    pair.fraction.raw = (hn::BitCast(Tag<Real>(), within) - one).raw;
  }

  static HWY_INLINE V read(const Real* table, const Begun& pair) {
    alignas(vector_bytes) std::make_unsigned_t<Int> stored[lanes<Int>];
    store(pair.interval, reinterpret_cast<Int*>(stored));
    const auto* const intervals = in_memory(stored);
    const std::array<V, 4> cubic = load_records_at<Real>([&](std::size_t lane) {
      return reinterpret_cast<const Real*>(reinterpret_cast<const char*>(table) + intervals[lane]);
    });
    const V t = pair.fraction;
    return fused(fused(fused(cubic[3], t, cubic[2]), t, cubic[1]), t, cubic[0]);
  }

  Real numerator_, virial_factor_, to_energy_;
  Truncation truncation_;
  const Real* forces_;
  const Real* energies_;
  CoulombFunction<Real> coulomb_;
};

/// Calls `Kernel<Law, Measures>::run` as the job needs it. Only the plainest case has a law of its own.
template <template <class, bool> class Kernel, class... Arguments>
auto run_for_job(const PairJob& job, Arguments&... arguments) {
  const auto kernel_in = [&]<class Real>(Real) {
    if (job.tally != nullptr) return &Kernel<AnyLaw<Real>, true>::run;
    if constexpr (lanes<Real> != 1) {
      if (job.model.has_own_numerators()) return &Kernel<FixedLaw<Real, PairForm::lennard_jones, false>, false>::run;
    }
    return &Kernel<AnyLaw<Real>, false>::run;
  };
  return (job.model.is_double ? kernel_in(0.0) : kernel_in(0.0F))(job, arguments...);
}

}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
