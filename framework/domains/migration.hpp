// A domain's part in the first two phases of a rebuild.
#pragma once

#include "framework/domains/domain.hpp"

namespace cetane::detail {

/// Gives the points by which `emigrate` assigns the domain's molecules and pieces, in their order. It leaves exports
/// that are of no use, so the true emigration must follow.
std::vector<Vec3> rehearse_emigration(Domain& domain);

/// Exports the molecules and pieces whose centres of mass belong to another of so many domains. The parts of a
/// molecule that is no longer to be cut gather in one domain.
void emigrate(Domain& domain, const std::function<int(Vec3)>& coords_to_domain, int domains);

/// Takes in the arrivals, arranges all in blocks, and exports those.
void settle(Domain& domain, Workspace& workspace);

/// In place of `emigrate` and `settle`: exports the same blocks with new bounds. If it fails, the blocks are spoilt
/// until those two have run.
[[nodiscard]] bool refit(Domain& domain, Workspace& workspace);

}  // namespace cetane::detail
