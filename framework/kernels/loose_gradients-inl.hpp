// The gradient of each kind of loose term along its links. Included once a target.
#if defined(CETANE_LOOSE_GRADIENTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CETANE_LOOSE_GRADIENTS_INL
#undef CETANE_LOOSE_GRADIENTS_INL
#else
#define CETANE_LOOSE_GRADIENTS_INL
#endif

#include "framework/kernels/bonded_lanes-inl.hpp"
#include "framework/kernels/loose_kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {

/// Some terms of one kind. Each link and gradient is a record of four values, of which the last is spare.
/// The last vector is filled up with links of no length, in row 0. With molecules abreast, a vector is one term of
/// each, and its record is four vectors.
template <class Real>
struct LooseTray {
  static constexpr std::size_t capacity = 128;

  alignas(vector_bytes) Real links[3][4 * capacity];
  alignas(vector_bytes) Real gradients[3][4 * capacity];
  std::uint32_t rows[capacity];
  std::size_t count;
  bool is_abreast;
};

/// One vector of a tray.
template <class Real>
class LooseGradients {
 public:
  using V = Vec<Real>;

  HWY_INLINE LooseGradients(const LooseJob& job, LooseTray<Real>& tray, std::size_t at)
      : job_(job), model_(job.model), tray_(tray), at_(at) {}

  /// Returns whether all the bonds hold.
  template <Loose::Kind kind>
  HWY_INLINE bool compute() {
    if constexpr (Loose::sites[kind] == 2) {
      const Triple<Real> along = link(0);
      set_gradient(0, scaled(tension<kind>(length2(along)), along));
    } else if constexpr (Loose::sites[kind] == 3) {
      bend<kind>();
    } else {
      twist<kind>();
    }
    return hold_;
  }

 private:
  /// Like a Triple, it stays in registers.
  struct Record {
    HWY_INLINE V operator[](int k) const { return k == 0 ? first.x : k == 1 ? first.y : k == 2 ? first.z : last; }
    Triple<Real> first;
    V last;
  };

  static constexpr Real pi = std::numbers::pi_v<Real>;

  HWY_INLINE static V zero() { return all<Real>(0); }
  HWY_INLINE static V one() { return all<Real>(1); }
  HWY_INLINE static V near(double value) { return all(static_cast<Real>(std::min(value, 1e30))); }
  HWY_INLINE static V length2(const Triple<Real>& link) { return hn::Max(dot(link, link), all(least_length2<Real>)); }

  HWY_INLINE Triple<Real> link(int k) const {
    const Real* const from = tray_.links[k] + 4 * at_;
    if (tray_.is_abreast) return {load(from), load(from + lanes<Real>), load(from + 2 * lanes<Real>)};
    std::array<V, 4> fields{zero(), zero(), zero(), zero()};
    hn::LoadInterleaved4(Tag<Real>(), from, fields[0], fields[1], fields[2], fields[3]);
    return {fields[0], fields[1], fields[2]};
  }
  HWY_INLINE void set_gradient(int k, const Triple<Real>& gradient) {
    Real* const to = tray_.gradients[k] + 4 * at_;
    if (tray_.is_abreast) return store(gradient, {to, to + lanes<Real>, to + 2 * lanes<Real>}, 0);
    hn::StoreInterleaved4(gradient.x, gradient.y, gradient.z, zero(), Tag<Real>(), to);
  }
  HWY_INLINE Record record(Loose::Kind kind, std::size_t rows_before = 0) const {
    const Real* const table = model_.loose.tables[kind].template get<Real>().data() + 4 * rows_before;
    const Real* const row = table + std::size_t{4} * tray_.rows[at_];
    if (tray_.is_abreast) return {{all(row[0]), all(row[1]), all(row[2])}, all(row[3])};
    const std::array<V, 4> fields = load_records(table, tray_.rows + at_);
    return {{fields[0], fields[1], fields[2]}, fields[3]};
  }

  /// For what has no vector form: `exact(row, x, y)` replaces the value in each lane whose bit is set.
  template <class Exact>
  HWY_INLINE V by_lane(std::uint32_t bits, V values, V x, V y, Exact exact) const {
    if (bits == 0) return values;
    Real stored[3][lanes<Real>];
    store(values, stored[0]);
    store(x, stored[1]);
    store(y, stored[2]);
    const std::size_t used = std::min(lanes<Real>, tray_.count - at_);
    for (bits &= (1U << used) - 1; bits != 0; bits &= bits - 1) {
      const int lane = std::countr_zero(bits);
      stored[0][lane] = static_cast<Real>(exact(tray_.rows[at_ + lane], stored[1][lane], stored[2][lane]));
    }
    return load<Real>(stored[0]);
  }
  template <class Exact>
  HWY_INLINE V in_each_lane(V x, V y, Exact exact) const {
    return by_lane(~0U, zero(), x, y, exact);
  }

  /// dE/dr, over r.
  template <Loose::Kind kind>
  HWY_INLINE V tension(V r2) {
    if constexpr (kind == Loose::other_bond) {
      return in_each_lane(r2, r2, [this](std::uint32_t type, double its_r2, double) {
        const BondType& bond = model_.forces.bonds[type];
        const double length = std::sqrt(its_r2);
        const auto [shortest, longest] = bond.range();
        hold_ = hold_ && !(length < shortest || length > longest);
        return bond.slope(length) / length;
      });
    } else if constexpr (kind == Loose::spring) {
      const Record c = record(kind);
      return c[0] * (one() - c[1] / hn::Sqrt(r2));
    } else if constexpr (kind == Loose::fene) {
      const Record c = record(kind);
      const V slack = one() - r2 * c[1];
      hold_ = hn::AllTrue(Tag<Real>(), hn::Gt(slack, zero()));
      const V inverse2 = one() / r2;
      const V s6 = cubed(c[3] * inverse2);
      return c[0] / slack - c[2] * s6 * hn::Max(s6 - all<Real>(0.5), zero()) * inverse2;
    } else {
      const Record c = record(kind);
      const V inverse2 = one() / r2;
      const V repulsion = near(job_.pair_strength) * of_potential(r2, inverse2, c[0], c[1]);
      return hn::Neg(model_.coulomb.acts() ? repulsion + of_charges(r2, inverse2, c[2], c[3]) : repulsion);
    }
  }

  HWY_INLINE static V cubed(V x) { return x * x * x; }

  HWY_INLINE V of_potential(V r2, V inverse2, V strength, V sigma2) const {
    const V s6 = cubed(sigma2 * inverse2);
    const Mask<Real> is_far =
        hn::And(hn::Gt(sigma2, zero()), hn::Ge(r2, near(maths::square(model_.loose.plain_reach))));
    return by_lane(bits_of<Real>(hn::Or(is_far, hn::Lt(sigma2, zero()))),
                   strength * s6 * (s6 - all<Real>(0.5)) * inverse2, r2, r2,
                   [this](std::uint32_t row, double its_r2, double) {
                     return model_.loose.pairs[row].of_potential(its_r2, model_.classes).over_r;
                   });
  }

  HWY_INLINE V of_charges(V r2, V inverse2, V bare, V smooth) const {
    const CoulombModel& coulomb = model_.coulomb;
    const V inverse = hn::Sqrt(inverse2);
    const V inverse3 = inverse * inverse2;
    const double cutoff2 = coulomb.cutoff * coulomb.cutoff;
    const V t = coulomb.in_distance ? fused(r2 * inverse, near(2 / coulomb.cutoff), hn::Neg(one()))
                                    : fused(r2, near(2 / cutoff2), hn::Neg(one()));
    V sum = zero();
    for (std::size_t power = coulomb.force_polynomial.size(); power-- > 0;)
      sum = fused(sum, t, all(static_cast<Real>(coulomb.force_polynomial[power])));
    const V over_r = coulomb.in_distance ? fused(smooth, sum, bare) * inverse3 : fused(smooth, sum, bare * inverse3);
    // Close in, 1 / r³ would magnify what is left of a polynomial in the distance when its first term is taken off.
    const V nearest2 = near(coulomb.in_distance ? cutoff2 / 1024 : 0);
    return by_lane(bits_of<Real>(hn::Or(hn::Ge(r2, near(cutoff2)), hn::Lt(r2, nearest2))), over_r, r2, r2,
                   [this](std::uint32_t row, double its_r2, double) {
                     return model_.loose.pairs[row].of_charges(its_r2, model_.coulomb).over_r;
                   });
  }

  template <Loose::Kind kind>
  HWY_INLINE void bend() {
    const Triple<Real> in = link(0);
    const Triple<Real> out = link(1);
    const V in2 = length2(in);
    const V out2 = length2(out);
    const V inverse = one() / hn::Sqrt(in2 * out2);
    const V cosine = hn::Min(hn::Max(hn::Neg(dot(in, out)) * inverse, hn::Neg(one())), one());
    const V sine = hn::Sqrt(hn::Max((one() - cosine) * (one() + cosine), all(least_sine2<Real>)));
    const V theta = arccos<Real>(cosine);
    V slope = zero();  // dE/d(cos θ)
    if constexpr (kind == Loose::angle) {
      const Record c = record(kind);
      slope = fused(c[3], cosine, c[2]) - c[0] * (theta - c[1]) / sine;
    } else {
      slope = in_each_lane(theta, sine, [this](std::uint32_t type, double its_theta, double its_sine) {
        return -model_.forces.angles[type].slope(its_theta) / its_sine;
      });
    }
    const V across = hn::Neg(slope * inverse);
    const V along = across * cosine * inverse;
    set_gradient(0, combined(across, out, along * out2, in));
    set_gradient(1, combined(across, in, along * in2, out));
  }

  /// Blondel and Karplus's gradient, which does not divide by sin φ.
  template <Loose::Kind kind>
  HWY_INLINE void twist() {
    const Triple<Real> in = link(0);
    const Triple<Real> axis = link(1);
    const Triple<Real> out = link(2);
    const Triple<Real> m = cross(in, axis);
    const Triple<Real> n = cross(axis, out);
    const V axis2 = length2(axis);
    const V least = all(least_sine2<Real>) * axis2;
    const V over_m2 = one() / hn::Max(dot(m, m), least * length2(in));
    const V over_n2 = one() / hn::Max(dot(n, n), least * length2(out));
    const V inverse = hn::Sqrt(over_m2) * hn::Sqrt(over_n2);
    const V length = hn::Sqrt(axis2);
    const V torque = length * twist_slope<kind>(dot(m, n) * inverse, length * dot(in, n) * inverse);
    const Triple<Real> first = scaled(torque * over_m2, m);
    const Triple<Real> last = scaled(torque * over_n2, n);
    const V back = hn::Neg(one()) / axis2;
    set_gradient(0, first);
    set_gradient(1, combined(back * dot(in, axis), first, back * dot(out, axis), last));
    set_gradient(2, last);
  }

  /// dE/dφ
  template <Loose::Kind kind>
  HWY_INLINE V twist_slope(V cosine, V sine) const {
    if constexpr (kind == Loose::torsion) {
      const std::array<std::size_t, 2>& records = model_.loose.torsion_records;
      return fused(sine, polynomial(0, records[0], cosine), polynomial(records[0], records[1], cosine));
    } else if constexpr (kind == Loose::improper) {
      const Record c = record(kind);
      // Near the plane, where most impropers are, the cosine says too little.
      const Mask<Real> is_flat = hn::Gt(hn::Abs(cosine), hn::Abs(sine));
      const V arc = arccos<Real>(hn::IfThenElse(is_flat, hn::Abs(sine), cosine));
      const V size = hn::IfThenElse(is_flat, all(pi / 2) - hn::CopySign(arc, cosine), arc);
      const V off = hn::IfThenElse(hn::Lt(sine, zero()), c[2] - size, size - c[2]) - c[1];
      return c[0] * (off - hn::IfThenElseZero(hn::Gt(hn::Abs(off), all(pi)), hn::CopySign(c[3], off)));
    } else {
      return in_each_lane(cosine, sine, [this](std::uint32_t type, double its_cosine, double its_sine) {
        return model_.forces.torsions[type].slope_at(its_cosine, its_sine);
      });
    }
  }

  HWY_INLINE V polynomial(std::size_t first_record, std::size_t records, V x) const {
    V sum = zero();
    while (records-- > 0) {
      const Record c = record(Loose::torsion, (first_record + records) * model_.loose.torsion_rows);
      sum = fused(fused(fused(fused(sum, x, c[3]), x, c[2]), x, c[1]), x, c[0]);
    }
    return sum;
  }

  const LooseJob& job_;
  const Model& model_;
  LooseTray<Real>& tray_;
  std::size_t at_;
  bool hold_ = true;
};

}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
