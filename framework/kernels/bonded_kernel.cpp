#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/bonded_kernel.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/bonded_kernel.hpp"
#include "framework/kernels/bonded_lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

template <class Real>
HWY_INLINE void add_where(Mask<Real> chosen, const Triple<Real>& term, Triple<Real>& sum) {
  sum = plus(sum, {hn::IfThenElseZero(chosen, term.x), hn::IfThenElseZero(chosen, term.y),
                   hn::IfThenElseZero(chosen, term.z)});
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
      length2_[k] = hn::Max(dot(link_[k], link_[k]), all(least_length2<Real>));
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
      const V sine = hn::Sqrt(hn::Max((one - cosine) * (one + cosine), all(least_sine2<Real>)));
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
    const V least = all(least_sine2<Real>) * length2_[1];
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

template <class Real>
void add_virial(ExactSums<6>& virial, const Links<Real>& links, const Links<Real>& gradients, std::size_t count,
                const std::uint8_t* is_own) {
  const auto vector = [](const Axes<Real>& axes, std::size_t at) {
    return Vec3{axes[0][at], axes[1][at], axes[2][at]};
  };
  for (std::size_t at = 0; at < count; ++at) {
    if (is_own != nullptr && is_own[at] == 0) continue;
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
    add_virial(*job.virial, links, gradients, count, job.is_own == nullptr ? nullptr : job.is_own + begin);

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

}  // namespace cetane::detail
#endif
