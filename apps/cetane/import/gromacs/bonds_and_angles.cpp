// Bonds and angles, flexible or rigid.
#include <algorithm>
#include <numbers>

#include "apps/cetane/import/gromacs/translation.hpp"
#include "apps/cetane/import/gromacs/type_list.hpp"
#include "cetane/maths.hpp"

namespace cetane::app::gromacs {
namespace {

constexpr double per_square_nm = kilojoule / (nm * nm);

/// A molecule type's bond.
struct Link {
  enum class Way { connects, springs, rigid };

  std::array<SiteIndex, 2> atoms;
  const Interaction* term;
  Way way;
  Form form;
};

/// It keeps two sites bonded, for their exclusions.
const Form& forceless_bond() {
  static const Form form{"harmonic", {0, 1}};
  return form;
}

Form quartic_table(const Interaction& term, Findings& findings) {
  const double length = term.parameters[0] * nm;
  const double stiffness = term.parameters[1] * per_square_nm / (nm * nm);
  findings.replaced.add(term.place, "GROMOS's quartic bonds become tables, from half their lengths to twice those");
  const auto energy = [=](double r) { return stiffness / 4 * maths::square(r * r - length * length); };
  return BondType::from_function(energy, length / 2, 2 * length).form();
}

/// GROMACS's harmonic terms include the ½, and its FENE bond has no core.
std::optional<Form> spring_of(const Interaction& term, Findings& findings) {
  const std::vector<double>& c = term.parameters;
  switch (term.function->kind) {
    case Kind::harmonic_bond:
    case Kind::spring:
      return Form{"harmonic", {tidy(c[1] / 2 * per_square_nm), tidy(c[0] * nm)}};
    case Kind::fene_bond:
      return Form{"fene", {tidy(c[1] * per_square_nm), tidy(c[0] * nm), 0, 0}};
    case Kind::morse_bond:
      return Form{"morse", {tidy(c[1] * kilojoule), tidy(c[2] / nm), tidy(c[0] * nm)}};
    case Kind::quartic_bond:
      return quartic_table(term, findings);
    default:
      return {};
  }
}

bool has_sound_values(const Interaction& term, bool is_rigid) {
  const Kind kind = term.function->kind;
  const std::vector<double>& c = term.parameters;
  if (kind == Kind::other_link || kind == Kind::connection) return true;
  if (kind == Kind::settle) return c[1] > 0 && c[1] < 2 * c[0];
  const bool needs_length = is_rigid || (kind != Kind::harmonic_bond && kind != Kind::spring);
  return (kind == Kind::cubic_bond || std::ranges::min(c) >= 0) && (c[0] > 0 || !needs_length);
}

/// Two for a water molecule.
std::vector<Link> links_of(const Interaction& term, bool is_held, Findings& findings) {
  const Kind kind = term.function->kind;
  const bool is_rigid = is_held || kind == Kind::constraint || kind == Kind::settle;
  if (!is_rigid && !term.function->excludes && (kind != Kind::spring || term.parameters[1] == 0)) return {};
  // A bond that is refused still stands between its neighbours.
  Link link{{term.atoms[0], term.atoms[1]}, &term, Link::Way::connects, forceless_bond()};
  if (!has_sound_values(term, is_rigid)) {
    findings.refused.add(term.place, kind == Kind::settle
                                         ? "the two lengths make no triangle; correct them"
                                         : "the bond's length or force constant is not positive; correct it");
  } else if (is_rigid) {
    // The stiffness is kept for whoever makes the bond flexible again.
    const double stiffness = kind == Kind::harmonic_bond ? tidy(term.parameters[1] / 2 * per_square_nm) : 0;
    link.way = Link::Way::rigid;
    link.form = {"harmonic", {stiffness, tidy(term.parameters[0] * nm)}};
  } else if (std::optional<Form> form = spring_of(term, findings)) {
    link.way = Link::Way::springs;
    link.form = std::move(*form);
  }
  std::vector<Link> links(kind == Kind::settle ? 2 : 1, link);
  links.back().atoms[1] = term.atoms.back();
  return links;
}

/// Two atoms that are held have that one link.
std::vector<Link> links_of(const MoleculeType& molecule, const ConstraintRule& rule, Findings& findings) {
  std::vector<Link> links;
  std::map<std::pair<SiteIndex, SiteIndex>, double> rigid_lengths;
  for (const Interaction& term : molecule.interactions) {
    if (term.function->section == "angles") continue;
    for (Link& link : links_of(term, rule.holds(term, molecule), findings)) {
      if (link.way == Link::Way::rigid) {
        const double length = link.form.coefficients[1];
        const auto [first, is_new] = rigid_lengths.emplace(std::minmax(link.atoms[0], link.atoms[1]), length);
        if (first->second != length)
          findings.refused.add(term.place, "the two atoms are held at two lengths; keep one");
        if (!is_new) continue;
      }
      links.push_back(std::move(link));
    }
  }
  std::erase_if(links, [&](const Link& link) {
    const bool is_twin =
        link.way != Link::Way::rigid && rigid_lengths.contains(std::minmax(link.atoms[0], link.atoms[1]));
    if (is_twin && link.way == Link::Way::springs)
      findings.replaced.add(link.term->place,
                            "this bond's length cannot change, so its constant energy is not counted");
    return is_twin;
  });
  return links;
}

void name_the_solver(const Interaction& first_rigid, Translation& to) {
  const bool is_listed = first_rigid.function->section != "bonds";
  to.mdp.is_yes("continuation");  // the remark holds either way
  to.findings.replaced.add(is_listed ? first_rigid.place : to.mdp.place("constraints"),
                           "rigid bonds are held by RATTLE, in place of LINCS, SHAKE or SETTLE. They are brought to "
                           "their lengths before the start, which changes the first energies a little");
}

void add_bonds(const ConstraintRule& rule, Translation& to) {
  std::map<const MoleculeType*, std::vector<Link>> links;
  for (const MoleculeType* molecule : to.topology.types_in_use())
    links[molecule] = links_of(*molecule, rule, to.findings);
  // A system whose rigid bonds are all frozen needs no solver.
  const Interaction* first_rigid = nullptr;
  to.for_each_molecule([&](const MoleculeType& molecule, SiteIndex first) {
    const auto moves = [&](SiteIndex atom) { return !to.system().is_frozen(first + atom); };
    for (const Link& link : links[&molecule]) {
      if (first_rigid == nullptr && link.way == Link::Way::rigid && std::ranges::any_of(link.atoms, moves))
        first_rigid = link.term;
    }
  });
  TypeList types(to.forces().bonds);
  to.add_terms(to.system().bonds, [&](const MoleculeType& molecule) {
    std::vector<Bond> bonds;
    for (const Link& link : links[&molecule]) {
      const bool is_rigid = link.way == Link::Way::rigid;
      const bool is_idle = is_rigid && first_rigid == nullptr;
      bonds.push_back({is_idle ? types.of(forceless_bond()) : types.of(link.form, is_rigid), link.atoms});
    }
    return bonds;
  });
  if (first_rigid == nullptr) return;
  to.forces().rigid_bonds = types.rigid.size() == to.forces().bonds.size();
  if (!to.forces().rigid_bonds) to.forces().rigid_bond_types = types.rigid;
  name_the_solver(*first_rigid, to);
}

/// Nothing if it exerts no force.
std::optional<Form> flexible_angle(const Interaction& term) {
  const std::vector<double>& c = term.parameters;
  const Kind kind = term.function->kind;
  if (kind != Kind::harmonic_angle && kind != Kind::urey_bradley && kind != Kind::cosine_angle) return {};
  const double stiffness = tidy(c[1] / 2 * kilojoule);
  if (kind == Kind::urey_bradley && c[3] != 0)
    return Form{"charmm", {stiffness, c[0], tidy(c[3] / 2 * per_square_nm), tidy(c[2] * nm)}};
  if (stiffness == 0) return {};
  return Form{kind == Kind::cosine_angle ? "cosine/squared" : "harmonic", {stiffness, c[0]}};
}

std::vector<Angle> angles_of(const MoleculeType& molecule, const ConstraintRule& rule, TypeList<AngleType>& types,
                             bool has_solver) {
  std::vector<Angle> angles;
  for (const Interaction& term : molecule.interactions) {
    const std::vector<double>& c = term.parameters;
    if (term.function->kind == Kind::settle && has_solver && has_sound_values(term, true)) {
      const double half = maths::atan2(c[1] / 2, std::sqrt(c[0] * c[0] - c[1] * c[1] / 4));
      angles.push_back({types.of({"harmonic", {0, tidy(360 / std::numbers::pi * half)}}, true),
                        {term.atoms[1], term.atoms[0], term.atoms[2]}});
    }
    if (term.function->section != "angles") continue;
    const std::array atoms{term.atoms[0], term.atoms[1], term.atoms[2]};
    if (rule.holds(term, molecule)) {
      if (has_solver) angles.push_back({types.of({"harmonic", {0, c[0]}}, true), atoms});
    } else if (const std::optional<Form> form = flexible_angle(term)) {
      angles.push_back({types.of(*form), atoms});
    }
  }
  return angles;
}

bool can_become_rigid(Kind kind) {
  return kind == Kind::harmonic_bond || kind == Kind::quartic_bond || kind == Kind::morse_bond ||
         kind == Kind::cubic_bond;
}

}  // namespace

ConstraintRule::ConstraintRule(Mdp& mdp)
    : choice_(mdp.choice("constraints", {"none", "h-bonds", "all-bonds", "h-angles", "all-angles"})) {}

bool ConstraintRule::holds(const Interaction& term, const MoleculeType& molecule) const {
  if (choice_ == "none" || molecule.atoms.empty()) return false;
  // GROMACS knows an element by the first letter of the atom's name.
  const auto element = [&](SiteIndex atom) { return lower_case(molecule.atoms[atom].name).front(); };
  const auto hydrogens = std::ranges::count(term.atoms, 'h', element);
  const Kind kind = term.function->kind;
  if (can_become_rigid(kind)) return choice_ != "h-bonds" || hydrogens > 0;
  if (kind != Kind::harmonic_angle && kind != Kind::cosine_angle && kind != Kind::urey_bradley) return false;
  const bool is_chosen =
      choice_ == "all-angles" ||
      (choice_ == "h-angles" && (hydrogens > 1 || (hydrogens == 1 && element(term.atoms[1]) == 'o')));
  // It finds the distance between the ends from the two [ bonds ].
  return is_chosen && has_bond(molecule, term.atoms[0], term.atoms[1]) &&
         has_bond(molecule, term.atoms[1], term.atoms[2]);
}

bool ConstraintRule::has_bond(const MoleculeType& molecule, SiteIndex a, SiteIndex b) const {
  const auto [bonds, is_new] = bonds_.try_emplace(&molecule);
  for (std::size_t k = 0; is_new && k < molecule.interactions.size(); ++k) {
    const Interaction& term = molecule.interactions[k];
    if (can_become_rigid(term.function->kind)) bonds->second.insert(std::minmax(term.atoms[0], term.atoms[1]));
  }
  return bonds->second.contains(std::minmax(a, b));
}

void add_bonds_and_angles(Translation& to) {
  const ConstraintRule rule(to.mdp);
  add_bonds(rule, to);
  TypeList types(to.forces().angles);
  to.add_terms(to.system().angles, [&](const MoleculeType& molecule) {
    return angles_of(molecule, rule, types, to.forces().has_constraints());
  });
  to.forces().rigid_angle_types = types.rigid;
}

}  // namespace cetane::app::gromacs
