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

constexpr unsigned like_lj = PairForm::mixes | PairForm::may_shift | PairForm::may_have_tail;
constexpr unsigned like_lj_coul = like_lj | PairForm::has_second_cutoff;

constexpr std::array<PairForm, 22> pair_forms{{
    {"lj/cut", make_lj, 2, like_lj, "epsilon"},
    {"lj/cut/coul/cut", make_lj, 2, like_lj_coul, "epsilon"},
    {"lj/cut/coul/long", make_lj, 2, like_lj, "epsilon"},
    {"lj/cut/coul/msm", make_lj, 2, like_lj, "epsilon"},
    {"lj/cut/coul/debye", make_lj, 2, like_lj_coul, "epsilon", 1},
    {"lj/cut/coul/dsf", make_lj, 2, like_lj, "epsilon", 1},
    {"lj/cut/coul/wolf", make_lj, 2, like_lj, "epsilon", 1},
    {"lj/smooth/linear", make_lj, 2, PairForm::mixes | PairForm::shifts_force},
    {"lj/sf", make_lj, 2, PairForm::mixes | PairForm::shifts_force},
    {"morse", make_morse, 3, PairForm::may_shift, "d0"},
    {"morse/smooth/linear", make_morse, 3, PairForm::shifts_force, "d0"},
    {"mie/cut", make_mie, 4, like_lj, "epsilon"},
    {"soft", make_soft, 1, PairForm::mixes, "a"},
    {"table"},
    {"zero"},
    {"none"},
    {"coul/cut"},
    {"coul/long"},
    {"coul/msm"},
    {"coul/debye"},
    {"coul/dsf"},
    {"coul/wolf"},
}};

}  // namespace

const PairForm* pair_form(std::string_view name) { return entry_named(pair_forms, name); }

void judge_pair_styles(Script& script) {
  const Styles& styles = script.styles[site_types];
  std::vector<std::string> lacking;
  if (styles.is_hybrid() && !is_one_of(styles.name, "hybrid hybrid/overlay")) lacking.push_back(shown(styles.name));
  std::optional<Origin> coulomb = script.mesh;
  for (const Style& part : styles.parts) {
    if (pair_form(part.name) == nullptr) lacking.push_back(shown(part.name));
    if (part.name.find("coul") != std::string::npos || part.name.find("tip4p") != std::string::npos)
      coulomb = styles.origin;
  }
  if (coulomb && script.read_atoms && script.read_atoms->has_charges()) {
    script.report.refuse({},
                         {fmt::format("sites have charges, which act through the {} at {}, and Cetane has no Coulomb "
                                      "forces; use a model without charges",
                                      coulomb->name, coulomb->place),
                          script.read_atoms->charge_place});
  }
  if (lacking.empty()) return;
  refuse("Cetane does not do the pair style {}; it has lj/cut, lj/smooth/linear, morse, mie/cut, soft and table",
         fmt::join(lacking, ", "));
}

}  // namespace cetane::app::lammps
