// The two passes of the embedded-atom force, and the list that they work from.
#pragma once

#include "framework/forces/metal_model.hpp"
#include "framework/kernels/pair_kernels.hpp"

namespace cetane::detail {

/// The slots that a domain has of one block with a metal in it.
struct MetalBlock {
  std::uint32_t slot;
  std::uint16_t slots;
  std::uint16_t metals;  ///< one bit a slot
};

/// Appends a row for each metal of `own`: the later ones in its block, and all in the others, that are within reach.
void list_metal_partners(Simd simd, const Slots& slots, const MetalBlock& own, std::span<const MetalBlock> others,
                         float reach2, PartnerList& list);

/// The pairs inside the cutoff, as the first pass leaves them to the second. Each site's are filled up to whole fours
/// with pairs that have no effect, so that no later loop needs to know where a row ends.
template <class Real>
struct MetalPairs {
  using Int = typename Fixed<Real>::Int;

  std::size_t count = 0;
  Column<Int> records;  ///< for each slot, its position and one more value
  Column<Int> sites;    ///< of each four
  Column<Int> partners;
  Column<Real> site_slopes, partner_slopes, pair_slopes;  ///< of the two densities and of φ, over r
};

/// In quanta: for each slot a density, or a force and a spare value.
struct MetalSums {
  static constexpr std::size_t force_width = 4;

  Column<std::int64_t> values;
  std::vector<Spill> spills;
};

struct MetalTally {
  ExactSum energy;
  ExactSums<6> virial;
};

struct MetalJob {
  const MetalModel& model;
  Simd simd;
  const Slots& slots;
  std::span<const MetalBlock> blocks;
  const std::int32_t* classes;  ///< by slot
  const double* pulls;          ///< by slot, for the second pass
  const PartnerList& list;
  std::size_t first_mirrored;  ///< slot; another domain computes the pairs with these too
  InPrecision<MetalPairs>& pairs;
  MetalTally* tally;  ///< added to, if given
  Workspace& workspace;
};

/// Each sets the sums of the blocks' slots, and gives the slots of a pair whose value is not finite, if there is one.
std::optional<std::array<std::uint32_t, 2>> sum_metal_densities(const MetalJob& job, MetalSums& densities);
std::optional<std::array<std::uint32_t, 2>> sum_metal_forces(const MetalJob& job, MetalSums& forces);

}  // namespace cetane::detail
