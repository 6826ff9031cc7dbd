// The sites that lie close enough to be bonded.
#pragma once

#include <optional>
#include <vector>

#include "framework/system/bond_graph.hpp"

namespace cetane::detail {

/// The pairs among `sites` that are closer than `range`, ascending and with the lower site first. Gives nothing if a
/// site has more than `most_partners`, which keeps the cost linear.
std::optional<std::vector<Link>> close_pairs(const System& system, const std::vector<SiteIndex>& sites, double range,
                                             std::size_t most_partners);

}  // namespace cetane::detail
