// Refuses what a topology asks for and Cetane has no form for.
#include "apps/cetane/import/gromacs/translation.hpp"

namespace cetane::app::gromacs {
namespace {

void refuse_defaults(const Defaults& defaults, Findings& findings) {
  if (defaults.is_buckingham)
    findings.refused.add(
        defaults.place,
        "Buckingham's potential is not imported, and today's GROMACS does not run it; use Lennard-Jones parameters");
  if (defaults.repulsion_power != 12) {
    findings.refused.add(defaults.place, fmt::format("the repulsion's power is {}, and only 12 is imported; leave the "
                                                     "column out, and give `mie` pairs in the run file",
                                                     defaults.repulsion_power));
  }
}

/// Whether some step takes it, or it exerts no force.
bool has_form(const Interaction& term, bool is_rigid) {
  switch (term.function->kind) {
    case Kind::cubic_bond:
      return is_rigid;
    case Kind::other_angle:
      return term.parameters[1] == 0;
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
  return function.kind == Kind::cubic_bond ? "use function 1, or constraints = all-bonds" : "use a model without them";
}

}  // namespace

void refuse_missing_features(const Topology& topology, Mdp& mdp, Findings& findings) {
  refuse_defaults(topology.parameters.defaults, findings);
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
      if (is_turned_off(term, mdp)) {
        findings.left_out.add(term.place, fmt::format("{} are turned off in the .mdp", function.name));
      } else if (!has_form(term, rule.holds(term, *molecule))) {
        findings.refused.add(term.place,
                             fmt::format("Cetane does not have {}; {}", function.described(), mend_for(function)));
      }
    }
  }
}

}  // namespace cetane::app::gromacs
