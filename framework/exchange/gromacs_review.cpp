// What of a stage's forces GROMACS cannot be told, and what differs there.
#include "cetane/maths.hpp"
#include "framework/exchange/gromacs_charges.hpp"
#include "framework/exchange/gromacs_terms.hpp"
#include "framework/exchange/gromacs_topology.hpp"

namespace cetane::detail {
namespace {

/// GROMACS's FENE bond has no repulsive core, so the two sites' ordinary pair must stand in for it.
bool pair_supplies_core(const Bond& bond, const GromacsModel& model) {
  const ForceField& forces = model.forces;
  const auto [a, b] = bond.sites;
  const std::vector<double>& c = forces.bonds[bond.type].form().coefficients;
  const auto rule = model.types.rule(forces, model.types.of(a), model.types.of(b));
  const bool is_charged =
      forces.charges_act(model.system) && model.system.charge_of(a) * model.system.charge_of(b) != 0;
  return forces.special[0] == 0 && (!is_charged || forces.coulomb_special()[0] == 1) &&
         forces.truncation == Truncation::shift && model.strength == 1 && rule &&
         rule->potential.lennard_jones() == LennardJones{c[2], c[3]} &&
         std::abs(*rule->cutoff / c[3] - maths::sixth_root_of_two) < 1e-5;
}

/// The most bonds between the sites of a pair whose special weights put it among GROMACS's [ pairs ]; 0 for none.
int weighted_pair_links(const GromacsModel& model) {
  const ForceField& forces = model.forces;
  const std::array<double, 3> coulomb = forces.charges_act(model.system) ? forces.coulomb_special() : forces.special;
  const auto is_whole = [&](int k) { return coulomb[k] == forces.special[k] && (coulomb[k] == 0 || coulomb[k] == 1); };
  int links = model.system.bonds.empty() ? 0 : 3;
  while (links > 0 && is_whole(links - 1)) --links;
  return links;
}

/// GROMACS never cuts off, shifts or switches its [ pairs ].
void review_weighted_pairs(const GromacsModel& model, Refusals& refusals, ExportNotes& notes) {
  const ForceField& forces = model.forces;
  const int links = weighted_pair_links(model);
  if (links == 0) return;
  std::set<int> used;
  for (const Bond& bond : model.system.bonds) used.insert(bond.type);
  const bool switches = is_switch(forces.truncation);
  for (const int type : used) {
    refusals.add_if(links * forces.bonds[type].rest_length() > (switches ? forces.switch_start : forces.cutoff),
                    fmt::format("a special weight on pairs that can pass the {}", switches ? "switch_start" : "cutoff"),
                    use_lammps);
  }
  if (forces.acting_truncation() == Truncation::shift || forces.truncation == Truncation::force_switch ||
      (forces.charges_act(model.system) && forces.electrostatics.shift))
    notes.add("pairs with a special weight are not shifted there, which adds a constant to the energy");
}

void review_bonded_terms(const GromacsModel& model, Refusals& refusals, ExportNotes& notes) {
  const System& system = model.system;
  const ForceField& forces = model.forces;
  const GromacsUnits unit(system.units);
  const auto types_of = [](const auto& terms) {
    std::set<int> types;
    for (const auto& term : terms) types.insert(term.type);
    return types;
  };
  for (const Bond& bond : system.bonds) {
    if (!has_fene_core(forces, bond.type)) continue;
    refusals.add_if(!pair_supplies_core(bond, model), "a FENE bond whose core differs from the pair potential",
                    use_lammps);
    notes.add("the repulsive core of a FENE bond counts as pair energy there");
  }
  for (const int type : types_of(system.bonds)) {
    refusals.add_if(!forces.is_rigid_bond(type) && gromacs_functions(forces.bonds[type], unit).empty(),
                    "the table bond style", use_lammps);
  }
  for (const int type : types_of(system.angles)) {
    refusals.add_if(!forces.is_rigid_angle(type) && gromacs_functions(forces.angles[type], unit).empty(),
                    fmt::format("the {} angle style", forces.angles[type].form().style), use_lammps);
  }
  for (const int type : types_of(system.torsions)) {
    refusals.add_if(gromacs_functions(forces.torsions[type], unit).empty(),
                    forces.torsions[type].is_table() ? "the table torsion style" : "a torsion above the fifth degree",
                    use_lammps);
  }
  const std::vector<int> signs = improper_signs(system, forces);
  for (const int type : types_of(system.impropers)) {
    if (!has_mirrored_wells(forces.impropers[type])) continue;
    refusals.add_if(signs[type] == 0, "a type of harmonic impropers whose angles have both signs",
                    "give those of each sign a type");
    notes.add("a harmonic improper keeps only the well on the side where it begins, since it has a sign there");
  }
}

}  // namespace

bool has_fene_core(const ForceField& forces, int bond_type) {
  const BondType& type = forces.bonds[bond_type];
  return type.is_fene() && !forces.is_rigid_bond(bond_type) && type.form().coefficients[2] != 0;
}

void review_for_gromacs(const GromacsModel& model, Refusals& refusals, ExportNotes& notes) {
  const System& system = model.system;
  const ForceField& forces = model.forces;
  for (const auto& force : forces.external) {
    refusals.add_if(dynamic_cast<const Wall*>(force.get()) != nullptr, "a wall", use_lammps);
    refusals.add_if(dynamic_cast<const SphericalTip*>(force.get()) != nullptr, "a tip", use_lammps);
  }
  refusals.add_if(forces.external.size() > max_groups, fmt::format("over {} tethers", max_groups), "use fewer");
  refusals.add_if(forces.metals.tables != nullptr, "a many-body metal", use_lammps);
  refusals.add_if(gromacs_modifier(forces.truncation).empty(),
                  fmt::format("a {} truncation", truncation_names[static_cast<std::size_t>(forces.truncation)]),
                  use_lammps);
  review_weighted_pairs(model, refusals, notes);
  review_bonded_terms(model, refusals, notes);
  for (int a = 0; a < model.types.count(); ++a) {
    for (int b = 0; b <= a; ++b) {
      const auto rule = model.types.rule(forces, a, b);
      refusals.add_if(rule && !rule->potential.lennard_jones(), "a pair potential other than Lennard-Jones",
                      use_lammps);
      refusals.add_if(rule && *rule->cutoff != forces.cutoff, "a pair's own cutoff", use_lammps);
    }
  }
  for (int axis = 0; axis < 3; ++axis) {
    // The allowance is for GROMACS's single precision.
    refusals.add_if(
        system.box.wraps(axis) && 2 * longest_cutoff(system, forces) > (1 - 1e-6) * system.box.edges()[axis],
        "a cutoff of half the box", "shorten forces.cutoff");
  }
  if (forces.tail) notes.add("the tail correction allows for excluded pairs there, so its energy differs a little");
}

std::string_view gromacs_modifier(Truncation truncation) {
  switch (truncation) {
    case Truncation::none:
      return "none";
    case Truncation::shift:
      return "potential-shift";
    case Truncation::force_switch:
      return "force-switch";
    case Truncation::potential_switch:
      return "potential-switch";
    default:
      return "";
  }
}

}  // namespace cetane::detail
