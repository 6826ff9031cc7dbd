// RATTLE along chains. Each link is coupled to its two neighbours only, so a run of chains is one tridiagonal system.
#pragma once

#include "cetane/engine_settings.hpp"
#include "framework/support/workspace.hpp"

namespace cetane::detail {

/// Corrects `field` by equal and opposite pushes along the links of `reference`, each weighted by the inverse mass.
struct ConstraintJob {
  enum class Field {
    positions,      ///< each link gets its length
    velocities,     ///< no link's length changes
    accelerations,  ///< nor does its rate of change
  };

  Field kind;
  Axes<const double> reference;  ///< positions
  Axes<double> field;
  /// Accelerations need them. With positions, they gain the correction times `per_time`, if they are given.
  Axes<double> velocities{};
  double per_time = 0;
  int most_rounds = 40;  ///< of Newton's method

  std::size_t count = 0;
  const double* inverse_masses = nullptr;
  double tolerance = 0;  ///< relative

  bool is_positions() const { return kind == Field::positions; }
};

/// `lengths2` is zero where no rigid link leads to the next site. Adds each link's push to `pushes`, if given.
/// A molecule that is within the tolerance is left exactly as it is, so its result does not depend on its company.
[[nodiscard]] bool constrain_chains(Simd simd, const ConstraintJob& job, const double* lengths2, double* pushes,
                                    Workspace& workspace);

}  // namespace cetane::detail
