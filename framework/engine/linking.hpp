// Derives the neighbour graph from what the domains import.
#pragma once

#include "framework/domains/neighbour_graph.hpp"
#include "framework/engine/balancer.hpp"

namespace cetane::detail {

/// Tells each domain who reads it. A partition's own edges are kept, and checked: throws an InputError if two domains
/// that it leaves apart hold sites within the cutoff and skin of each other.
NeighbourGraph link_domains(const Domains& domains, const Partition& partition, const Model& model, double skin,
                            std::span<const Site> labels);

}  // namespace cetane::detail
