// Refuses what a topology asks for and Cetane has no form for.
#include <algorithm>

#include "apps/cetane/import/gromacs/translation.hpp"

namespace cetane::app::gromacs {
namespace {

void refuse_defaults(const Defaults& defaults, Findings& findings) {
  if (defaults.is_buckingham)
    findings.refused.add(defaults.place, "Cetane does not have Buckingham's potential; use Lennard-Jones parameters");
  if (defaults.repulsion_power != 12) {
    findings.refused.add(defaults.place, fmt::format("the repulsion's power is {}, and only 12 is imported; leave the "
                                                     "column out, and give `mie` pairs in the run file",
                                                     defaults.repulsion_power));
  }
}

void refuse_charges(const Topology& topology, Mdp& mdp, Findings& findings) {
  constexpr std::string_view mend = "use a model without charges";
  std::vector<std::pair<const Place*, std::string>> charged;
  for (const MoleculeType* molecule : topology.types_in_use()) {
    for (const Atom& atom : molecule->atoms) {
      if (atom.charge == 0) continue;
      charged.emplace_back(&atom.place, fmt::format("atom {} of {} has a charge of {}", shown(atom.name),
                                                    shown(molecule->name), atom.charge));
    }
    for (const Interaction& term : molecule->interactions) {
      if (term.function->kind != Kind::pair_with_charges) continue;
      if (term.parameters[0] * term.parameters[1] * term.parameters[2] != 0)
        charged.emplace_back(&term.place, "this pair has charges");
    }
  }
  if (charged.empty()) return;
  const bool has_field =
      !std::ranges::all_of(std::array{"electric-field-x", "electric-field-y", "electric-field-z", "E-x", "E-y", "E-z"},
                           [&](const char* key) { return mdp.is_usual(key); });
  if (mdp.number("epsilon-r") == 0 && !has_field)
    return mdp.replace("epsilon-r", "that stands for infinity, so the charges exert no force, and are dropped");
  for (const auto& [place, text] : charged)
    findings.refused.add(*place, fmt::format("{}, and Cetane does not have charges; {}", text, mend), "charges");
  if (!mdp.is_usual("coulombtype")) mdp.refuse("coulombtype", fmt::format("Cetane has no electrostatics; {}", mend));
}

/// Whether `add_bonded_forces` or another step takes it, or it exerts no force.
bool has_form(const Interaction& term, bool is_rigid) {
  switch (term.function->kind) {
    case Kind::other_bond:
      return is_rigid;
    case Kind::urey_bradley:
      return term.parameters[3] == 0;
    case Kind::other_angle:
    case Kind::improper:
      return term.parameters[1] == 0;
    case Kind::settle:
    case Kind::other_link:
    case Kind::other:
    case Kind::distance_restraint:
    case Kind::orientation_restraint:
      return false;
    default:
      return true;
  }
}

/// Restraints from NMR act only if the .mdp turns them on.
bool is_turned_off(const Interaction& term, Mdp& mdp) {
  if (term.function->kind == Kind::distance_restraint) return mdp.choice("disre", {"no", "simple", "ensemble"}) == "no";
  return term.function->kind == Kind::orientation_restraint && !mdp.is_yes("orire");
}

std::string_view mend_for(const Function& function) {
  if (function.kind == Kind::other_bond) return "use function 1, or constraints = all-bonds";
  if (function.kind == Kind::settle) return "use the flexible model, often by define = -DFLEXIBLE";
  return "use a model without them";
}

}  // namespace

void refuse_missing_features(const Topology& topology, Mdp& mdp, Findings& findings) {
  refuse_defaults(topology.parameters.defaults, findings);
  refuse_charges(topology, mdp, findings);
  const ConstraintRule rule(mdp);
  for (const MoleculeType* molecule : topology.types_in_use()) {
    for (const Atom& atom : molecule->atoms) {
      if (!atom.type->is_atom) {
        findings.refused.add(atom.place,
                             "this is a virtual site or a shell, which Cetane does not have; use a model "
                             "without them");
      } else if (atom.mass <= 0) {
        findings.refused.add(atom.place, "the atom has no mass; give it one here or in [ atomtypes ]");
      }
    }
    for (const Interaction& term : molecule->interactions) {
      const Function& function = *term.function;
      const bool is_rigid = rule.holds(term, *molecule);
      if (is_rigid && function.section == "angles") {
        mdp.refuse("constraints", "Cetane does not have rigid angles; use all-bonds");
      } else if (is_turned_off(term, mdp)) {
        findings.left_out.add(term.place, fmt::format("{} are turned off in the .mdp", function.name));
      } else if (!has_form(term, is_rigid)) {
        findings.refused.add(term.place,
                             fmt::format("Cetane does not have {}; {}", function.described(), mend_for(function)));
      }
    }
  }
}

}  // namespace cetane::app::gromacs
