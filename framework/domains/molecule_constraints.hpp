// RATTLE for one molecule that is no plain chain.
#pragma once

#include "framework/forces/model.hpp"
#include "framework/kernels/constraint_kernel.hpp"

namespace cetane::detail {

/// The molecule begins at site `first` of the job. Adds each bond's push to `pushes`. Fails if the bonds do not hold.
[[nodiscard]] bool constrain_molecule(const ConstraintJob& job, std::size_t first, std::uint32_t species,
                                      const Model& model, std::span<double> pushes, Workspace& workspace);

template <class T>
Vec3 vector_at(const Axes<T>& axes, std::size_t i) {
  return {axes[0][i], axes[1][i], axes[2][i]};
}

}  // namespace cetane::detail
