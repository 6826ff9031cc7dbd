#include "framework/terms/molecule_energies.hpp"

#include "framework/terms/external_term.hpp"

namespace cetane::detail {
namespace {

/// One whole molecule.
class MoleculeShape {
 public:
  MoleculeShape(const Sites& sites, std::size_t first, const Model& model)
      : species(model.catalogue.species_of(sites.roles[first])), sites_(sites), first_(first), box_(model.box) {}

  /// As the kernels take it: a stencil's as it stands, and any other in its nearest image.
  Vec3 link(std::uint32_t from, std::uint32_t to, bool fits_stencil = false) const {
    const Vec3 apart = sites_.position(first_ + to) - sites_.position(first_ + from);
    return species.is_chain && fits_stencil ? apart : box_.nearest_image(apart);
  }

  /// Of a TorsionType or an ImproperType.
  template <class Type>
  double twist_energy(const Type& type, const std::array<SiteIndex, 4>& at, bool fits_stencil = false) const {
    const Vec3 near = link(at[0], at[1], fits_stencil);
    const Vec3 axis = link(at[1], at[2], fits_stencil);
    const Vec3 m = cross(near, axis);
    const Vec3 n = cross(axis, link(at[2], at[3], fits_stencil));
    return type.energy_at(dot(m, n) / both_lengths(m, n), norm(axis) * dot(near, n) / both_lengths(m, n));
  }

  static double both_lengths(Vec3 a, Vec3 b) { return std::sqrt(std::max(norm2(a) * norm2(b), 1e-100)); }

  const Species& species;

 private:
  const Sites& sites_;
  std::size_t first_;
  const Box& box_;
};

void add_bonded_energies(const MoleculeShape& shape, const Model& model, MoleculeEnergies& energies) {
  const ForceField& forces = model.forces;
  for (const auto& [number, at] : shape.species.bonds) {
    const BondType& type = forces.bonds[number];
    if (!forces.is_rigid_bond(number))
      energies.bonds.add(type.energy(norm(shape.link(at[0], at[1], fits_stencil(type)))));
  }
  for (const auto& [number, at] : shape.species.angles) {
    if (forces.is_rigid_angle(number)) continue;
    const AngleType& type = forces.angles[number];
    const Vec3 in = shape.link(at[0], at[1], fits_stencil(type));
    const Vec3 out = shape.link(at[1], at[2], fits_stencil(type));
    energies.angles.add(type.energy(-dot(in, out) / MoleculeShape::both_lengths(in, out)));
    if (type.spring()) energies.angles.add(type.spring()->energy(norm(shape.link(at[0], at[2]))));
  }
  for (const auto& [number, at] : shape.species.torsions)
    energies.torsions.add(shape.twist_energy(forces.torsions[number], at, fits_stencil(forces.torsions[number])));
  for (const auto& [number, at] : shape.species.impropers)
    energies.impropers.add(shape.twist_energy(forces.impropers[number], at));

  const LooseSpecies& loose = model.loose.species[model.catalogue.role(shape.species.first_role).species];
  const std::uint32_t* term = loose.terms.lists[Loose::pair].data();
  for (std::size_t k = loose.count(Loose::pair); k > 0; --k, term += Loose::sites[Loose::pair] + 1) {
    const LoosePair& pair = model.loose.pairs[term[2]];
    const double r2 = norm2(shape.link(term[0], term[1]));
    energies.weighted_pairs.add(pair.of_potential(r2, model.classes).energy);
    energies.coulomb.add(pair.of_charges(r2, model.coulomb).energy);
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
    add_bonded_energies({sites, first, model}, model, energies);
  }
  for (std::size_t i = 0; i < sites.size && model.coulomb.self_energy != 0; ++i)
    energies.coulomb.add(model.coulomb.self_energy * maths::square(sites.traits(i).charge));
  energies.external.resize(model.forces.external.size());
  for (std::size_t k = 0; k < energies.external.size(); ++k) {
    for (std::size_t i = 0; i < sites.size; ++i) {
      if (sites.traits(i).frozen) continue;
      const auto [energy, force] = model.external_effect(k, target_at(sites, i), time);
      energies.external[k].add({energy, force.x, force.y, force.z});
    }
  }
}

StretchedBond most_stretched_bond(const Sites& sites, const Model& model) {
  StretchedBond worst;
  for (std::size_t first = 0; first < sites.size; first += sites.traits(first).molecule_size) {
    const MoleculeShape shape(sites, first, model);
    for (const auto& [number, ends] : shape.species.bonds) {
      if (model.forces.is_rigid_bond(number)) continue;
      const BondType& type = model.forces.bonds[number];
      const double length = norm(shape.link(ends[0], ends[1], fits_stencil(type)));
      const auto [shortest, longest] = type.range();
      const StretchedBond bond{std::max(length / longest, shortest / length),
                               {sites.index(first + ends[0]), sites.index(first + ends[1])},
                               !type.is_fene()};
      worst = std::max(worst, bond);
    }
  }
  return worst;
}

}  // namespace cetane::detail
