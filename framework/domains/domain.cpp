#include "framework/domains/domain.hpp"

namespace cetane::detail {

Domain::Domain(int its_number, const Surroundings& surroundings) : number(its_number), around(surroundings) {
  sites.has_places = around.model.catalogue.has_terms();
  exports.sites = &sites;
}

Sites Domain::view(std::size_t begin, std::size_t end) {
  const Catalogue& catalogue = around.model.catalogue;
  return sites.view(sites.holds_parts ? catalogue.lone_traits() : catalogue.public_traits(), begin, end);
}

Sites Domain::with_forces(const Chunk& chunk, std::int64_t step, Workspace& workspace) {
  Sites part = view(chunk.first_site, chunk.end_site);
  part.forces = workspace.take_axes<double>(part.size);
  for (const auto& term : terms) term->add_forces(chunk, part, step);
  return part;
}

void Domain::visit(const Visitor& visitor, ForcesShown forces, std::int64_t step, Workspace& workspace) {
  if (forces == ForcesShown::none) return visitor(view(0, sites.size()), workspace.thread);
  for (const Chunk& chunk : arrangement.chunks) {
    const Workspace::Scope scope(workspace);
    const Sites part = with_forces(chunk, step, workspace);
    if (forces == ForcesShown::all) integrator.complete_forces(chunk, part, step, workspace);
    visitor(part, workspace.thread);
  }
}

void Domain::shed() {
  terms.clear();
  exports = {};
  exports.sites = &sites;
  integrator.shed();
}

}  // namespace cetane::detail
