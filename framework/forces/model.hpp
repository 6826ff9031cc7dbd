// The physics of a run, in the forms that domains read. Nothing changes it while tasks run.
#pragma once

#include "cetane/force_field.hpp"
#include "cetane/maths.hpp"
#include "framework/forces/bonded_model.hpp"
#include "framework/forces/coulomb_model.hpp"
#include "framework/forces/loose_model.hpp"
#include "framework/forces/metal_model.hpp"
#include "framework/forces/pair_model.hpp"
#include "framework/forces/shear_step.hpp"
#include "framework/system/species.hpp"

namespace cetane::detail {

struct Model {
  Model(const System& system, ForceField its_forces, Catalogue its_catalogue, bool full_precision)
      : units(system.units),
        forces(std::move(its_forces)),
        catalogue(std::move(its_catalogue)),
        classes(forces, system),
        coulomb(forces, system, full_precision),
        pairs(classes, coulomb, forces, system, full_precision),
        bonded(forces, full_precision, catalogue),
        loose(forces, full_precision, catalogue, classes, coulomb) {
    set_box(system.box);
    for (const SiteTraits& role : catalogue.traits()) {
      inverse_masses.push_back(role.frozen ? 0 : 1 / role.mass);
      role_classes.push_back(classes.of_kind(role.kind()));
    }
    if (forces.metals.tables) metals.emplace(forces, system, catalogue.traits(), role_classes, pairs);
    has_one_mass = std::ranges::count(inverse_masses, inverse_masses[0]) == std::ssize(inverse_masses);
    has_rigid_bonds =
        std::ranges::any_of(system.bonds, [&](const Bond& bond) { return forces.is_rigid_bond(bond.type); });
    for (const auto& force : forces.external) {
      collective.push_back({dynamic_cast<const CollectiveForce*>(force.get()), {}});
      const auto* wall = dynamic_cast<const Wall*>(force.get());
      if (wall != nullptr && wall->parameters().style == Wall::Style::reflect) mirrors.push_back(wall->parameters());
    }
  }

  void set_box(const Box& new_box) {
    box = new_box;
    coarse = Lattice(box, pairs.length_scale, Fixed<float>::position_bits);
    fine = Lattice(box, pairs.length_scale, Fixed<double>::position_bits);
  }

  bool has_collective_force() const {
    return std::ranges::any_of(collective, [](const Collective& one) { return one.force != nullptr; });
  }
  /// Of the k-th external force.
  ExternalForce::Effect external_effect(std::size_t k, const ExternalForce::Target& site, double time) const {
    return collective[k].force != nullptr ? collective[k].effects[site.index] : forces.external[k]->on(site, box, time);
  }

  bool is_double() const { return pairs.is_double; }
  bool is_rigid() const { return has_rigid_bonds; }
  double cutoff() const { return classes.cutoff(); }
  /// How far a search must look. The margin is far above the rounding of any coordinate or distance.
  double reach(double skin) const { return cutoff() * (1 + 1e-4) + skin; }
  float in_quanta2(double length) const { return static_cast<float>(maths::square(length / coarse.quantum)); }
  double coordinate_limit() const { return farthest_coordinate * pairs.length_scale; }

  double shortest_period() const {
    double shortest = Bounds::far;
    for (int axis = 0; axis < 3; ++axis) {
      if (box.wraps(axis)) shortest = std::min(shortest, box.edges()[axis]);
    }
    return shortest;
  }
  /// With these two limits, no site changes the image that it counts in while a list holds, and no separation wraps.
  double longest_block_edge() const { return std::min(8 * cutoff(), shortest_period() / 2); }
  double longest_skin() const { return std::min(4 * cutoff(), shortest_period() / 4); }

  Units units;
  ForceField forces;
  Catalogue catalogue;
  PairClasses classes;
  CoulombModel coulomb;
  PairModel pairs;
  BondedModel bonded;
  LooseModel loose;
  std::vector<double> inverse_masses;  ///< by role; 0 if frozen
  std::vector<PairClass> role_classes;
  std::optional<MetalModel> metals;
  std::vector<Wall::Parameters> mirrors;  ///< the walls that reflect
  struct Collective {
    const CollectiveForce* force;                ///< null for any other kind
    std::vector<ExternalForce::Effect> effects;  ///< by site index, where the forces were last evaluated
  };
  std::vector<Collective> collective;  ///< for each external force
  bool has_one_mass = false;
  bool has_rigid_bonds = false;
  Box box;
  Lattice coarse, fine;
  std::optional<ShearStep> shearing;  ///< while a leg with a drift runs: where that drift takes the box
};

}  // namespace cetane::detail
