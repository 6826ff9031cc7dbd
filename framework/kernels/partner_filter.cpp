// Turns runs of candidates into lists of partners.
#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/partner_filter.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/packing-inl.hpp"
#include "framework/kernels/pair_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

/// Takes out of a row the partners that its key site is bonded too closely to. Returns the row's new end.
HWY_INLINE std::uint32_t drop_excluded(const SiteOrder& order, const Run& row, std::int32_t* partners) {
  const std::int32_t* const places = order.labels.places;
  if (places == nullptr) return row.end;
  const std::uint32_t role = order.labels.roles[row.site];
  const std::int32_t span = order.catalogue->role(role).exclusion_span;
  std::uint32_t end = row.begin;
  for (std::uint32_t at = row.begin; at < row.end; ++at) {
    const std::int32_t offset = places[partners[at]] - places[row.site];
    partners[end] = partners[at];
    end += ~order.catalogue->excluded_among_16(role, std::clamp(offset, -span - 1, span + 1)) & 1U;
  }
  return end;
}

void filter_runs(const PartnerFilter& filter, std::span<const Run> runs, PartnerList& list) {
  using Int = std::int32_t;
  const Tag<Int> tag;
  std::uint32_t count = list.rows.empty() ? 0 : list.rows.back().end;
  std::size_t most = count;
  for (const Run& run : runs) most += run.end - run.begin + block_size;
  if (most > list.partners.size()) list.partners.resize(most);

  Int* const partners = list.partners.data();
  const Axes<const Int> positions = filter.positions;
  const Int* const keys = filter.order.keys.data();
  const Vec<float> reach2 = all(filter.reach2);
  const Vec<Int> steps = hn::Iota(tag, 0);
  for (auto run = runs.begin(); run != runs.end();) {
    Run row{run->site, count, 0};
    const Triple<Int> site = all(positions, row.site);
    const Vec<Int> key = all(keys[row.site]);
    const Vec<Int> needed =
        all<Int>(filter.order.imported_only && (keys[row.site] & SiteOrder::imported) == 0 ? SiteOrder::imported : 0);
    for (; run != runs.end() && run->site == row.site; ++run) {
      const Vec<Int> end = all(static_cast<Int>(run->end));
      for (std::size_t at = run->begin, last = run->end; at < last; at += lanes<Int>) {
        const Vec<Int> places = steps + all(static_cast<Int>(at));
        const Vec<Int> theirs = load(keys + at);
        const Vec<Int> objections =
            hn::Or(hn::And(hn::Min(key, theirs), all<Int>(SiteOrder::passive)), hn::AndNot(theirs, needed));
        const Mask<float> admitted =
            hn::RebindMask(Tag<float>(), hn::And(hn::Lt(places, end), hn::Eq(objections, all<Int>(0))));
        count += append_lanes(places, hn::And(admitted, hn::Lt(distance2(site, load(positions, at)), reach2)),
                              partners + count);
      }
    }
    row.end = count;
    count = row.end = drop_excluded(filter.order, row, partners);
    if (row.end > row.begin) list.rows.push_back(row);
  }
}

}  // namespace
}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cetane::detail {

PartnerFilter::PartnerFilter(Simd its_simd, const Slots& slots, const SiteOrder& its_order, float its_reach2,
                             Workspace& workspace)
    : simd(its_simd), order(its_order), reach2(its_reach2) {
  for (int axis = 0; axis < 3; ++axis) {
    const std::span<std::int32_t> ordered = workspace.take<std::int32_t>(order.slots.size());
    std::transform(order.slots.begin(), order.slots.end(), ordered.begin(),
                   [from = slots.coarse[axis].data()](std::uint32_t slot) { return from[slot]; });
    positions[axis] = ordered.data();
  }
}

void PartnerFilter::append(std::span<const Run> runs, PartnerList& list) const {
  CETANE_KERNEL(simd, filter_runs)(*this, runs, list);
}

}  // namespace cetane::detail
#endif
