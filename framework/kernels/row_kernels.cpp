// Sums pair forces one key site at a time, over runs of partners or over lists of them.
#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/row_kernels.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/pair_function-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

/// The sites in a search's order, each part as wide as a lane.
template <class Real>
struct OrderedSites {
  using Int = IntOf<Real>;

  OrderedSites(const Slots& slots, const SiteOrder& its_order, Workspace& workspace) : order(its_order) {
    const std::size_t count = order.slots.size();
    const auto column = [&](auto value_at) HWY_ATTR {
      Int* const values = workspace.take<Int>(count).data();
      for (std::size_t k = 0; k < count; ++k) values[k] = value_at(k);
      std::fill_n(values + count, lanes<Int>, 0);
      return values;
    };
    for (int axis = 0; axis < 3; ++axis) {
      positions[axis] = column([from = positions_for<Real>(slots)[axis], slot = order.slots.data()](std::size_t k) { return from[slot[k]]; });
    }
    classes = column([&](std::size_t k) { return slots.classes[order.slots[k]]; });
    keys = column([&](std::size_t k) { return order.keys[k]; });
    if (order.catalogue->has_exclusions()) homes = column([&](std::size_t k) { return order.homes[k]; });
  }

  const SiteOrder& order;
  Axes<const Int> positions{};
  const Int* classes = nullptr;
  const Int* keys = nullptr;
  const Int* homes = nullptr;
};

/// Which of a run's lanes hold a pair that this domain computes.
template <class Real>
class Admission {
 public:
  using Int = IntOf<Real>;

  Admission(const OrderedSites<Real>& sites, std::uint32_t site)
      : keys_(sites.keys),
        homes_(sites.homes),
        key_(all(keys_[site])),
        needed_(all<Int>(sites.order.imported_only && (keys_[site] & SiteOrder::imported) == 0 ? SiteOrder::imported : 0)) {
    if (homes_ == nullptr || homes_[site] == SiteOrder::foreign) return;
    home_ = homes_[site];
    const std::uint32_t role = sites.order.roles[home_];
    exclusions_ = sites.order.catalogue->exclusions(role);
    span_ = sites.order.catalogue->role(role).exclusion_span;
  }

  HWY_INLINE Mask<Real> operator()(std::size_t at, std::size_t end) const {
    const Vec<Int> keys = load(keys_ + at);
    const Vec<Int> objections = hn::Or(hn::And(hn::Min(key_, keys), all<Int>(SiteOrder::passive)), hn::AndNot(keys, needed_));
    Mask<Int> admitted = hn::And(hn::FirstN(Tag<Int>(), std::min(end - at, lanes<Int>)), hn::Eq(objections, all<Int>(0)));
    if (span_ > 0) {
      const Vec<Int> offsets = load(homes_ + at) - all(home_);
      if (!hn::AllTrue(Tag<Int>(), hn::Gt(hn::Abs(offsets), all(span_)))) {
        for (const Int excluded : exclusions_) admitted = hn::AndNot(hn::Eq(offsets, all(excluded)), admitted);
      }
    }
    return hn::RebindMask(Tag<Real>(), admitted);
  }

 private:
  const Int* keys_;
  const Int* homes_;
  Vec<Int> key_, needed_;
  std::span<const std::int32_t> exclusions_;
  Int home_ = 0, span_ = 0;
};

template <class Real>
HWY_INLINE Mask<Real> not_mirrored(Vec<IntOf<Real>> key, Vec<IntOf<Real>> keys) {
  return hn::RebindMask(Tag<Real>(), hn::Lt(hn::Max(key, keys), all<IntOf<Real>>(SiteOrder::mirrored)));
}

template <class Real>
HWY_INLINE LookedUp<Real> coefficients_of(const PairModel& model, IntOf<Real> site_class, Vec<IntOf<Real>> classes) {
  return {model.coefficients.get<Real>().data() + site_class * model.classes, model.classes, model.classes * model.classes, classes};
}

template <class Real, bool Tabulated, bool Measures>
class RowSums {
 public:
  using Int = IntOf<Real>;
  using Watch = OverflowWatch<Real>;

  /// One key site's running sums.
  struct Row {
    std::uint32_t site;
    Triple<Int> position, force;
    RowTally<Real> tally;
  };

  RowSums(const PairJob& job, const SiteOrder& order) : sites(job.slots, order, job.workspace), job_(job), function_(job.model) {
    for (Int*& axis : partner_sums) axis = job.workspace.take_filled(order.slots.size(), Watch::rest).data();
  }

  HWY_INLINE Row begin_row(std::uint32_t site) const { return {site, all(sites.positions, site), Watch::resting(), {}}; }

  /// Returns the forces on the key site. `keys` gives the partners' keys if they are needed.
  template <class Keys>
  HWY_INLINE Triple<Int> add(Row& row, const Triple<Int>& partners, Vec<Int> classes, Mask<Real> admitted, Keys keys, Watch& watch) const {
    const LookedUp<Real> c = coefficients_of<Real>(job_.model, sites.classes[row.site], classes);
    auto pair = function_.begin(row.position, partners, c);
    pair.acts = hn::And(pair.acts, admitted);
    const Triple<Real> exact = function_.force(pair, c);
    if constexpr (Measures) {
      const auto parts = function_.measures(pair, exact, c);
      row.tally.add(parts, pair.acts, watch);
      row.tally.add(parts, not_mirrored<Real>(all(sites.keys[row.site]), keys()), watch);
    }
    const Triple<Int> force = to_integers(exact);
    row.force = watch(plus(row.force, force));
    return force;
  }

  HWY_INLINE void end_row(const Row& row) const {
    const std::uint32_t slot = sites.order.slots[row.site];
    add_wrapping(job_.slots.force[0][slot], total_of<Real>(row.force.x));
    add_wrapping(job_.slots.force[1][slot], total_of<Real>(row.force.y));
    add_wrapping(job_.slots.force[2][slot], total_of<Real>(row.force.z));
    if constexpr (Measures) row.tally.add_to(*job_.tally, 1);
  }

  void return_partner_sums() const {
    const std::span<const std::uint32_t> slots = sites.order.slots;
    for (int axis = 0; axis < 3; ++axis) {
      std::int64_t* const force = job_.slots.force[axis].data();
      for (std::size_t k = 0; k < slots.size(); ++k) add_wrapping(force[slots[k]], total_of<Real>(partner_sums[axis] + k, 1));
    }
  }

  const OrderedSites<Real> sites;
  Axes<Int> partner_sums{};

 private:
  const PairJob& job_;
  PairFunction<Real, Tabulated> function_;
};

template <class Real, bool Tabulated, bool Measures>
struct RunKernel {
  static bool run(const PairJob& job, const SiteOrder& order, RunSource& source) {
    const RowSums<Real, Tabulated, Measures> sums(job, order);
    const OrderedSites<Real>& sites = sums.sites;
    OverflowWatch<Real> watch;
    for (auto runs = source.next(); !runs.empty(); runs = source.next()) {
      for (auto run = runs.begin(); run != runs.end();) {
        auto row = sums.begin_row(run->site);
        const Admission<Real> admission(sites, row.site);
        for (; run != runs.end() && run->site == row.site; ++run) {
          for (std::size_t at = run->begin, end = run->end; at < end; at += lanes<Real>) {
            const auto force = sums.add(row, load(sites.positions, at), load(sites.classes + at), admission(at, end),
                                        [&]() HWY_ATTR { return load(sites.keys + at); }, watch);
            store(watch(minus(load(as_const(sums.partner_sums), at), force)), sums.partner_sums, at);
          }
        }
        sums.end_row(row);
      }
    }
    sums.return_partner_sums();
    return watch.all_held();
  }
};

template <class Real, bool Tabulated, bool Measures>
struct PartnerKernel {
  using Int = IntOf<Real>;

  static HWY_INLINE Triple<Int> gather(const Axes<const Int>& from, Vec<Int> index) {
    const Tag<Int> tag;
    return {hn::GatherIndex(tag, from[0], index), hn::GatherIndex(tag, from[1], index), hn::GatherIndex(tag, from[2], index)};
  }
  static HWY_INLINE Vec<Int> load_places(const std::int32_t* from) {
    if constexpr (sizeof(Int) == 4) {
      return load(from);
    } else {
      return hn::PromoteTo(Tag<Int>(), hn::LoadU(hn::Rebind<std::int32_t, Tag<Int>>(), from));
    }
  }

  static bool run(const PairJob& job, const SiteOrder& order, const PartnerList& list) {
    const RowSums<Real, Tabulated, Measures> sums(job, order);
    const OrderedSites<Real>& sites = sums.sites;
    const Tag<Int> tag;
    // Spare lanes point at the padding, so that the loop has no branch and a scatter never meets a partner twice.
    const Vec<Int> nobody = all(static_cast<Int>(order.slots.size()));
    OverflowWatch<Real> watch;
    for (const Run& run : list.rows) {
      auto row = sums.begin_row(run.site);
      for (std::size_t at = run.begin; at < run.end; at += lanes<Real>) {
        const Mask<Int> listed = hn::FirstN(tag, std::min<std::size_t>(run.end - at, lanes<Real>));
        const Vec<Int> index = hn::IfThenElse(listed, load_places(list.partners.data() + at), nobody);
        const Vec<Int> classes = job.model.classes == 1 ? all<Int>(0) : hn::GatherIndex(tag, sites.classes, index);
        const Triple<Int> force = sums.add(row, gather(sites.positions, index), classes, hn::RebindMask(Tag<Real>(), listed),
                                           [&]() HWY_ATTR { return hn::GatherIndex(tag, sites.keys, index); }, watch);
        const Triple<Int> sum = watch(minus(gather(as_const(sums.partner_sums), index), force));
        hn::ScatterIndex(sum.x, tag, sums.partner_sums[0], index);
        hn::ScatterIndex(sum.y, tag, sums.partner_sums[1], index);
        hn::ScatterIndex(sum.z, tag, sums.partner_sums[2], index);
      }
      sums.end_row(row);
    }
    sums.return_partner_sums();
    return watch.all_held();
  }
};

using SlotPair = std::optional<std::array<std::uint32_t, 2>>;

/// Sums in 128 bits, lane by lane, what the other kernels sum in vectors.
template <class Real, bool Tabulated>
class WideKernel {
 public:
  static SlotPair run(const PairJob& job, const SiteOrder& order, RunSource& source, std::vector<Spill>& spills) {
    WideKernel kernel(job, order);
    for (auto runs = source.next(); !runs.empty(); runs = source.next()) {
      for (const Run& run : runs) kernel.add(run);
    }
    kernel.hand_over(spills);
    return kernel.not_finite_;
  }

 private:
  using Force = std::array<Int128, 3>;

  WideKernel(const PairJob& job, const SiteOrder& order)
      : job_(job), sites_(job.slots, order, job.workspace), function_(job.model), forces_(job.workspace.take_filled(order.slots.size(), Force{})) {}

  void add(const Run& run) {
    const Admission<Real> admission(sites_, run.site);
    for (std::size_t at = run.begin; at < run.end; at += lanes<Real>) {
      const auto c = coefficients_of<Real>(job_.model, sites_.classes[run.site], load(sites_.classes + at));
      auto pair = function_.begin(all(sites_.positions, run.site), load(sites_.positions, at), c);
      pair.acts = hn::And(pair.acts, admission(at, run.end));
      const Triple<Real> force = function_.force(pair, c);
      const auto parts = function_.measures(pair, force, c);
      alignas(vector_bytes) Real values[10][lanes<Real>];
      store(force, {values[0], values[1], values[2]}, 0);
      for (std::size_t k = 0; k < parts.size(); ++k) store(parts[k], values[3 + k]);
      for (std::uint32_t acting = bits_of<Real>(pair.acts); acting != 0; acting &= acting - 1) {
        const int lane = std::countr_zero(acting);
        add_pair(run.site, at + lane, [&](std::size_t k) { return values[k][lane]; });
      }
    }
  }

  template <class Value>
  void add_pair(std::size_t site, std::size_t partner, Value value) {
    const auto whole = [&](std::size_t k) -> Int128 {
      const Real exact = std::rint(value(k));
      if (std::abs(exact) < Real{0x1p62}) return static_cast<std::int64_t>(exact);
      // Leaves room for the sum of 2²⁰ such pairs.
      if (std::abs(exact) < Real{0x1p105}) return static_cast<Int128>(exact);
      not_finite_ = {sites_.order.slots[site], sites_.order.slots[partner]};
      return 0;
    };
    for (std::size_t axis = 0; axis < 3; ++axis) {
      forces_[site][axis] += whole(axis);
      forces_[partner][axis] -= whole(axis);
    }
    if (job_.tally == nullptr) return;
    const int weight = std::max(sites_.keys[site], sites_.keys[partner]) < SiteOrder::mirrored ? 2 : 1;
    for (std::size_t k = 0; k < job_.tally->size(); ++k) (*job_.tally)[k] += whole(3 + k) * weight;
  }

  void hand_over(std::vector<Spill>& spills) const {
    constexpr Int128 most = OverflowWatch<double>::rest;
    for (std::size_t k = 0; k < forces_.size(); ++k) {
      const std::uint32_t slot = sites_.order.slots[k];
      if (std::any_of(forces_[k].begin(), forces_[k].end(), [](Int128 part) { return part > most || part < -most; })) {
        spills.push_back({slot, forces_[k]});
        continue;
      }
      for (int axis = 0; axis < 3; ++axis) job_.slots.force[axis][slot] += static_cast<std::int64_t>(forces_[k][axis]);
    }
  }

  const PairJob& job_;
  OrderedSites<Real> sites_;
  PairFunction<Real, Tabulated> function_;
  std::span<Force> forces_;
  SlotPair not_finite_;
};

template <class Real, bool Tabulated, bool /*Measures*/>
using AnyWideKernel = WideKernel<Real, Tabulated>;

bool sum_runs(const PairJob& job, const SiteOrder& order, RunSource& source) { return run_for_job<RunKernel>(job, order, source); }

bool sum_partners(const PairJob& job, const SiteOrder& order, const PartnerList& list) {
  return run_for_job<PartnerKernel>(job, order, list);
}

SlotPair sum_runs_wide(const PairJob& job, const SiteOrder& order, RunSource& source, std::vector<Spill>& spills) {
  return run_for_job<AnyWideKernel>(job, order, source, spills);
}

void list_partners(const Slots& slots, const SiteOrder& order, RunSource& source, float reach2, Workspace& workspace,
                   PartnerList& list) {
  const OrderedSites<float> sites(slots, order, workspace);
  const Tag<std::int32_t> tag;
  const Vec<std::int32_t> steps = hn::Iota(tag, 0);
  list.rows.clear();
  std::uint32_t count = 0;
  for (auto runs = source.next(); !runs.empty(); runs = source.next()) {
    std::size_t most = count;
    for (const Run& run : runs) most += run.end - run.begin;
    if (most > list.partners.size()) list.partners.resize(most + most / 8);
    for (auto run = runs.begin(); run != runs.end();) {
      const Run row{run->site, count, 0};
      const Admission<float> admission(sites, row.site);
      const Triple<std::int32_t> site = all(sites.positions, row.site);
      for (; run != runs.end() && run->site == row.site; ++run) {
        for (std::size_t at = run->begin; at < run->end; at += lanes<float>) {
          const Mask<float> near = hn::And(admission(at, run->end), hn::Lt(distance2(site, load(sites.positions, at)), all(reach2)));
          count += append_lanes(steps + all(static_cast<std::int32_t>(at)), near, list.partners.data() + count);
        }
      }
      if (count > row.begin) list.rows.push_back({row.site, row.begin, count});
    }
  }
}

}  // namespace
}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cetane::detail {

bool sum_runs(const PairJob& job, const SiteOrder& order, RunSource& source) {
  const Workspace::Scope scope(job.workspace);
  return CETANE_KERNEL(job.simd, sum_runs)(job, order, source);
}

bool sum_partners(const PairJob& job, const SiteOrder& order, const PartnerList& list) {
  const Workspace::Scope scope(job.workspace);
  return CETANE_KERNEL(job.simd, sum_partners)(job, order, list);
}

std::optional<std::array<std::uint32_t, 2>> sum_runs_wide(const PairJob& job, const SiteOrder& order, RunSource& source,
                                                          std::vector<Spill>& spills) {
  const Workspace::Scope scope(job.workspace);
  return CETANE_KERNEL(job.simd, sum_runs_wide)(job, order, source, spills);
}

void list_partners(Simd simd, const Slots& slots, const SiteOrder& order, RunSource& source, float reach2,
                   Workspace& workspace, PartnerList& list) {
  const Workspace::Scope scope(workspace);
  CETANE_KERNEL(simd, list_partners)(slots, order, source, reach2, workspace, list);
}

}  // namespace cetane::detail
#endif
