// RATTLE for one domain. Molecules are whole, so it needs no other.
#pragma once

#include <optional>

#include "cetane/exact_sum.hpp"
#include "framework/domains/arrangement.hpp"
#include "framework/domains/fault.hpp"
#include "framework/kernels/constraint_kernel.hpp"

namespace cetane::detail {

class RigidBonds {
 public:
  /// After the sites have been arranged.
  void lay_out(const SiteStore& sites, const Model& model);

  /// The job's arrays begin at the chunk's first site. With `virial`, the field is accelerations, and the virial of
  /// the bonds' forces is added to it.
  std::optional<Fault> hold(const Chunk& chunk, ConstraintJob job, const SiteStore& sites, const Model& model,
                            Simd simd, ExactSums<6>* virial, Workspace& workspace) const;

 private:
  Column<double> lengths2_;           ///< of the link from each site of a chain to the next
  std::vector<std::uint32_t> loose_;  ///< the molecules with bonds that are not chains, by first site
};

}  // namespace cetane::detail
