// RATTLE for one domain. Molecules with rigid bonds are whole, so it needs no other.
#pragma once

#include <functional>
#include <optional>

#include "framework/domains/arrangement.hpp"
#include "framework/domains/fault.hpp"
#include "framework/kernels/cluster_kernel.hpp"

namespace cetane::detail {

class RigidBonds {
 public:
  /// After the sites have been arranged.
  void lay_out(const SiteStore& sites, const Model& model);
  bool act_on(const Chunk& chunk) const;

  /// Is told that site `a` of the chunk was pushed by so much of the link to `b`, and `b` the other way.
  using PushReader = std::function<void(std::size_t a, std::size_t b, double push)>;

  /// The job's arrays begin at the chunk's first site.
  std::optional<Fault> hold(const Chunk& chunk, ConstraintJob job, const SiteStore& sites, const Model& model,
                            Simd simd, const PushReader& read_push, Workspace& workspace) const;

 private:
  bool hold_chains(const Chunk& chunk, const ConstraintJob& job, Simd simd, const PushReader& read_push,
                   Workspace& workspace) const;
  bool hold_small_clusters(const Chunk& chunk, const ConstraintJob& job, const Box& box, Simd simd,
                           const PushReader& read_push, Workspace& workspace) const;
  Fault most_strained_link(const Chunk& chunk, const ConstraintJob& job, const SiteStore& sites,
                           const Model& model) const;

  /// By first site: the molecules with any rigid link, and those with the kinds that a Rigidity tells apart.
  std::vector<std::uint32_t> molecules_, with_chains_, with_others_;
  std::array<std::vector<PlacedCluster>, SmallCluster::shapes> small_clusters_;
  Column<double> lengths2_;  ///< of the link from each site of a chain to the next
};

}  // namespace cetane::detail
