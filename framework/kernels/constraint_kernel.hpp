// RATTLE along chains. Each link is coupled to its two neighbours only, so a run of chains is one tridiagonal system.
#pragma once

#include "cetane/engine_settings.hpp"
#include "framework/support/workspace.hpp"

namespace cetane::detail {

/// Corrects `field` by equal and opposite pushes along the links of `reference`, each weighted by the inverse mass.
struct ConstraintJob {
  std::size_t count;
  const double* inverse_masses;
  Axes<const double> reference;  ///< positions
  Axes<double> field;
  /// If so, the field is positions, and each link gets its length. If not, the field's change along each link is made
  /// to vanish; with `velocities` the field is accelerations, and what vanishes is the second derivative of the length.
  bool is_positions = false;
  Axes<double> velocities{};  ///< with positions, they gain the correction times `per_time`
  double per_time = 0;
  double tolerance = 0;  ///< relative
};

/// `lengths2` is zero where no rigid link leads to the next site. Adds each link's push to `pushes`, if given.
/// A molecule that is within the tolerance is left exactly as it is, so its result does not depend on its company.
[[nodiscard]] bool constrain_chains(Simd simd, const ConstraintJob& job, const double* lengths2, double* pushes,
                                    Workspace& workspace);

}  // namespace cetane::detail
