// Torsions and impropers.
#include <algorithm>
#include <numbers>

#include "apps/cetane/import/gromacs/translation.hpp"
#include "apps/cetane/import/gromacs/type_list.hpp"
#include "cetane/maths.hpp"

namespace cetane::app::gromacs {
namespace {

/// strength [1 + cos(turns φ − phase)], in kcal/mol and degrees.
struct Wave {
  double strength, turns, phase;

  bool is_even() const { return turns == 0 || std::fmod(phase, 180) == 0; }
  double sign() const { return std::fmod(phase, 360) == 0 ? 1 : -1; }
  /// In cos φ, if it is even.
  std::vector<double> polynomial() const {
    if (turns == 0) return {strength * (1 + maths::cos(std::fmod(phase, 360) * std::numbers::pi / 180))};
    return TorsionType({"harmonic", {strength, sign(), turns}}).polynomial();
  }
};

std::optional<Wave> wave_of(const Interaction& term, Findings& findings) {
  constexpr double phase_rounding = 1e-3;  // converters from AMBER write 180.00008
  const std::vector<double>& c = term.parameters;
  Wave wave{c[1] * kilojoule, std::abs(c[2]), c[2] < 0 ? -c[0] : c[0]};
  if (wave.strength == 0) return {};
  if (wave.turns != std::floor(wave.turns) || wave.turns > TorsionType::max_degree) {
    findings.refused.add(
        term.place,
        fmt::format("the dihedral's multiplicity is {}; give a whole number up to {}", c[2], TorsionType::max_degree),
        "multiplicity");
    return {};
  }
  if (const double even = 180 * std::round(wave.phase / 180);
      !wave.is_even() && std::abs(wave.phase - even) <= phase_rounding) {
    findings.replaced.add(term.place, fmt::format("the dihedral's phase of {}° is taken as {}°", wave.phase, even),
                          "phase");
    wave.phase = even;
  }
  return wave;
}

Form fourier_form(const std::vector<Wave>& waves) {
  Form form{"fourier", {static_cast<double>(waves.size())}};
  for (const Wave& wave : waves)
    form.coefficients.insert(form.coefficients.end(), {tidy(wave.strength), wave.turns, wave.phase});
  return form;
}

/// The terms on the same four atoms.
struct TorsionSum {
  void add(const std::vector<double>& more, double factor) {
    polynomial.resize(std::max(polynomial.size(), more.size()));
    for (std::size_t power = 0; power < more.size(); ++power) polynomial[power] += factor * more[power];
  }

  /// One, unless waves of odd phases lie beside other functions.
  std::vector<Form> forms() {
    std::vector<Form> all;
    if (std::ranges::all_of(waves, &Wave::is_even)) {
      for (const Wave& wave : waves) add(wave.polynomial(), 1);
    } else {
      all.push_back(fourier_form(waves));
    }
    while (!polynomial.empty() && polynomial.back() == 0) polynomial.pop_back();
    if (polynomial.empty()) return all;
    all.push_back({"nharmonic", {static_cast<double>(polynomial.size())}});
    for (const double coefficient : polynomial) all.back().coefficients.push_back(tidy(coefficient));
    return all;
  }

  std::vector<double> polynomial;  ///< in cos φ
  std::vector<Wave> waves;
};

std::vector<Torsion> torsions_of(const MoleculeType& molecule, TypeList<TorsionType>& types, Findings& findings) {
  std::map<std::array<SiteIndex, 4>, TorsionSum> sums;
  for (const Interaction& term : molecule.interactions) {
    if (term.function->section != "dihedrals") continue;
    std::array sites{term.atoms[0], term.atoms[1], term.atoms[2], term.atoms[3]};
    if (sites.front() > sites.back()) std::ranges::reverse(sites);
    const std::vector<double>& c = term.parameters;
    const Kind kind = term.function->kind;
    if (kind == Kind::fourier_dihedral)
      sums[sites].add(TorsionType::opls(c[0], c[1], c[2], c[3]).polynomial(), kilojoule);
    // Ryckaert and Bellemans count from trans.
    if (kind == Kind::ryckaert_bellemans) sums[sites].add({c[0], -c[1], c[2], -c[3], c[4], -c[5]}, kilojoule);
    if (kind != Kind::periodic_dihedral) continue;
    if (const std::optional<Wave> wave = wave_of(term, findings)) sums[sites].waves.push_back(*wave);
  }
  std::vector<Torsion> torsions;
  for (auto& [sites, sum] : sums) {
    for (const Form& form : sum.forms()) torsions.push_back({types.of(form), sites});
  }
  return torsions;
}

/// More programs know `multi/harmonic`, which ends at the fourth power.
void prefer_common_style(std::vector<TorsionType>& types) {
  constexpr std::size_t powers = 5;
  const auto is_plain = [](const TorsionType& type) { return type.form().style == "nharmonic"; };
  const auto is_too_long = [&](const TorsionType& type) { return is_plain(type) && type.polynomial().size() > powers; };
  if (std::ranges::any_of(types, is_too_long)) return;
  for (TorsionType& type : types) {
    if (!is_plain(type)) continue;
    std::vector<double> polynomial = type.polynomial();
    polynomial.resize(powers);
    type = TorsionType({"multi/harmonic", polynomial});
  }
}

/// In a style that LAMMPS has too, where one is the same.
std::optional<Form> improper_of(const Interaction& term, Findings& findings) {
  constexpr double most_cvff_turns = 6;
  const std::vector<double>& c = term.parameters;
  if (term.function->kind == Kind::harmonic_improper && c[1] != 0)
    return Form{c[0] == 0 ? "harmonic" : "signed", {tidy(c[1] / 2 * kilojoule), c[0]}};
  const std::optional<Wave> wave =
      term.function->kind == Kind::periodic_improper ? wave_of(term, findings) : std::nullopt;
  if (!wave) return {};
  if (!wave->is_even() || wave->turns == 0 || wave->turns > most_cvff_turns) return fourier_form({*wave});
  return Form{"cvff", {tidy(wave->strength), wave->sign(), wave->turns}};
}

}  // namespace

void add_dihedrals(Translation& to) {
  TypeList torsion_types(to.forces().torsions);
  to.add_terms(to.system().torsions,
               [&](const MoleculeType& molecule) { return torsions_of(molecule, torsion_types, to.findings); });
  prefer_common_style(to.forces().torsions);
  TypeList improper_types(to.forces().impropers);
  to.add_terms(to.system().impropers, [&](const MoleculeType& molecule) {
    std::vector<Improper> impropers;
    for (const Interaction& term : molecule.interactions) {
      if (const std::optional<Form> form = improper_of(term, to.findings))
        impropers.push_back({improper_types.of(*form), {term.atoms[0], term.atoms[1], term.atoms[2], term.atoms[3]}});
    }
    return impropers;
  });
}

}  // namespace cetane::app::gromacs
