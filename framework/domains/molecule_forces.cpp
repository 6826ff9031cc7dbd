#include "framework/domains/molecule_forces.hpp"
#include "framework/kernels/site_kernels.hpp"

namespace cetane::detail {
namespace {

/// A weighted pair's separation and interaction, if it is inside its cutoff.
template <class Store>
const PairClasses::Interaction* weighted_interaction(const Store& sites, const std::uint32_t* roles, std::size_t first,
                                                     const WeightedPair& pair, const Model& model, Vec3& apart) {
  const auto class_of = [&](std::size_t site) {
    return model.classes.of_type(model.catalogue.traits()[roles[site]].type);
  };
  const PairClasses::Interaction& interaction =
      model.classes.between(class_of(first + pair.first), class_of(first + pair.second));
  apart = model.box.nearest_image(sites.position(first + pair.first) - sites.position(first + pair.second));
  return norm2(apart) < interaction.cutoff * interaction.cutoff ? &interaction : nullptr;
}

void add_bonded_energies(const Sites& sites, std::size_t first, const Model& model, MoleculeEnergies& energies) {
  const Species& species = model.catalogue.species_of(sites.roles[first]);
  const auto link = [&](const auto& term, std::size_t k) {
    const Vec3 apart = sites.position(first + term.sites[k + 1]) - sites.position(first + term.sites[k]);
    return species.is_chain ? apart : model.box.nearest_image(apart);
  };
  const auto cosine = [](Vec3 a, Vec3 b) { return dot(a, b) / std::sqrt(std::max(norm2(a) * norm2(b), 1e-100)); };
  for (const Bond& bond : species.bonds) {
    if (!model.is_rigid()) energies.bonds.add(model.forces.bonds[bond.type].energy(norm(link(bond, 0))));
  }
  for (const Angle& angle : species.angles) {
    energies.angles.add(model.forces.angles[angle.type].energy(-cosine(link(angle, 0), link(angle, 1))));
  }
  for (const Torsion& torsion : species.torsions) {
    const Vec3 axis = link(torsion, 1);
    energies.torsions.add(model.forces.torsions[torsion.type].energy(
        cosine(cross(link(torsion, 0), axis), cross(axis, link(torsion, 2)))));
  }
  for (const WeightedPair& pair : species.weighted_pairs) {
    Vec3 apart;
    if (const auto* interaction = weighted_interaction(sites, sites.roles, first, pair, model, apart)) {
      energies.weighted_pairs.add(pair.weight * interaction->acting.energy(norm2(apart)));
    }
  }
}

ExternalForce::Target target_at(const Sites& sites, std::size_t i) {
  return {sites.position(i), sites.index(i), sites.traits(i).type, sites.traits(i).mass};
}

/// The FENE bond that is nearest to its limit, or farthest past it.
Fault most_stretched_bond(const SiteStore& sites, const Model& model) {
  Fault fault{Fault::Kind::broken_bond, {}};
  double worst = 0;
  for (std::uint32_t first = 0; first < sites.size(); first += model.catalogue.species_of(sites.roles[first]).size) {
    const Species& species = model.catalogue.species_of(sites.roles[first]);
    for (const Bond& bond : species.bonds) {
      const BondType& type = model.forces.bonds[bond.type];
      const Vec3 link = sites.position(first + bond.sites[1]) - sites.position(first + bond.sites[0]);
      const double stretch =
          norm(species.is_chain ? link : model.box.nearest_image(link)) / type.form().coefficients[1];
      if (!type.is_fene() || stretch <= worst) continue;
      worst = stretch;
      fault.places = {{-1, first + bond.sites[0]}, {-1, first + bond.sites[1]}};
    }
  }
  return fault;
}

}  // namespace

MoleculeEnergies& MoleculeEnergies::operator+=(const MoleculeEnergies& other) {
  weighted_pairs += other.weighted_pairs;
  bonds += other.bonds;
  angles += other.angles;
  torsions += other.torsions;
  external.resize(std::max(external.size(), other.external.size()));
  for (std::size_t k = 0; k < other.external.size(); ++k) external[k] += other.external[k];
  return *this;
}

void add_energies(const Sites& sites, const Model& model, double time, MoleculeEnergies& energies) {
  for (std::size_t first = 0; first < sites.size; first += sites.traits(first).molecule_size) {
    add_bonded_energies(sites, first, model, energies);
  }
  energies.external.resize(model.forces.external.size());
  for (std::size_t k = 0; k < energies.external.size(); ++k) {
    for (std::size_t i = 0; i < sites.size; ++i) {
      if (sites.traits(i).frozen) continue;
      const auto [energy, force] = model.forces.external[k]->on(target_at(sites, i), model.box, time);
      energies.external[k].add({energy, force.x, force.y, force.z});
    }
  }
}

std::optional<std::size_t> add_external_forces(const Sites& sites, const Model& model, double time) {
  for (const auto& external : model.forces.external) {
    for (std::size_t i = 0; i < sites.size; ++i) {
      if (sites.traits(i).frozen) continue;
      auto [energy, force] = external->on(target_at(sites, i), model.box, time);
      if (!std::isfinite(energy) || !is_finite(force)) return i;
      if (model.box.dimensions == 2) force.z = 0;
      sites.set_force(i, sites.force(i) + force);
    }
  }
  return {};
}

void BondedForces::lay_out(const SiteStore& sites, const Model& model) {
  const Catalogue& catalogue = model.catalogue;
  end_ = 0;
  loose_.clear();
  with_weighted_pairs_.clear();
  if (model.forces.bonds.empty() && model.forces.angles.empty() && model.forces.torsions.empty()) return;
  for (std::uint32_t first = 0; first < sites.size(); first += catalogue.species_of(sites.roles[first]).size) {
    const Species& species = catalogue.species_of(sites.roles[first]);
    if (species.bonds.empty() && species.angles.empty() && species.torsions.empty()) continue;
    end_ = first + species.size;
    if (!species.is_chain) add_loose_terms(species, first);
    if (!species.weighted_pairs.empty()) with_weighted_pairs_.push_back(first);
  }
  chain_types_.resize(end_);
  model.is_double() ? forces_.full.resize(end_) : forces_.mixed.resize(end_);
  const Axes<std::uint16_t> types = chain_types_.axes();
  for (std::size_t site = 0; site < end_; ++site) {
    const StencilTypes stencil = catalogue.role(sites.roles[site]).stencil;
    for (int k = 0; k < 3; ++k) types[k][site] = stencil[k];
  }
}

void BondedForces::add_loose_terms(const Species& species, std::uint32_t first) {
  const auto add = [&]<std::size_t N>(const std::vector<Term<N>>& terms) {
    for (const Term<N>& term : terms) {
      LooseStencil& stencil = loose_.emplace_back();
      for (std::size_t k = 0; k < 4; ++k) stencil.sites[k] = first + term.sites[std::min(k, N - 1)];
      stencil.types[N - 2] = static_cast<std::uint16_t>(term.type + 1);
    }
  };
  add(species.bonds);
  add(species.angles);
  add(species.torsions);
}

std::optional<Fault> BondedForces::compute(const SiteStore& sites, std::span<const Chunk> chunks, const Model& model,
                                           Simd simd, ExactSums<6>* virial, Workspace& workspace) {
  const BondedJob job{model.bonded, simd,   model.is_double(), model.box, sites.positions.axes(),
                      forces_,      virial, workspace};
  bool hold = true;
  for (const Chunk& chunk : chunks) {
    if (chunk.first_site >= end_) break;
    hold = chain_forces(job, as_const(chain_types_.axes()), chunk.first_site,
                        std::min<std::size_t>(chunk.end_site, end_)) &&
           hold;
  }
  constexpr std::size_t stencils_a_batch = 256;
  for (std::size_t first = 0; first < loose_.size(); first += stencils_a_batch) {
    hold =
        loose_forces(job, std::span(loose_).subspan(first, std::min(stencils_a_batch, loose_.size() - first))) && hold;
  }
  add_weighted_pairs(sites, model, virial);
  if (hold) return {};
  return most_stretched_bond(sites, model);
}

void BondedForces::add_weighted_pairs(const SiteStore& sites, const Model& model, ExactSums<6>* virial) {
  const auto add = [&]<class Real>(Columns<Real>& forces) {
    for (const std::uint32_t first : with_weighted_pairs_) {
      for (const WeightedPair& pair : model.catalogue.species_of(sites.roles[first]).weighted_pairs) {
        Vec3 apart;
        const auto* interaction = weighted_interaction(sites, sites.roles.data(), first, pair, model, apart);
        if (interaction == nullptr) continue;
        const Vec3 force = -2 * pair.weight * interaction->acting.slope(norm2(apart)) * apart;
        for (int axis = 0; axis < 3; ++axis) {
          forces[axis][first + pair.first] += static_cast<Real>(force[axis]);
          forces[axis][first + pair.second] -= static_cast<Real>(force[axis]);
        }
        if (virial != nullptr) virial->add(outer(apart, force));
      }
    }
  };
  model.is_double() ? add(forces_.full) : add(forces_.mixed);
}

void BondedForces::add_to(const Chunk& chunk, const Model& model, Simd simd, Axes<double> forces) const {
  if (chunk.first_site >= end_) return;
  const std::size_t count = std::min<std::size_t>(chunk.end_site, end_) - chunk.first_site;
  if (model.is_double()) {
    add_forces(simd, forces_.full.axes() + chunk.first_site, count, forces);
  } else {
    add_forces(simd, forces_.mixed.axes() + chunk.first_site, count, forces);
  }
}

}  // namespace cetane::detail
