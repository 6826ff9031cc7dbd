// The three culling levels of Eisenhauer and Schwan, on the present positions and with nothing stored.
#pragma once

#include "framework/search/site_order.hpp"

namespace cetane::detail {

/// Gives the runs of one block at a time: each site against the partner blocks that it may reach. Level 3, site
/// against site, is then the PartnerFilter. Places in the runs are slots.
class CullingRuns final : public RunSource {
 public:
  /// With `counts`, it also tallies each level.
  CullingRuns(const Neighbourhood& near, CullingChoice choice, CullingCounts* counts, Workspace& workspace);
  std::span<const Run> next() override;

 private:
  std::span<const LocalBlock> bound_blocks(Workspace& workspace);
  void add_runs(std::size_t block);
  void sift(std::size_t block, std::span<const std::int32_t> partners, std::uint16_t* sites);
  void measure_chain(std::size_t block);
  template <class Test>
  std::uint16_t along_chain(std::uint32_t sites, CullingLevel* level, Test distance_of) const;
  std::uint16_t sites_near_box_by_chain(std::size_t block, std::size_t partner) const;
  std::uint16_t sites_near_sites(std::size_t block, std::size_t partner, std::uint32_t sites) const;

  const Neighbourhood& near_;
  CullingChoice choice_;
  CullingCounts* counts_;
  float reach_;  ///< in quanta
  std::span<BlockBox> boxes_;
  BlockFinder finder_;
  std::span<std::uint16_t> near_sites_;
  std::array<float, block_size> path_{};  ///< along the block from its first site, in quanta
  std::vector<Run> runs_;
  std::size_t next_block_ = 0;
};

}  // namespace cetane::detail
