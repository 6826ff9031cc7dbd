#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/bonded_kernel.cpp"
#include <hwy/foreach_target.h>

#include <numbers>

#include "framework/kernels/bonded_kernel.hpp"
#include "framework/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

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

template <class Real>
HWY_INLINE void add_where(Mask<Real> chosen, const Triple<Real>& term, Triple<Real>& sum) {
  sum = plus(sum, {hn::IfThenElseZero(chosen, term.x), hn::IfThenElseZero(chosen, term.y),
                   hn::IfThenElseZero(chosen, term.z)});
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

/// The three links of each of many stencils, or the energy's gradients along them.
template <class Real>
using Links = std::array<Axes<Real>, 3>;

/// One vector of stencils.
template <class Real>
class Stencils {
 public:
  using V = Vec<Real>;
  using Int = IntOf<Real>;

  HWY_INLINE Stencils(const BondedModel& model, const Links<Real>& links, std::size_t at) : model_(model) {
    const V zero = all<Real>(0);
    for (int k = 0; k < 3; ++k) {
      link_[k] = load(as_const(links[k]), at);
      length2_[k] = hn::Max(dot(link_[k], link_[k]), all<Real>(1e-12));
      gradient[k] = {zero, zero, zero};
    }
  }

  /// Returns whether all the bonds hold.
  HWY_INLINE bool add_bonds(Vec<Int> types) {
    const Terms c(model_.bonds, types);
    V tension = all<Real>(0);  // over the length
    bool hold = true;
    if (model_.has_harmonic_bonds) {
      tension = c[BondedModel::spring] * (all<Real>(1) - c[BondedModel::rest_length] / hn::Sqrt(length2_[0]));
    }
    if (model_.has_fene) {
      const V slack = all<Real>(1) - length2_[0] * c[BondedModel::fene_inverse_reach2];
      hold = hn::AllTrue(Tag<Real>(), hn::Gt(slack, all<Real>(0)));
      const V inverse2 = all<Real>(1) / length2_[0];
      const V s2 = c[BondedModel::core_sigma2] * inverse2;
      const V s6 = s2 * s2 * s2;
      const V core = c[BondedModel::core_strength] * s6 * hn::Max(s6 - all<Real>(0.5), all<Real>(0)) * inverse2;
      tension = tension + (c[BondedModel::fene_spring] / slack - core);
    }
    add_where(c.present, scaled(tension, link_[0]), gradient[0]);
    return hold;
  }

  HWY_INLINE void add_angles(Vec<Int> types) {
    const Terms c(model_.angles, types);
    const V one = all<Real>(1);
    const V inverse = one / hn::Sqrt(length2_[0] * length2_[1]);
    const V cosine = hn::Min(hn::Max(hn::Neg(dot(link_[0], link_[1])) * inverse, hn::Neg(one)), one);
    V slope = c[BondedModel::cosine_bend];  // dE/d(cos θ)
    if (model_.has_harmonic_angles) {
      const V sine = hn::Sqrt(hn::Max((one - cosine) * (one + cosine), all(least_sine2)));
      slope = slope - c[BondedModel::bend] * (arccos<Real>(cosine) - c[BondedModel::rest_angle]) / sine;
    }
    const V across = hn::Neg(slope * inverse);
    const V along = across * cosine * inverse;
    add_where(c.present, combined(across, link_[1], along * length2_[1], link_[0]), gradient[0]);
    add_where(c.present, combined(across, link_[0], along * length2_[0], link_[1]), gradient[1]);
  }

  HWY_INLINE void add_torsions(Vec<Int> types) {
    const Terms c(model_.torsions, types);
    const Triple<Real> m = cross(link_[0], link_[1]);
    const Triple<Real> n = cross(link_[1], link_[2]);
    const V least = all(least_sine2) * length2_[1];
    const V m2 = hn::Max(dot(m, m), least * length2_[0]);
    const V n2 = hn::Max(dot(n, n), least * length2_[2]);
    const V inverse = all<Real>(1) / hn::Sqrt(m2 * n2);
    const V cosine = dot(m, n) * inverse;
    V slope = c[model_.torsions.columns - 1];
    for (std::size_t power = model_.torsions.columns - 1; power-- > 0;) slope = fused(slope, cosine, c[power]);
    const V across = slope * inverse;
    const V along = hn::Neg(across * cosine * inverse);
    const Triple<Real> by_m = combined(across, n, along * n2, m);
    const Triple<Real> by_n = combined(across, m, along * m2, n);
    add_where(c.present, cross(link_[1], by_m), gradient[0]);
    add_where(c.present, plus(cross(by_m, link_[0]), cross(link_[2], by_n)), gradient[1]);
    add_where(c.present, cross(by_n, link_[1]), gradient[2]);
  }

  Triple<Real> gradient[3];

 private:
  /// Keeps the force finite where three sites are in line.
  static constexpr Real least_sine2 = 1e-6;

  struct Terms {
    HWY_INLINE Terms(const TermTable& its_table, Vec<Int> its_types)
        : table(its_table), types(its_types), present(hn::RebindMask(Tag<Real>(), hn::Gt(types, all<Int>(0)))) {}
    HWY_INLINE V operator[](std::size_t column) const {
      return look_up(table.values.get<Real>().data() + column * table.types, table.types, types);
    }

    const TermTable& table;
    Vec<Int> types;
    Mask<Real> present;
  };

  const BondedModel& model_;
  Triple<Real> link_[3];
  V length2_[3];
};

template <class Real>
HWY_NOINLINE bool stencil_gradients(const BondedJob& job, const Links<Real> links, Axes<const std::uint16_t> types,
                                    std::size_t count, const Links<Real> gradients) {
  using Int = IntOf<Real>;
  const BondedModel& model = job.model;
  bool hold = true;
  for (std::size_t at = 0; at < count; at += lanes<Real>) {
    const Mask<Int> listed = hn::FirstN(Tag<Int>(), std::min(count - at, lanes<Real>));
    Stencils<Real> stencils(model, links, at);
    if (model.bonds.types > 1) hold &= stencils.add_bonds(hn::IfThenElseZero(listed, load_widened<Int>(types[0] + at)));
    if (model.angles.types > 1) stencils.add_angles(hn::IfThenElseZero(listed, load_widened<Int>(types[1] + at)));
    if (model.torsions.types > 1) stencils.add_torsions(hn::IfThenElseZero(listed, load_widened<Int>(types[2] + at)));
    for (int k = 0; k < 3; ++k) store(stencils.gradient[k], gradients[k], at);
  }
  return hold;
}

template <class Real, class Counts>
void add_virial(ExactSums<6>& virial, const Links<Real>& links, const Links<Real>& gradients, std::size_t count,
                Counts counts) {
  const auto vector = [](const Axes<Real>& axes, std::size_t at) {
    return Vec3{axes[0][at], axes[1][at], axes[2][at]};
  };
  for (std::size_t at = 0; at < count; ++at) {
    if (!counts(at)) continue;
    Tensor sum{};
    for (int k = 0; k < 3; ++k) {
      const Tensor part = outer(vector(links[k], at), vector(gradients[k], at));
      for (std::size_t n = 0; n < sum.size(); ++n) sum[n] -= part[n];
    }
    virial.add(sum);
  }
}

template <class Real>
Axes<Real> take_bordered_axes(Workspace& workspace, std::size_t count) {
  return {take_bordered<Real>(workspace, count), take_bordered<Real>(workspace, count),
          take_bordered<Real>(workspace, count)};
}

template <class Real>
Links<Real> take_links(Workspace& workspace, std::size_t count) {
  return {take_bordered_axes<Real>(workspace, count), take_bordered_axes<Real>(workspace, count),
          take_bordered_axes<Real>(workspace, count)};
}

template <class Real>
bool chain_forces(const BondedJob& job, Axes<const std::uint16_t> types, std::size_t begin, std::size_t end) {
  const std::size_t count = end - begin;
  const Axes<Real> link = take_bordered_axes<Real>(job.workspace, count);
  for (int axis = 0; axis < 3; ++axis) {
    const double* HWY_RESTRICT const x = job.positions[axis] + begin;
    Real* HWY_RESTRICT const to = link[axis];
    for (std::size_t i = 0; i < count; ++i) to[i] = static_cast<Real>(x[i + 1] - x[i]);
  }
  const Links<Real> links{link, link + 1, link + 2};
  const Links<Real> gradients = take_links<Real>(job.workspace, count);
  const bool hold = stencil_gradients(job, links, types + begin, count, gradients);
  if (job.virial != nullptr)
    add_virial(*job.virial, links, gradients, count,
               [&](std::size_t at) { return job.is_own == nullptr || job.is_own[begin + at] != 0; });

  for (int axis = 0; axis < 3; ++axis) {
    const auto pull = [&](std::ptrdiff_t i) HWY_ATTR {
      return load(gradients[0][axis] + i) + load(gradients[1][axis] + i - 1) + load(gradients[2][axis] + i - 2);
    };
    // The last vector spills onto later sites, whose own turn is still to come.
    Real* const force = job.forces.get<Real>()[axis].data() + begin;
    for (std::ptrdiff_t i = 0; i < static_cast<std::ptrdiff_t>(count); i += lanes<Real>)
      store(pull(i) - pull(i - 1), force + i);
  }
  return hold;
}

template <class Real>
bool loose_forces(const BondedJob& job, std::span<const LooseStencil> stencils) {
  const std::size_t count = stencils.size();
  const Links<Real> links = take_links<Real>(job.workspace, count);
  const Links<Real> gradients = take_links<Real>(job.workspace, count);
  const Axes<std::uint16_t> types = job.workspace.take_axes<std::uint16_t>(count);
  const auto position = [&](std::uint32_t site) {
    return Vec3{job.positions[0][site], job.positions[1][site], job.positions[2][site]};
  };
  const auto links_of = [&](std::size_t at) {
    return stencils[at].types[2] != 0 ? 3 : stencils[at].types[1] != 0 ? 2 : 1;
  };
  const Box box = job.box;
  for (std::size_t at = 0; at < count; ++at) {
    for (int k = 0; k < 3; ++k) {
      // A molecule that closes on itself through the box cannot be unwrapped.
      const Vec3 link = k < links_of(at)
                            ? box.nearest_image(position(stencils[at].sites[k + 1]) - position(stencils[at].sites[k]))
                            : Vec3{};
      for (int axis = 0; axis < 3; ++axis) links[k][axis][at] = static_cast<Real>(link[axis]);
      types[k][at] = stencils[at].types[k];
    }
  }
  const bool hold = stencil_gradients(job, links, as_const(types), count, gradients);
  if (job.virial != nullptr)
    add_virial(*job.virial, links, gradients, count,
               [&](std::size_t at) { return stencils[at].sites[0] < job.own_sites; });

  const Axes<Real> forces = job.forces.get<Real>().axes();
  for (std::size_t at = 0; at < count; ++at) {
    for (int k = 0; k < links_of(at); ++k) {
      for (int axis = 0; axis < 3; ++axis) {
        forces[axis][stencils[at].sites[k]] += gradients[k][axis][at];
        forces[axis][stencils[at].sites[k + 1]] -= gradients[k][axis][at];
      }
    }
  }
  return hold;
}

}  // namespace
}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cetane::detail {

bool chain_forces(const BondedJob& job, Axes<const std::uint16_t> types, std::size_t begin, std::size_t end) {
  const Workspace::Scope scope(job.workspace);
  return (job.is_double ? CETANE_KERNEL(job.simd, chain_forces<double>) : CETANE_KERNEL(job.simd, chain_forces<float>))(
      job, types, begin, end);
}

bool loose_forces(const BondedJob& job, std::span<const LooseStencil> stencils) {
  const Workspace::Scope scope(job.workspace);
  return (job.is_double ? CETANE_KERNEL(job.simd, loose_forces<double>) : CETANE_KERNEL(job.simd, loose_forces<float>))(
      job, stencils);
}

}  // namespace cetane::detail
#endif
