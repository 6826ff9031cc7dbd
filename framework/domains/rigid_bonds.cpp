#include "framework/domains/rigid_bonds.hpp"

#include "framework/domains/molecule_constraints.hpp"

namespace cetane::detail {
namespace {

Fault most_strained_bond(const Chunk& chunk, const ConstraintJob& job, const SiteStore& sites, const Model& model) {
  Fault fault{Fault::Kind::constraint, {}};
  double worst = -1;
  for (std::uint32_t first = chunk.first_site; first < chunk.end_site;
       first += model.catalogue.species_of(sites.roles[first]).size) {
    for (const Bond& bond : model.catalogue.species_of(sites.roles[first]).bonds) {
      const std::array ends{first + bond.sites[0], first + bond.sites[1]};
      const Vec3 link = model.box.nearest_image(vector_at(job.field, ends[1] - chunk.first_site) -
                                                vector_at(job.field, ends[0] - chunk.first_site));
      const double strain = std::abs(norm2(link) - model.rigid_lengths2[bond.type]);
      if (strain <= worst || std::isnan(worst)) continue;
      worst = strain;
      fault.places = {{-1, ends[0]}, {-1, ends[1]}};
    }
  }
  return fault;
}

}  // namespace

void RigidBonds::lay_out(const SiteStore& sites, const Model& model) {
  const Catalogue& catalogue = model.catalogue;
  lengths2_.resize(sites.size());
  loose_.clear();
  for (std::uint32_t site = 0; site < sites.size(); ++site) {
    const std::uint32_t role = sites.roles[site];
    const std::uint16_t bond = catalogue.role(role).stencil[0];
    const bool acts = bond != 0 && !(catalogue.traits()[role].frozen && catalogue.traits()[role + 1].frozen);
    lengths2_[site] = acts ? model.rigid_lengths2[bond - 1] : 0;
    if (const Species& species = catalogue.species_of(role); role == species.first_role && !species.is_chain)
      loose_.push_back(site);
  }
}

std::optional<Fault> RigidBonds::hold(const Chunk& chunk, ConstraintJob job, const SiteStore& sites, const Model& model,
                                      Simd simd, const PushReader& read_push, Workspace& workspace) const {
  const Workspace::Scope scope(workspace);
  job.tolerance = model.is_double() ? 1e-12 : 1e-8;
  double* const pushes = read_push ? workspace.take_filled(job.count, 0.0).data() : nullptr;
  bool held = constrain_chains(simd, job, lengths2_.data() + chunk.first_site, pushes, workspace);
  for (std::size_t i = 0; i < job.count && read_push; ++i) {
    if (pushes[i] != 0) read_push(i, i + 1, pushes[i]);
  }
  for (auto molecule = std::lower_bound(loose_.begin(), loose_.end(), chunk.first_site);
       molecule != loose_.end() && *molecule < chunk.end_site; ++molecule) {
    const Workspace::Scope inner(workspace);
    const std::size_t first = *molecule - chunk.first_site;
    const std::uint32_t species = model.catalogue.role(sites.roles[*molecule]).species;
    const std::vector<Bond>& bonds = model.catalogue.species()[species].bonds;
    const std::span<double> sizes = workspace.take_filled(bonds.size(), 0.0);
    held = constrain_molecule(job, first, species, model, sizes, workspace) && held;
    for (std::size_t k = 0; k < bonds.size() && read_push; ++k)
      read_push(first + bonds[k].sites[0], first + bonds[k].sites[1], sizes[k]);
  }
  if (held) return {};
  return most_strained_bond(chunk, job, sites, model);
}

}  // namespace cetane::detail
