// Finds the blocks that a domain must import, from what all the domains hold. No geometry of domains enters.
#pragma once

#include "framework/domains/domain.hpp"
#include "framework/search/halo.hpp"

namespace cetane::detail {

/// Sets the domain's imports to whole blocks, in the halo's order.
void plan_halo(Domain& domain, Halo& halo, Workspace& workspace);

}  // namespace cetane::detail
