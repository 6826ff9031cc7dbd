// Sums pair forces one key site at a time, over lists of partners.
#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/partner_kernel.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/pair_function-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

/// The sites in a search's order, each as one record, so that fetching a partner is one load.
template <class Law, bool Measures>
class PackedSites {
 public:
  using Real = typename Law::Real;
  using Int = IntOf<Real>;
  using Function = PairFunction<Law>;

  using Given = typename Function::template Given<typename CoefficientTable<Real>::Found>;

  /// One vector of a row's pairs.
  struct Pairs {
    typename Function::Begun begun;
    Given given;
    Mask<Real> not_mirrored;
  };

  PackedSites(const PairJob& job, const SiteOrder& order)
      : function(job.model),
        count_(order.slots.size()),
        records_(job.workspace.take<Int>(4 * (count_ + lanes<Real>)).data()),
        coefficients_(job.model),
        classes_(static_cast<Int>(job.model.classes)) {
    const Axes<const Int> positions = positions_for<Real>(job.slots);
    for (std::size_t k = 0; k < count_; ++k) {
      const std::uint32_t slot = order.slots[k];
      for (int axis = 0; axis < 3; ++axis) records_[4 * k + axis] = positions[axis][slot];
      records_[4 * k + 3] = job.slots.classes[slot] | (order.keys[k] & SiteOrder::mirrored);
    }
    std::fill_n(records_ + 4 * count_, 4 * lanes<Real>, 0);
    if (function.law.is_charged) {
      charges_ = job.workspace.take_filled(count_ + lanes<Real>, Real{0}).data();
      for (std::size_t k = 0; k < count_; ++k) charges_[k] = job.slots.charges.get<Real>()[order.slots[k]];
    }
  }

  /// Spare lanes get places of their own past the last site, so that the loop has no branch.
  HWY_INLINE Pairs begin(const Run& row, const std::int32_t* partners, std::size_t at, std::int32_t* places) const {
    const hn::Rebind<std::int32_t, Tag<Real>> tag;
    const std::size_t filled = std::min<std::size_t>(row.end - at, lanes<Real>);
    const auto spare = hn::Iota(tag, 0) + hn::Set(tag, static_cast<std::int32_t>(count_));
    hn::Store(hn::IfThenElse(hn::FirstN(tag, filled), hn::LoadU(tag, partners + at), spare), tag, places);
    const auto [x, y, z, kinds] = load_records(records_, places);
    const Int* const site = records_ + std::size_t{4} * row.site;
    constexpr Int class_bits = SiteOrder::mirrored - 1;
    const auto c = coefficients_.template find<Measures>(
        all<Int>((site[3] & class_bits) * classes_) + hn::And(kinds, all(class_bits)), function.law);
    alignas(vector_bytes) Real charges[lanes<Real>] = {};
    for (std::size_t k = 0; k < lanes<Real> && function.law.is_charged; ++k)
      charges[k] = charges_[row.site] * charges_[places[k]];
    const Given given{hn::FirstN(Tag<Real>(), filled), load(charges), c};
    return {function.begin({all(site[0]), all(site[1]), all(site[2])}, {x, y, z}, given), given,
            hn::RebindMask(Tag<Real>(), hn::Lt(hn::Or(kinds, all(site[3])), all<Int>(SiteOrder::mirrored)))};
  }

  const Function function;

 private:
  std::size_t count_;
  Int* records_;
  CoefficientTable<Real> coefficients_;
  Int classes_;
  Real* charges_ = nullptr;
};

template <class Law, bool Measures>
class PartnerKernel {
 public:
  using Real = typename Law::Real;

  static bool run(const PairJob& job, const SiteOrder& order, const ListSource& lists) {
    const PartnerKernel kernel(job, order);
    bool held = true;
    while (const PartnerList* list = lists()) held = kernel.sum(*list) && held;
    for (std::size_t k = 0; k < order.slots.size(); ++k) {
      for (int axis = 0; axis < 3; ++axis)
        add_wrapping(job.slots.force[axis][order.slots[k]], total_of<Real>(kernel.sums_ + 4 * k + axis, 1));
    }
    return held;
  }

 private:
  using Int = IntOf<Real>;
  using Watch = OverflowWatch<Real>;

  PartnerKernel(const PairJob& job, const SiteOrder& order)
      : job_(job),
        slots_(order.slots.data()),
        sites_(job, order),
        sums_(job.workspace.take_filled(4 * (order.slots.size() + lanes<Real>), Watch::rest).data()) {}

  HWY_NOINLINE bool sum(const PartnerList& list) const {
    const hn::CappedTag<Int, 4> record;
    const std::int32_t* const partners = list.partners.data();
    Int* const sums = sums_;
    Watch watch;
    auto seen_in_records = hn::Zero(record);
    for (const Run row : list.rows) {
      Triple<Int> own = Watch::resting();
      RowTally<Real> tally(sites_.function.law.is_charged);
      for (std::size_t at = row.begin; at < row.end; at += lanes<Real>) {
        alignas(vector_bytes) std::int32_t places[lanes<Real>];
        const auto pairs = sites_.begin(row, partners, at, places);
        const Triple<Real> exact = sites_.function.force(pairs.begun, pairs.given);
        if constexpr (Measures) {
          auto parts = sites_.function.measures(pairs.begun, exact, pairs.given);
          tally.add(parts, watch);
          for (Vec<Real>& part : parts) part = hn::IfThenElseZero(pairs.not_mirrored, part);
          tally.add(parts, watch);
        }
        const Triple<Int> force = to_integers(exact);
        own = watch(minus(own, force));
        alignas(vector_bytes) Int forces[4 * lanes<Real>];
        hn::StoreInterleaved4(force.x, force.y, force.z, all<Int>(0), Tag<Int>(), forces);
        for (std::size_t k = 0; k < 4 * lanes<Real>; k += hn::MaxLanes(record)) {
          Int* const theirs = sums + std::size_t{4} * places[k / 4] + k % 4;
          const auto sum = hn::Load(record, theirs) + hn::Load(record, forces + k);
          hn::Store(sum, record, theirs);
          seen_in_records = hn::Or(seen_in_records, sum);
        }
      }
      const std::uint32_t slot = slots_[row.site];
      add_wrapping(job_.slots.force[0][slot], total_of<Real>(own.x));
      add_wrapping(job_.slots.force[1][slot], total_of<Real>(own.y));
      add_wrapping(job_.slots.force[2][slot], total_of<Real>(own.z));
      if constexpr (Measures) tally.add_to(*job_.tally, 1);
    }
    return watch.all_held() &&
           hn::AllTrue(record, hn::Eq(hn::ShiftRight<Fixed<Real>::sum_bits>(seen_in_records), hn::Zero(record)));
  }

  const PairJob& job_;
  const std::uint32_t* slots_;
  PackedSites<Law, Measures> sites_;
  Int* sums_;
};

using SlotPair = std::optional<std::array<std::uint32_t, 2>>;

/// Sums in 128 bits, lane by lane, what the other kernels sum in vectors.
template <class Real>
class WideKernel {
 public:
  static SlotPair run(const PairJob& job, const SiteOrder& order, const ListSource& lists, std::vector<Spill>& spills) {
    WideKernel kernel(job, order);
    while (const PartnerList* list = lists()) {
      for (const Run& row : list->rows) kernel.add(row, list->partners.data());
    }
    kernel.hand_over(spills);
    return kernel.not_finite_;
  }

 private:
  using Force = std::array<Int128, 3>;

  WideKernel(const PairJob& job, const SiteOrder& order)
      : job_(job), order_(order), sites_(job, order), forces_(job.workspace.take_filled(order.slots.size(), Force{})) {}

  void add(const Run& row, const std::int32_t* partners) {
    for (std::size_t at = row.begin; at < row.end; at += lanes<Real>) {
      alignas(vector_bytes) std::int32_t places[lanes<Real>];
      const auto pairs = sites_.begin(row, partners, at, places);
      const Triple<Real> force = sites_.function.force(pairs.begun, pairs.given);
      const auto parts = sites_.function.measures(pairs.begun, force, pairs.given);
      alignas(vector_bytes) Real values[11][lanes<Real>];
      store(force, {values[0], values[1], values[2]}, 0);
      for (std::size_t k = 0; k < parts.size(); ++k) store(parts[k], values[3 + k]);
      for (std::uint32_t acting = bits_of<Real>(sites_.function.acts(pairs.begun, pairs.given)); acting != 0;
           acting &= acting - 1) {
        const int lane = std::countr_zero(acting);
        add_pair(row.site, places[lane], [&](std::size_t k) { return values[k][lane]; });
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
      not_finite_ = {order_.slots[site], order_.slots[partner]};
      return 0;
    };
    for (std::size_t axis = 0; axis < 3; ++axis) {
      forces_[site][axis] -= whole(axis);
      forces_[partner][axis] += whole(axis);
    }
    if (job_.tally == nullptr) return;
    const int weight = std::max(order_.keys[site], order_.keys[partner]) < SiteOrder::mirrored ? 2 : 1;
    for (std::size_t k = 0; k < job_.tally->size(); ++k) (*job_.tally)[k] += whole(3 + k) * weight;
  }

  void hand_over(std::vector<Spill>& spills) const {
    constexpr Int128 most = OverflowWatch<double>::rest;
    for (std::size_t k = 0; k < forces_.size(); ++k) {
      const std::uint32_t slot = order_.slots[k];
      if (std::any_of(forces_[k].begin(), forces_[k].end(), [](Int128 part) { return part > most || part < -most; })) {
        spills.push_back({slot, forces_[k]});
        continue;
      }
      for (int axis = 0; axis < 3; ++axis) job_.slots.force[axis][slot] += static_cast<std::int64_t>(forces_[k][axis]);
    }
  }

  const PairJob& job_;
  const SiteOrder& order_;
  PackedSites<AnyLaw<Real>, true> sites_;
  std::span<Force> forces_;
  SlotPair not_finite_;
};

bool sum_partners(const PairJob& job, const SiteOrder& order, const ListSource& lists) {
  return run_for_job<PartnerKernel>(job, order, lists);
}

SlotPair sum_partners_wide(const PairJob& job, const SiteOrder& order, const ListSource& lists,
                           std::vector<Spill>& spills) {
  return (job.model.is_double ? WideKernel<double>::run : WideKernel<float>::run)(job, order, lists, spills);
}

}  // namespace
}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cetane::detail {

bool sum_partners(const PairJob& job, const SiteOrder& order, const ListSource& lists) {
  const Workspace::Scope scope(job.workspace);
  return CETANE_KERNEL(job.simd, sum_partners)(job, order, lists);
}

std::optional<std::array<std::uint32_t, 2>> sum_partners_wide(const PairJob& job, const SiteOrder& order,
                                                              const ListSource& lists, std::vector<Spill>& spills) {
  const Workspace::Scope scope(job.workspace);
  return CETANE_KERNEL(job.simd, sum_partners_wide)(job, order, lists, spills);
}

}  // namespace cetane::detail
#endif
