// The forces of loose terms: their links are gathered, a vector of terms of one kind is computed at once, and each
// site's forces are added in the order of the lists.
#pragma once

#include "cetane/engine_settings.hpp"
#include "cetane/exact_sum.hpp"
#include "framework/forces/model.hpp"
#include "framework/support/workspace.hpp"

namespace cetane::detail {

/// So many whole molecules of one species are computed side by side, one in each lane. That gives the same bits.
inline constexpr std::uint32_t molecules_abreast = 16;

/// Some sites, with all the terms of those that are the domain's own. The terms count the sites from 0.
struct LooseBatch {
  const LooseTerms* terms;
  std::uint32_t copies;  ///< that are used, of those in the lists
  std::size_t first;     ///< among the job's `sites`
  std::uint32_t size;
  bool is_abreast = false;  ///< it has `molecules_abreast` molecules, which all use the first copy
};

struct LooseJob {
  const Model& model;
  Simd simd;
  Axes<const double> positions;
  std::size_t own_sites;  ///< those before the ghosts. A term counts in the virial where its first site is owned
  const std::uint32_t* sites;
  double pair_strength;
  InPrecision<Columns>& forces;  ///< added to
  ExactSums<6>* virial;          ///< added to, if given
  Workspace& workspace;
};

/// Fails if a bond has left its range.
[[nodiscard]] bool loose_forces(const LooseJob& job, const LooseBatch& batch);

}  // namespace cetane::detail
