#include "apps/cetane/import/lammps/pair_forms.hpp"

#include "apps/cetane/import/lammps/script.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

using Numbers = std::vector<double>;

PairPotential make_lj(const Numbers& c, double /*cutoff*/) { return LennardJones{c[0], c[1]}; }
PairPotential make_morse(const Numbers& c, double /*cutoff*/) { return morse(c[0], c[1], c[2]); }
PairPotential make_mie(const Numbers& c, double /*cutoff*/) { return mie(c[0], c[1], c[2], c[3]); }
PairPotential make_soft(const Numbers& c, double cutoff) { return soft(c[0], cutoff); }
PairPotential make_buckingham(const Numbers& c, double /*cutoff*/) { return buckingham(c[0], c[1], c[2]); }
PairPotential make_expanded(const Numbers& c, double cutoff) {
  return c[2] == 0 ? make_lj(c, cutoff) : expanded_lennard_jones(c[0], c[1], c[2]);
}

constexpr unsigned like_lj = PairForm::mixes | PairForm::may_shift | PairForm::may_have_tail;
constexpr unsigned like_charmm = PairForm::mixes | PairForm::has_one_four;

constexpr std::array<PairForm, 19> pair_forms{{
    {"lj/cut", make_lj, 2, like_lj, "epsilon"},
    {"lj/smooth/linear", make_lj, 2, PairForm::mixes, "", Truncation::force_shift},
    {"lj/sf", make_lj, 2, PairForm::mixes, "", Truncation::force_shift},
    {"lj/gromacs", make_lj, 2, PairForm::mixes, "", Truncation::force_switch},
    {"lj/charmm", make_lj, 2, like_charmm, "", Truncation::charmm_switch},
    {"lj/charmmfsw", make_lj, 2, like_charmm, "", Truncation::charmm_force_switch},
    {"lj/expand", make_expanded, 3, like_lj | PairForm::is_expanded, "epsilon"},
    {"buck", make_buckingham, 3, PairForm::may_shift | PairForm::may_have_tail},
    {"morse", make_morse, 3, PairForm::may_shift, "d0"},
    {"morse/smooth/linear", make_morse, 3, 0, "d0", Truncation::force_shift},
    {"mie/cut", make_mie, 4, like_lj, "epsilon"},
    {"soft", make_soft, 1, PairForm::mixes, "a"},
    {"table"},
    {"eam"},
    {"eam/alloy"},
    {"eam/fs"},
    {"zero"},
    {"none"},
    {""},
}};

using CoulombMethod = Electrostatics::Method;

constexpr std::array<CoulombForm, 11> coulomb_forms{{
    {"coul/cut", CoulombMethod::plain, false, true},
    {"coul/cut/global", CoulombMethod::plain},
    {"coul/debye", CoulombMethod::debye, true, true},
    {"coul/dsf", CoulombMethod::damped_shifted, true},
    {"coul/long", CoulombMethod::mesh},
    {"coul/msm", CoulombMethod::mesh},
    {"coul/wolf", {}, true},
    {"coul/gromacs"},
    {"coul/charmm"},
    {"coul/charmm/implicit"},
    {"coul/charmmfsh"},
}};

std::string_view family_of(std::string_view style) {
  const auto has = [style](std::string_view part) { return style.find(part) != std::string_view::npos; };
  if (has("class2")) return " (class II)";
  if (has("tip4p")) return " (four-site water)";
  if (has("dpd")) return " (dissipative particle dynamics)";
  if (has("reax") || has("comb")) return " (a reactive potential)";
  return has("rebo") || has("tersoff") || has("bop") ? " (a bond-order potential)" : "";
}

}  // namespace

const CoulombForm* coulomb_form(std::string_view style) {
  const std::size_t at = style.find("coul/");
  return at == std::string_view::npos ? nullptr : entry_named(coulomb_forms, style.substr(at));
}

const PairForm* pair_form(std::string_view style) {
  if (style.empty()) return nullptr;
  if (const CoulombForm* const coulomb = coulomb_form(style))
    style.remove_suffix(std::min(coulomb->name.size() + 1, style.size()));
  return entry_named(pair_forms, style);
}

std::optional<MetalFormat> metal_format(std::string_view style) {
  if (style == "eam") return MetalFormat::funcfl;
  if (style == "eam/alloy") return MetalFormat::setfl;
  return style == "eam/fs" ? std::optional(MetalFormat::finnis_sinclair) : std::nullopt;
}

void judge_pair_styles(Script& script) {
  const Styles& styles = script.styles[site_types];
  std::vector<std::string> lacking;
  if (styles.is_hybrid() && !is_one_of(styles.name, "hybrid hybrid/overlay")) lacking.push_back(shown(styles.name));
  for (const Style& part : styles.parts) {
    if (pair_form(part.name) == nullptr) lacking.push_back(shown(part.name).append(family_of(part.name)));
  }
  if (lacking.empty()) return;
  refuse(
      "Cetane does not do the pair style {}; it has lj/cut, lj/charmm, lj/gromacs, lj/expand, lj/smooth/linear, buck, "
      "morse, mie/cut, soft, table and eam, and coul/long, cut, debye and dsf",
      fmt::join(lacking, ", "));
}

}  // namespace cetane::app::lammps
