#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/loose_kernel.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/loose_gradients-inl.hpp"
#include "framework/kernels/loose_kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

/// A batch's sites, as records of four values, so that each moves in one instruction.
template <class Real>
struct Seats {
  double* positions;
  Real* forces;
  Tensor* virials;                        ///< of the terms that begin at each; null if they are not wanted
  std::array<double, 4> edges, per_edge;  ///< 0 along an open axis
};

/// In their nearest images: a molecule that closes on itself through the box cannot be unwrapped.
template <class Real, std::size_t sites>
HWY_NOINLINE void gather_links(const Seats<Real>& seats, const std::uint32_t* terms, LooseTray<Real>& tray) {
  const hn::CappedTag<double, 4> tag;
  const std::size_t count = tray.count;
  const auto bias = hn::Set(tag, rounding_bias);
  for (std::size_t part = 0; part < 4; part += hn::MaxLanes(tag)) {
    const auto back = hn::Neg(hn::LoadU(tag, seats.edges.data() + part));
    const auto per_edge = hn::LoadU(tag, seats.per_edge.data() + part);
    const double* const positions = seats.positions + part;
    for (std::size_t at = 0; at < count; ++at) {
      const std::uint32_t* const term = terms + at * (sites + 1);
      tray.rows[at] = term[sites];
      auto from = hn::Load(tag, positions + std::size_t{4} * term[0]);
      for (std::size_t k = 1; k < sites; ++k) {
        const auto to = hn::Load(tag, positions + std::size_t{4} * term[k]);
        const auto apart = to - from;
        const auto link = fused(fused(apart, per_edge, bias) - bias, back, apart);
        if constexpr (std::is_same_v<Real, float>) {
          const hn::Rebind<float, decltype(tag)> narrow;
          hn::Store(hn::DemoteTo(narrow, link), narrow, tray.links[k - 1] + 4 * at + part);
        } else {
          hn::Store(link, tag, tray.links[k - 1] + 4 * at + part);
        }
        from = to;
      }
    }
  }
  for (std::size_t at = count; at % lanes<Real> != 0; ++at) {
    tray.rows[at] = 0;
    for (std::size_t k = 1; k < sites; ++k) std::fill_n(tray.links[k - 1] + 4 * at, 4, 0);
  }
}

template <class Real, std::size_t sites>
HWY_NOINLINE void scatter_forces(const Seats<Real>& seats, const std::uint32_t* terms, const LooseTray<Real>& tray) {
  const hn::CappedTag<Real, 4> tag;
  const std::size_t count = tray.count;
  for (std::size_t part = 0; part < 4; part += hn::MaxLanes(tag)) {
    Real* const forces = seats.forces + part;
    for (std::size_t at = 0; at < count; ++at) {
      auto behind = hn::Zero(tag);
      for (std::size_t k = 0; k < sites; ++k) {
        Real* const force = forces + std::size_t{4} * terms[at * (sites + 1) + k];
        const auto ahead = k + 1 < sites ? hn::Load(tag, tray.gradients[k] + 4 * at + part) : hn::Zero(tag);
        hn::Store(hn::Load(tag, force) + (ahead - behind), tag, force);
        behind = ahead;
      }
    }
  }
}

template <class Real>
HWY_NOINLINE void add_virials(const Seats<Real>& seats, const std::uint32_t* terms, std::size_t sites,
                              const LooseTray<Real>& tray) {
  const auto vector = [](const Real* record) { return Vec3{record[0], record[1], record[2]}; };
  for (std::size_t at = 0; at < tray.count; ++at) {
    Tensor& sum = seats.virials[terms[at * (sites + 1)]];
    for (std::size_t k = 0; k + 1 < sites; ++k) {
      const Tensor part = outer(vector(tray.links[k] + 4 * at), vector(tray.gradients[k] + 4 * at));
      for (std::size_t n = 0; n < sum.size(); ++n) sum[n] -= part[n];
    }
  }
}

template <class Real, Loose::Kind kind>
HWY_NOINLINE bool add_kind(const LooseJob& job, const LooseBatch& batch, const Seats<Real>& seats) {
  constexpr std::size_t sites = Loose::sites[kind];
  const std::vector<std::uint32_t>& list = batch.terms->lists[kind];
  const std::size_t count = list.size() / (sites + 1) / batch.terms->copies * batch.copies;
  LooseTray<Real> tray;
  bool hold = true;
  for (std::size_t first = 0; first < count; first += tray.capacity) {
    const std::uint32_t* const terms = list.data() + first * (sites + 1);
    tray.count = std::min(tray.capacity, count - first);
    gather_links<Real, sites>(seats, terms, tray);
    for (std::size_t at = 0; at < tray.count; at += lanes<Real>)
      hold &= LooseGradients<Real>(job, tray, at).template compute<kind>();
    scatter_forces<Real, sites>(seats, terms, tray);
    if (seats.virials != nullptr) add_virials(seats, terms, sites, tray);
  }
  return hold;
}

/// From this kind to the last.
template <class Real, std::size_t kind = 0>
HWY_INLINE bool add_kinds(const LooseJob& job, const LooseBatch& batch, const Seats<Real>& seats) {
  if constexpr (kind < Loose::kinds) {
    const bool hold = add_kind<Real, static_cast<Loose::Kind>(kind)>(job, batch, seats);
    return add_kinds<Real, kind + 1>(job, batch, seats) && hold;
  } else {
    return true;
  }
}

template <class Real>
bool loose_forces(const LooseJob& job, const LooseBatch& batch) {
  const std::size_t size = batch.size;
  const std::uint32_t* const sites = job.sites + batch.first;
  Seats<Real> seats{job.workspace.take<double>(4 * size).data(),
                    job.workspace.take_filled<Real>(4 * size, 0).data(),
                    job.virial == nullptr ? nullptr : job.workspace.take_filled(size, Tensor{}).data(),
                    {},
                    {}};
  for (int axis = 0; axis < 3; ++axis) {
    if (!job.model.box.wraps(axis)) continue;
    seats.edges[axis] = job.model.box.edges()[axis];
    seats.per_edge[axis] = 1 / seats.edges[axis];
  }
  for (std::size_t seat = 0; seat < size; ++seat) {
    for (int axis = 0; axis < 3; ++axis) seats.positions[4 * seat + axis] = job.positions[axis][sites[seat]];
    seats.positions[4 * seat + 3] = 0;
  }
  const bool hold = add_kinds(job, batch, seats);
  const Axes<Real> forces = job.forces.get<Real>().axes();
  for (std::size_t seat = 0; seat < size; ++seat) {
    if (sites[seat] >= job.own_sites) continue;
    for (int axis = 0; axis < 3; ++axis) forces[axis][sites[seat]] += seats.forces[4 * seat + axis];
    if (job.virial != nullptr) job.virial->add(seats.virials[seat]);
  }
  return hold;
}

}  // namespace
}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cetane::detail {

bool loose_forces(const LooseJob& job, const LooseBatch& batch) {
  const Workspace::Scope scope(job.workspace);
  return (job.model.is_double() ? CETANE_KERNEL(job.simd, loose_forces<double>)
                                : CETANE_KERNEL(job.simd, loose_forces<float>))(job, batch);
}

}  // namespace cetane::detail
#endif
