#include "framework/engine/linking.hpp"

#include <fmt/format.h>

#include "cetane/errors.hpp"

namespace cetane::detail {
namespace {

/// The farthest that any site lies from its molecule's centre of mass.
double largest_radius(const Domains& domains, const Model& model) {
  double largest2 = 0;
  for (const auto& domain : domains) {
    const Sites sites = domain->sites().view(model.catalogue);
    for (std::size_t first = 0, end = 0; first < sites.size; first = end) {
      const Vec3 centre = sites.centre_of_mass(first);
      end = first + sites.traits(first).molecule_size;
      for (std::size_t i = first; i < end; ++i) largest2 = std::max(largest2, norm2(sites.position(i) - centre));
    }
  }
  return std::sqrt(largest2);
}

/// Imports go by bounding boxes, so a graph that lacks one of their edges is wrong only if sites really are in range.
void require_out_of_range(Domain& reader, int reader_number, Domain& owner, const Import& import, const Model& model,
                          double range, std::span<const Site> labels) {
  const Sites own = reader.sites().view(model.catalogue);
  const Sites theirs = owner.sites().view(model.catalogue);
  for (const ImportedBlock& imported : import.blocks) {
    const Block& block = owner.exports().blocks[imported.theirs];
    for (const Block& mine : reader.exports().blocks) {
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
            reader_number, import.owner, labels[own.index(i)].id, labels[theirs.index(j)].id, distance));
      }
    }
  }
}

}  // namespace

NeighbourGraph link_domains(const Domains& domains, const Partition& partition, const Model& model, double skin,
                            std::span<const Site> labels) {
  const int count = static_cast<int>(domains.size());
  Edges edges;
  std::optional<NeighbourGraph> given;
  if (partition.neighbours) {
    edges = partition.neighbours(model.reach(skin) + 2 * largest_radius(domains, model));
    for (const auto& [a, b] : edges) {
      if (std::min(a, b) < 0 || std::max(a, b) >= count) {
        throw InputError(fmt::format("the decomposition's neighbour graph joins {} and {}; domains run from 0 to {}", a,
                                     b, count - 1));
      }
    }
    given.emplace(count, edges);
  }
  for (const auto& domain : domains) domain->clear_readers();
  for (int reader = 0; reader < count; ++reader) {
    for (const Import& import : domains[reader]->exports().imports) {
      domains[import.owner]->add_reader(domains[reader]->exports(), import);
      edges.emplace_back(reader, import.owner);
      if (given && !given->joins(reader, import.owner)) {
        require_out_of_range(*domains[reader], reader, *domains[import.owner], import, model, model.cutoff() + skin,
                             labels);
      }
    }
  }
  return {count, edges};
}

}  // namespace cetane::detail
