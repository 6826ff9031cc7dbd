// RATTLE for one domain. Molecules are whole, so it needs no other.
#pragma once

#include <optional>

#include <functional>

#include "framework/domains/arrangement.hpp"
#include "framework/domains/fault.hpp"
#include "framework/kernels/constraint_kernel.hpp"

namespace cetane::detail {

class RigidBonds {
 public:
  /// After the sites have been arranged.
  void lay_out(const SiteStore& sites, const Model& model);

  /// Is told that site `a` of the chunk was pushed by so much of the link to `b`, and `b` the other way.
  using PushReader = std::function<void(std::size_t a, std::size_t b, double push)>;

  /// The job's arrays begin at the chunk's first site.
  std::optional<Fault> hold(const Chunk& chunk, ConstraintJob job, const SiteStore& sites, const Model& model,
                            Simd simd, const PushReader& read_push, Workspace& workspace) const;

 private:
  Column<double> lengths2_;           ///< of the link from each site of a chain to the next
  std::vector<std::uint32_t> loose_;  ///< the molecules with bonds that are not chains, by first site
};

}  // namespace cetane::detail
