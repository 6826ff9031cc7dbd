// RATTLE for the links of one molecule that form neither chains nor small clusters.
#pragma once

#include "framework/kernels/constraint_kernel.hpp"
#include "framework/system/species.hpp"

namespace cetane::detail {

/// The molecule begins at site `first` of the job. Adds each bond's push to `pushes`. Fails if the bonds do not hold.
[[nodiscard]] bool constrain_molecule(const ConstraintJob& job, std::size_t first, const Species& species,
                                      const Box& box, std::span<double> pushes, Workspace& workspace);

template <class T>
Vec3 vector_at(const Axes<T>& axes, std::size_t i) {
  return {axes[0][i], axes[1][i], axes[2][i]};
}

}  // namespace cetane::detail
