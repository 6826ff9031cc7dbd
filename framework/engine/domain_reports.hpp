// What the domains tell of themselves.
#pragma once

#include "framework/engine/domain_set.hpp"

namespace cetane::detail {

std::vector<DomainReport> domain_reports(const DomainSet& domains);

/// The domains must import whole blocks.
CullingCounts culling_counts(DomainSet& domains);

}  // namespace cetane::detail
