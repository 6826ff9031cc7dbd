// Derives the neighbour graph from what the domains import.
#pragma once

#include "framework/engine/domain_set.hpp"

namespace cetane::detail {

/// Tells each domain who reads it. A partition's own edges are kept, and checked: throws an InputError if two domains
/// that it leaves apart hold sites within the cutoff and skin of each other.
NeighbourGraph link_domains(DomainSet& domains, const Partition& partition);

}  // namespace cetane::detail
