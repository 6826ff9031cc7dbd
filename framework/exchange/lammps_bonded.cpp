#include "framework/exchange/lammps_bonded.hpp"

#include <numbers>

#include "cetane/maths.hpp"

namespace cetane::detail {
namespace {

constexpr int term_table_points = 2001;

template <class Type>
std::vector<Form> forms_of_types(const std::vector<Type>& types) {
  std::vector<Form> forms(types.size());
  std::ranges::transform(types, forms.begin(), &Type::form);
  return forms;
}

std::string style_words(const std::vector<Form>& forms) {
  std::set<std::string> styles;
  for (const Form& form : forms)
    styles.insert(form.style == "table" ? fmt::format("table spline {}", term_table_points) : form.style);
  return fmt::format("{}{}", styles.size() > 1 ? "hybrid " : "", fmt::join(styles, " "));
}

/// Cetane's spline at even steps, each with its force.
std::string table_rows(std::string_view word, const Form& form) {
  constexpr double degree = std::numbers::pi / 180;
  ExportedText rows;
  const auto add_rows = [&](double first, double last, auto energy, auto slope) {
    for (int k = 0; k < term_table_points; ++k) {
      const double at = std::lerp(first, last, k / (term_table_points - 1.0));
      rows.line("{} {} {} {}", k + 1, at, energy(at), -slope(at));
    }
  };
  if (word == "bond") {
    const BondType bond(form);
    add_rows(
        bond.range().first, bond.range().second, [&](double at) { return bond.energy(at); },
        [&](double at) { return bond.slope(at); });
  } else if (word == "angle") {
    const AngleType angle(form);
    add_rows(
        0, 180, [&](double at) { return angle.energy(maths::cos(at * degree)); },
        [&](double at) { return angle.slope(at * degree) * degree; });
  } else {
    const TorsionType torsion(form);
    add_rows(
        -180, 180 - 360.0 / term_table_points,
        [&](double at) { return torsion.energy_at(maths::cos(at * degree), maths::sin(at * degree)); },
        [&](double at) { return torsion.slope_at(maths::cos(at * degree), maths::sin(at * degree)) * degree; });
  }
  return rows.text;
}

}  // namespace

std::array<std::vector<Form>, 4> LammpsBonded::forms_of(const ForceField& forces) const {
  std::vector<Form> torsions = forms_of_types(forces.torsions);
  std::ranges::copy(one_four_.forms(forces), std::back_inserter(torsions));
  return {forms_of_types(forces.bonds), forms_of_types(forces.angles), torsions, forms_of_types(forces.impropers)};
}

std::string LammpsBonded::table_words(std::string_view word, const Form& form) {
  const std::string rows = table_rows(word, form);
  const auto [entry, is_new] = table_names_.try_emplace(rows, fmt::format("TERM_{}", table_names_.size() + 1));
  ExportedText& file = script_.files["terms.table"];
  if (file.text.empty()) file.line("# Written by Cetane");
  if (is_new) file.text += fmt::format("\n{}\nN {}\n\n{}", entry->second, term_table_points, rows);
  return "terms.table " + entry->second;
}

void LammpsBonded::set_styles(const ForceField& forces) {
  std::string special = fmt::format("special_bonds lj {}", fmt::join(forces.special, " "));
  if (forces.charges_act(script_.system)) special += fmt::format(" coul {}", fmt::join(forces.coulomb_special(), " "));
  if (special != special_) script_.line("{}", special_ = special);
  const auto forms = forms_of(forces);
  for (std::size_t k = 0; k < kinds_.size(); ++k) {
    const std::string style = style_words(forms[k]);
    if (style == kinds_[k].style) continue;
    script_.line("{}_style {}", kinds_[k].word, kinds_[k].style = style);
    kinds_[k].coefficients.clear();
  }
}

void LammpsBonded::set_coefficients(const ForceField& forces) {
  const auto forms = forms_of(forces);
  const bool is_first = !std::exchange(has_begun_, true);
  std::array<bool, 4> are_in_file{};
  for (std::size_t k = 0; k < kinds_.size(); ++k) {
    Kind& kind = kinds_[k];
    are_in_file[k] = is_first && std::ranges::count(forms[k], "table", &Form::style) == 0 &&
                     (kind.word != "dihedral" || one_four_.torsions().empty());
    kind.coefficients.resize(forms[k].size());
    for (std::size_t type = 0; type < forms[k].size(); ++type) {
      const Form& form = forms[k][type];
      const std::string words =
          (kind.style.starts_with("hybrid") ? form.style + " " : "") +
          (form.style == "table" ? table_words(kind.word, form) : fmt::format("{}", fmt::join(form.coefficients, " ")));
      if (std::exchange(kind.coefficients[type], words) != words && !are_in_file[k])
        script_.line("{}_coeff {} {}", kind.word, type + 1, words);
    }
  }
  if (are_in_file[0]) in_data_file_.bonds = forces.bonds;
  if (are_in_file[1]) in_data_file_.angles = forces.angles;
  if (are_in_file[2]) in_data_file_.torsions = forces.torsions;
  if (are_in_file[3]) in_data_file_.impropers = forces.impropers;
}

}  // namespace cetane::detail
