// Makes the metals' list of partners.
#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/metal_partners.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/metal_kernels.hpp"
#include "framework/kernels/packing-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

void list_partners(const Slots& slots, const MetalBlock& own, std::span<const MetalBlock> others, float reach2,
                   PartnerList& list) {
  using Int = std::int32_t;
  std::uint32_t count = list.rows.empty() ? 0 : list.rows.back().end;
  if (const std::size_t most = count + (others.size() + 1) * block_size * block_size; most > list.partners.size())
    list.partners.resize(most);
  Int* const partners = list.partners.data();
  const Axes<const Int> positions = slots.coarse.axes();
  for (std::uint32_t k = 0; k < own.slots; ++k) {
    if ((own.metals >> k & 1U) == 0) continue;
    const Triple<Int> site = all(positions, own.slot + k);
    const std::uint32_t begin = count;
    const auto append = [&](std::uint32_t slot, std::uint32_t metals) HWY_ATTR {
      for (std::uint32_t lane = 0; lane < block_size; lane += lanes<Int>) {
        const Mask<float> near = hn::Lt(distance2(site, load(positions, slot + lane)), all(reach2));
        const Mask<Int> chosen = hn::RebindMask(Tag<Int>(), hn::And(near, mask_of<float>(metals >> lane)));
        store(packed<Int>(hn::Iota(Tag<Int>(), 0) + all(static_cast<Int>(slot + lane)), chosen), partners + count);
        count += static_cast<std::uint32_t>(hn::CountTrue(Tag<Int>(), chosen));
      }
    };
    append(own.slot, own.metals >> (k + 1) << (k + 1));
    for (const MetalBlock& other : others) append(other.slot, other.metals);
    if (count > begin) list.rows.push_back({own.slot + k, begin, count});
  }
  // The last row's last vector reads the records of these.
  std::fill_n(partners + count, block_size, static_cast<Int>(own.slot));
}

}  // namespace
}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cetane::detail {

void list_metal_partners(Simd simd, const Slots& slots, const MetalBlock& own, std::span<const MetalBlock> others,
                         float reach2, PartnerList& list) {
  CETANE_KERNEL(simd, list_partners)(slots, own, others, reach2, list);
}

}  // namespace cetane::detail
#endif
