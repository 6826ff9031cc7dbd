#include "framework/engine/linking.hpp"

#include <fmt/format.h>

#include "cetane/errors.hpp"

namespace cetane::detail {
namespace {

/// The farthest that any site lies from the centre of mass that it is assigned by.
double largest_radius(const DomainSet& domains) {
  const Catalogue& catalogue = domains.model.catalogue;
  double largest2 = 0;
  for (const Domain& domain : domains.all()) {
    domain.sites.for_each_piece(catalogue, domains.method.cut, [&](SiteRange piece) {
      const Vec3 centre = domain.sites.centre_of_mass(piece, catalogue);
      for (std::size_t i = piece.first; i < piece.first + piece.size; ++i)
        largest2 = std::max(largest2, norm2(domain.sites.position(i) - centre));
    });
  }
  return std::sqrt(largest2);
}

/// Imports go by bounding boxes, so a graph that lacks one of their edges is wrong only if sites really are in range.
void require_out_of_range(Domain& reader, const Import& import, const DomainSet& domains) {
  const Model& model = domains.model;
  const double range = model.cutoff() + domains.method.skin;
  const Sites own = reader.each_site();
  const Sites theirs = domains[import.owner].each_site();
  std::uint32_t last_block = UINT32_MAX;
  for (const std::uint32_t slot : import.segments) {
    if (std::exchange(last_block, slot / block_size) == slot / block_size) continue;
    const Block& block = domains[import.owner].exports.blocks[last_block];
    for (const Block& mine : reader.exports.blocks) {
      if (norm(model.box.nearest_image(block.centre - mine.centre)) > norm(block.half) + norm(mine.half) + range)
        continue;
      for (std::size_t pair = 0; pair < std::size_t{mine.size} * block.size; ++pair) {
        const std::size_t i = mine.first + pair / block.size;
        const std::size_t j = block.first + pair % block.size;
        const double distance = norm(model.box.nearest_image(own.position(i) - theirs.position(j)));
        if (distance >= range || (own.traits(i).frozen && theirs.traits(j).frozen)) continue;
        throw InputError(fmt::format(
            "the decomposition's neighbour graph lacks the edge from domain {} to domain {}, whose sites {} and {} are "
            "{:.4g} apart; add the edge, or leave the graph out and it is derived",
            reader.number, import.owner, domains.labels[own.index(i)].id, domains.labels[theirs.index(j)].id,
            distance));
      }
    }
  }
}

}  // namespace

NeighbourGraph link_domains(DomainSet& domains, const Partition& partition) {
  const int count = static_cast<int>(domains.size());
  Edges edges = domains.transport.connect();
  if (!partition.neighbours) return {count, edges};

  const Edges given = partition.neighbours(domains.model.reach(domains.method.skin) + 2 * largest_radius(domains));
  for (const auto& [a, b] : given) {
    if (std::min(a, b) < 0 || std::max(a, b) >= count) {
      throw InputError(fmt::format("the decomposition's neighbour graph joins {} and {}; domains run from 0 to {}", a,
                                   b, count - 1));
    }
  }
  const NeighbourGraph given_graph(count, given);
  for (Domain& reader : domains.all()) {
    for (const Import& import : reader.exports.imports) {
      if (!given_graph.joins(reader.number, import.owner)) require_out_of_range(reader, import, domains);
    }
  }
  edges.insert(edges.end(), given.begin(), given.end());
  return {count, edges};
}

}  // namespace cetane::detail
