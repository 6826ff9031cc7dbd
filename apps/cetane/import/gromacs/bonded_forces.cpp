// Bonds, constraints, angles and torsions.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "apps/cetane/import/gromacs/translation.hpp"
#include "cetane/maths.hpp"

namespace cetane::app::gromacs {
namespace {

/// Gives each distinct form the number of its type.
template <class Type>
class TypeList {
 public:
  explicit TypeList(std::vector<Type>& types) : types_(types) {}

  std::int32_t of(const Form& form) {
    const auto [found, is_new] = numbers_.try_emplace({form.style, form.coefficients}, std::ssize(types_));
    if (is_new) types_.emplace_back(form);
    return found->second;
  }

 private:
  std::vector<Type>& types_;
  std::map<std::pair<std::string, std::vector<double>>, std::int32_t> numbers_;
};

/// A molecule type's bond, before it is known whether the system's are rigid.
struct Link {
  enum class Way { connects, springs, rigid };

  const Interaction* term;
  Way way;
  Form form;
  bool has_rigid_twin = false;  ///< on the same two atoms
};

/// It keeps two sites bonded, for their exclusions.
const Form& forceless_bond() {
  static const Form form{"harmonic", {0, 1}};
  return form;
}

std::optional<Link> link_of(const Interaction& term, bool is_rigid) {
  const std::vector<double>& c = term.parameters;
  const Kind kind = term.function->kind;
  const double stiffness = kilojoule / (nm * nm);
  // GROMACS's harmonic terms include the ½, and its FENE bond has no core.
  if (kind == Kind::harmonic_bond || kind == Kind::spring) {
    if (kind == Kind::spring && c[1] == 0) return {};
    return Link{&term,
                is_rigid ? Link::Way::rigid : Link::Way::springs,
                {"harmonic", {tidy(c[1] / 2 * stiffness), tidy(c[0] * nm)}}};
  }
  if (kind == Kind::fene_bond)
    return Link{&term, Link::Way::springs, {"fene", {tidy(c[1] * stiffness), tidy(c[0] * nm), 0, 0}}};
  if (kind == Kind::constraint || (kind == Kind::other_bond && is_rigid))
    return Link{&term, Link::Way::rigid, {"harmonic", {0, tidy(c[0] * nm)}}};
  // A bond of a form that is refused still stands between its neighbours.
  if (term.function->excludes) return Link{&term, Link::Way::connects, forceless_bond()};
  return {};
}

std::vector<Link> links_of(const MoleculeType& molecule, const ConstraintRule& rule, Findings& findings) {
  std::vector<Link> links;
  std::map<std::pair<SiteIndex, SiteIndex>, double> rigid_lengths;
  for (const Interaction& term : molecule.interactions) {
    std::optional<Link> link = link_of(term, rule.holds(term, molecule));
    if (!link) continue;
    const double length = link->form.coefficients[1];
    const bool needs_length = link->way == Link::Way::rigid || link->form.style == "fene";
    if (link->form.coefficients[0] < 0 || length < 0 || (length == 0 && needs_length)) {
      findings.refused.add(term.place, "the bond's length or force constant is not positive; correct it");
      link = Link{&term, Link::Way::connects, forceless_bond()};
    }
    if (link->way == Link::Way::rigid) {
      const auto [first, is_new] = rigid_lengths.emplace(std::minmax(term.atoms[0], term.atoms[1]), length);
      if (first->second != length) findings.refused.add(term.place, "the two atoms are held at two lengths; keep one");
      if (!is_new) continue;
    }
    links.push_back(std::move(*link));
  }
  for (Link& link : links) {
    link.has_rigid_twin =
        link.way != Link::Way::rigid && rigid_lengths.contains(std::minmax(link.term->atoms[0], link.term->atoms[1]));
  }
  return links;
}

class Bonds {
 public:
  explicit Bonds(Translation& to) : to_(to), types_(to.forces().bonds) {
    const ConstraintRule rule(to.mdp);
    for (const MoleculeType* molecule : to.topology.types_in_use())
      links_[molecule] = links_of(*molecule, rule, to.findings);
    for_each([&](const Link& link, const Bond& bond) {
      if (first_rigid_ == nullptr && link.way == Link::Way::rigid && moves(bond)) first_rigid_ = link.term;
    });
    to.forces().rigid_bonds = first_rigid_ != nullptr;
    for_each([&](const Link& link, const Bond& bond) { add(link, bond); });
    if (first_rigid_ != nullptr) name_the_solver();
  }

 private:
  template <class Visit>
  void for_each(Visit visit) {
    to_.for_each_molecule([&](const MoleculeType& molecule, SiteIndex first) {
      for (const Link& link : links_.at(&molecule))
        visit(link, Bond{0, {first + link.term->atoms[0], first + link.term->atoms[1]}});
    });
  }

  bool moves(const Bond& bond) {
    return !to_.system().is_frozen(bond.sites[0]) || !to_.system().is_frozen(bond.sites[1]);
  }

  void add(const Link& link, Bond bond) {
    const Place& place = link.term->place;
    const bool is_rigid = link.way == Link::Way::rigid;
    const bool is_held = link.has_rigid_twin || (first_rigid_ != nullptr && !is_rigid && !moves(bond));
    if (is_held && link.way == Link::Way::springs)
      to_.findings.replaced.add(place, "this bond's length cannot change, so its constant energy is not counted");
    if (link.has_rigid_twin) return;
    if (first_rigid_ != nullptr && !is_rigid && !is_held) refuse_chosen_constraints(link);
    const Form& form = is_held || (is_rigid && first_rigid_ == nullptr) ? forceless_bond() : link.form;
    bond.type = types_.of(form);
    if (form.style != to_.forces().bonds.front().form().style && first_rigid_ == nullptr) {
      to_.findings.refused.add(place,
                               "the system mixes FENE bonds with others, and Cetane has one style for all "
                               "bonds; use one function");
    }
    to_.system().bonds.push_back(bond);
  }

  Place place_of_rigid_bonds() const {
    return first_rigid_->function->kind == Kind::constraint ? first_rigid_->place : to_.mdp.place("constraints");
  }

  void refuse_chosen_constraints(const Link& flexible) {
    const bool is_listed = first_rigid_->function->kind == Kind::constraint;
    const Kind kind = flexible.term->function->kind;
    to_.findings.refused.add(
        place_of_rigid_bonds(),
        fmt::format("{} makes only some bonds rigid, and not that of {}. Cetane does not have chosen constraints, and "
                    "holds all bonds or none; {}",
                    is_listed ? "[ constraints ]" : to_.mdp.quoted("constraints").text, flexible.term->place.text(),
                    kind == Kind::harmonic_bond || kind == Kind::other_bond ? "set constraints = all-bonds"
                                                                            : "use flexible bonds throughout"),
        "chosen constraints");
  }

  void name_the_solver() {
    to_.mdp.is_yes("continuation");  // the remark holds either way
    to_.findings.replaced.add(place_of_rigid_bonds(),
                              "rigid bonds are held by RATTLE, in place of LINCS or SHAKE. They are brought to their "
                              "lengths before the start, which changes the first energies a little");
  }

  Translation& to_;
  TypeList<BondType> types_;
  std::map<const MoleculeType*, std::vector<Link>> links_;
  const Interaction* first_rigid_ = nullptr;  ///< on a site that moves
};

std::vector<Angle> angles_of(const MoleculeType& molecule, TypeList<AngleType>& types) {
  std::vector<Angle> angles;
  for (const Interaction& term : molecule.interactions) {
    const Kind kind = term.function->kind;
    if ((kind != Kind::harmonic_angle && kind != Kind::urey_bradley) || term.parameters[1] == 0) continue;
    angles.push_back({types.of({"harmonic", {tidy(term.parameters[1] / 2 * kilojoule), term.parameters[0]}}),
                      {term.atoms[0], term.atoms[1], term.atoms[2]}});
  }
  return angles;
}

/// k [1 + cos(n φ − phase)], which is a polynomial in cos φ only at a phase of 0° or 180°.
std::vector<double> periodic_polynomial(const Interaction& term, Findings& findings) {
  constexpr double phase_rounding = 1e-3;  // converters from AMBER write 180.00008
  const double strength = term.parameters[1];
  const double turns = std::abs(term.parameters[2]);
  const double half_turns = std::round(term.parameters[0] / 180);
  const double offset = std::abs(term.parameters[0] - 180 * half_turns);
  if (strength == 0) return {};
  if (turns != std::floor(turns) || turns > TorsionType::max_degree) {
    findings.refused.add(term.place,
                         fmt::format("the dihedral's multiplicity is {}; give a whole number up to {}",
                                     term.parameters[2], TorsionType::max_degree),
                         "multiplicity");
    return {};
  }
  if (turns == 0) return {strength * (1 + maths::cos(std::fmod(term.parameters[0], 360) * std::numbers::pi / 180))};
  if (offset > phase_rounding) {
    findings.refused.add(term.place,
                         fmt::format("the dihedral has a phase of {}°, and Cetane's torsions have only 0° "
                                     "and 180°; use a form that is even in the angle",
                                     term.parameters[0]),
                         "phase");
    return {};
  }
  if (offset > 0) {
    findings.replaced.add(
        term.place, fmt::format("the dihedral's phase of {}° is taken as {}°", term.parameters[0], 180 * half_turns),
        "phase");
  }
  return TorsionType({"harmonic", {strength, std::fmod(half_turns, 2) == 0 ? 1.0 : -1.0, turns}}).polynomial();
}

/// In cos φ and kJ/mol; empty for all but the proper dihedrals.
std::vector<double> polynomial_of(const Interaction& term, Findings& findings) {
  const std::vector<double>& c = term.parameters;
  if (term.function->kind == Kind::periodic_dihedral) return periodic_polynomial(term, findings);
  if (term.function->kind == Kind::fourier_dihedral) return TorsionType::opls(c[0], c[1], c[2], c[3]).polynomial();
  // Ryckaert and Bellemans count from trans.
  if (term.function->kind == Kind::ryckaert_bellemans) return {c[0], -c[1], c[2], -c[3], c[4], -c[5]};
  return {};
}

/// The terms on the same four atoms become one.
std::vector<Torsion> torsions_of(const MoleculeType& molecule, TypeList<TorsionType>& types, Findings& findings) {
  std::map<std::array<SiteIndex, 4>, std::vector<double>> sums;
  for (const Interaction& term : molecule.interactions) {
    const std::vector<double> polynomial = polynomial_of(term, findings);
    if (polynomial.empty()) continue;
    std::array sites{term.atoms[0], term.atoms[1], term.atoms[2], term.atoms[3]};
    if (sites.front() > sites.back()) std::ranges::reverse(sites);
    std::vector<double>& sum = sums[sites];
    sum.resize(std::max(sum.size(), polynomial.size()));
    for (std::size_t power = 0; power < polynomial.size(); ++power) sum[power] += polynomial[power];
  }
  std::vector<Torsion> torsions;
  for (auto& [sites, sum] : sums) {
    while (!sum.empty() && sum.back() == 0) sum.pop_back();
    if (sum.empty()) continue;
    for (double& coefficient : sum) coefficient = tidy(coefficient * kilojoule);
    sum.insert(sum.begin(), static_cast<double>(sum.size()));
    torsions.push_back({types.of({"nharmonic", sum}), sites});
  }
  return torsions;
}

/// More programs know `multi/harmonic`, which ends at the fourth power.
void prefer_common_style(std::vector<TorsionType>& types) {
  constexpr std::size_t powers = 5;
  if (std::ranges::any_of(types, [](const TorsionType& type) { return type.polynomial().size() > powers; })) return;
  for (TorsionType& type : types) {
    std::vector<double> polynomial = type.polynomial();
    polynomial.resize(powers);
    type = TorsionType({"multi/harmonic", polynomial});
  }
}

template <std::size_t N>
void append_moved(const std::vector<Term<N>>& terms, SiteIndex first, std::vector<Term<N>>& all) {
  for (Term<N> term : terms) {
    for (SiteIndex& site : term.sites) site += first;
    all.push_back(term);
  }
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
  if (kind == Kind::harmonic_bond || kind == Kind::other_bond) return choice_ != "h-bonds" || hydrogens > 0;
  if (term.function->section != "angles") return false;
  return choice_ == "all-angles" ||
         (choice_ == "h-angles" && (hydrogens > 1 || (hydrogens == 1 && element(term.atoms[1]) == 'o')));
}

void add_bonded_forces(Translation& to) {
  const Bonds bonds(to);
  TypeList angle_types(to.forces().angles);
  TypeList torsion_types(to.forces().torsions);
  std::map<const MoleculeType*, std::pair<std::vector<Angle>, std::vector<Torsion>>> terms;
  for (const MoleculeType* molecule : to.topology.types_in_use())
    terms[molecule] = {angles_of(*molecule, angle_types), torsions_of(*molecule, torsion_types, to.findings)};
  prefer_common_style(to.forces().torsions);
  to.for_each_molecule([&](const MoleculeType& molecule, SiteIndex first) {
    append_moved(terms[&molecule].first, first, to.system().angles);
    append_moved(terms[&molecule].second, first, to.system().torsions);
  });
}

}  // namespace cetane::app::gromacs
