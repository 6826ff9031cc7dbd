// The embedded-atom force. It has a short list of its own, over the slots that the pair term imports.
#pragma once

#include "framework/domains/domain.hpp"
#include "framework/kernels/metal_kernels.hpp"
#include "framework/search/block_finder.hpp"

namespace cetane::detail {

class MetalTerm final : public ForceTerm {
 public:
  explicit MetalTerm(Domain& domain);

  /// It sums the densities; embeds its own sites in what all have found for them; and sums the forces.
  std::vector<Reads> phases() const override { return {Reads::positions, Reads::neighbours, Reads::neighbours}; }
  void lay_out(Workspace& workspace) override;
  void run(std::size_t phase, const StepPlan& plan, Workspace& workspace) override;
  void collect(const StepPlan& plan) override;
  void add_forces(const Chunk& chunk, const Sites& sites, std::int64_t step) override;
  void add_measures(Measures& measures) const override;

 private:
  /// Enters the segments that it has of one block, from `slot` on, if there is a metal in the block.
  void add_block(int owner, Image image, std::span<const std::uint32_t> segments, std::size_t slot,
                 std::vector<LocalBlock>& boxes);
  void list_pairs(std::span<const LocalBlock> boxes, Workspace& workspace);
  /// Adds to its own slots what others hold for them, and lists the spills on those slots in order.
  template <std::size_t Width>
  void gather(std::size_t channel, MetalSums& sums, std::vector<Spill>& spills) const;
  void embed(bool measures);

  Domain& domain_;
  const MetalModel& model_;
  std::size_t density_channel_, pull_channel_, force_channel_;

  std::vector<MetalBlock> blocks_;  ///< its own first
  std::size_t own_blocks_ = 0;
  std::vector<std::uint16_t> own_metals_;  ///< as in MetalBlock, for each of the domain's blocks
  Column<std::int32_t> classes_;
  PartnerList list_;
  std::size_t first_mirrored_ = 0;

  InPrecision<MetalPairs> pairs_;
  MetalSums densities_, forces_;
  Column<double> pulls_;
  std::vector<Spill> density_spills_, force_spills_;
  MetalTally tally_;
};

}  // namespace cetane::detail
