#include "framework/terms/molecule_energies.hpp"

#include "framework/terms/external_term.hpp"

namespace cetane::detail {
namespace {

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
    const std::size_t a = first + pair.first;
    const std::size_t b = first + pair.second;
    const Vec3 apart = model.box.nearest_image(sites.position(a) - sites.position(b));
    if (const auto* interaction = interaction_within(model, sites.roles[a], sites.roles[b], apart))
      energies.weighted_pairs.add(pair.weight * interaction->acting.energy(norm2(apart)));
  }
}

}  // namespace

MoleculeEnergies& MoleculeEnergies::operator+=(const MoleculeEnergies& other) {
  weighted_pairs += other.weighted_pairs;
  bonds += other.bonds;
  angles += other.angles;
  torsions += other.torsions;
  impropers += other.impropers;
  coulomb += other.coulomb;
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

std::pair<double, std::array<SiteIndex, 2>> most_stretched_bond(const Sites& sites, const Model& model) {
  std::pair<double, std::array<SiteIndex, 2>> worst{};
  for (std::size_t first = 0; first < sites.size; first += sites.traits(first).molecule_size) {
    const Species& species = model.catalogue.species_of(sites.roles[first]);
    for (const auto& [number, ends] : species.bonds) {
      const BondType& type = model.forces.bonds[number];
      const Vec3 link = sites.position(first + ends[1]) - sites.position(first + ends[0]);
      const double stretch =
          norm(species.is_chain ? link : model.box.nearest_image(link)) / type.form().coefficients[1];
      if (type.is_fene())
        worst = std::max(worst, {stretch, {sites.index(first + ends[0]), sites.index(first + ends[1])}});
    }
  }
  return worst;
}

}  // namespace cetane::detail
