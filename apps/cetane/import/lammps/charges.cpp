// How charges act: the Coulomb parts of the pair styles, with `kspace_style`, `kspace_modify` and `dielectric`.
#include "apps/cetane/import/lammps/commands.hpp"
#include "apps/cetane/import/lammps/pair_parts.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

/// Of one pair of types.
Electrostatics direct_part(const std::vector<PairPart>& parts, TypePair pair) {
  using Method = Electrostatics::Method;
  Electrostatics found{.method = Method::none};
  for (const PairPart& part : parts) {
    const CoulombForm* const form = coulomb_form(part.style->name);
    if (form == nullptr || part.coulomb_cutoff <= 0) continue;
    if (!form->method)
      refuse("Cetane has nothing for the Coulomb part {}; use coul/long, cut, debye or dsf", shown(form->name));
    if (found.method != Method::none)
      refuse("the charges of types {} and {} act through two styles; keep one", pair.first + 1, pair.second + 1);
    found = {.method = *form->method, .cutoff = part.coulomb_cutoff};
    if (found.method == Method::damped_shifted) found.splitting = part.coulomb_parameter;
    if (found.method == Method::debye) found.screening = part.coulomb_parameter;
    if (found.method == Method::debye && found.screening == 0) found.method = Method::plain;
  }
  return found;
}

/// LAMMPS takes a bonded pair back out of the mesh only inside the cutoff.
void note_far_bonded_pairs(Script& script, const Origin& origin, double cutoff) {
  const System& system = script.atoms().system;
  double longest = 0;
  for (const Bond& bond : system.bonds)
    longest = std::max(
        longest, norm(system.box.nearest_image(system.positions[bond.sites[1]] - system.positions[bond.sites[0]])));
  for (int apart = 1; apart <= 3; ++apart) {
    if (script.special.coulomb[apart - 1] == 1 || apart * longest < cutoff) continue;
    script.report.replace(origin,
                          "bonded charges may get farther apart than the Coulomb cutoff; they keep their special "
                          "weight, where LAMMPS lets them act in full");
  }
}

void add_long_range(Script& script, Electrostatics& settings) {
  const bool needs_it = settings.method == Electrostatics::Method::mesh;
  if (!script.long_range) {
    if (needs_it) refuse("it leaves the long range to a kspace_style, and there is none; give one");
    return;
  }
  const LongRange& given = *script.long_range;
  const bool went_well = script.attempt(given.origin, [&] {
    if (!is_one_of(given.style, "pppm pppm/cg pppm/stagger ewald msm msm/cg"))
      refuse("Cetane has nothing for {}; use pppm or ewald", shown(given.style));
    if (!needs_it) refuse("the pair style has no coul/long part to go with it; give one, or `kspace_style none`");
    if (!(given.accuracy > 0)) refuse("its accuracy is not a positive number; correct it");
  });
  if (!went_well) throw Refusal{};
  settings.accuracy = given.accuracy;
  settings.splitting = given.splitting;
  note_far_bonded_pairs(script, given.origin, settings.cutoff.value_or(0));
  script.report.replace(given.origin,
                        fmt::format("it becomes smooth particle-mesh Ewald of the same accuracy{}",
                                    script.atoms().system.box.is_open(2) ? ", with the slab correction" : ""));
}

}  // namespace

Electrostatics electrostatics_of(Script& script, const PairParts& parts) {
  const Atoms& atoms = script.atoms();
  std::set<int> charged;
  for_each_site(atoms.charged(), [&](SiteIndex site) { charged.insert(atoms.system.sites[site].type); });
  if (charged.empty()) {
    if (script.long_range) script.report.leave_out(script.long_range->origin, "no site has a charge");
    return {.method = Electrostatics::Method::none};
  }
  const TypePair first{*charged.begin(), *charged.begin()};
  Electrostatics settings = direct_part(parts.at(first), first);
  for (const auto& [pair, own] : parts) {
    if (!charged.contains(pair.first) || !charged.contains(pair.second) || direct_part(own, pair) == settings) continue;
    refuse(
        "the charges of types {0} and {1} act in another way than those of {2} and {2}, and Cetane has one method and "
        "cutoff for all; give all the same",
        pair.first + 1, pair.second + 1, first.first + 1);
  }
  add_long_range(script, settings);
  if (settings.method == Electrostatics::Method::none) return settings;
  const bool has_charmm_constant =
      script.units.name == "real" && std::ranges::any_of(script.styles[site_types].parts, [](const Style& part) {
        return part.name.starts_with("lj/charmmfsw");
      });
  constexpr double charmm_constant = 332.0716;
  settings.dielectric =
      without_rounding(script.dielectric * (has_charmm_constant ? script.units.coulomb() / charmm_constant : 1));
  if (has_charmm_constant)
    script.report.replace(script.styles[site_types].origin,
                          "LAMMPS takes CHARMM's Coulomb constant with it, which the `dielectric` makes up for");
  if (script.special.coulomb != script.special.weights) settings.special = script.special.coulomb;
  return settings;
}

void commands::kspace_style(Script& script, Arguments& arguments) {
  script.pairs.reset();
  const std::string style = plain_style(arguments.word());
  if (style == "none") return script.long_range.reset();
  script.report.require_known(arguments.peek());
  script.long_range = {script.origin, style, parse_number(arguments.peek()).value_or(0)};
}

void commands::kspace_modify(Script& script, Arguments& arguments) {
  if (!script.long_range) refuse("it comes before kspace_style; put it after");
  script.pairs.reset();
  while (!arguments.empty()) {
    if (arguments.take("slab")) {
      if (arguments.take("nozforce"))
        refuse("it drops the long-range force along z, which Cetane does not do; give a factor, such as 3");
      arguments.skip(1);
    } else if (arguments.take("force")) {
      script.long_range->accuracy = arguments.positive() / script.units.coulomb();
    } else if (arguments.take("gewald")) {
      const double splitting = arguments.number();
      script.long_range->splitting = splitting > 0 ? std::optional(splitting) : std::nullopt;
    } else if (arguments.take("compute")) {
      if (!arguments.yes_or_no()) refuse("it switches the long range off; use coul/dsf, or coul/cut");
    } else if (is_one_of(arguments.peek(), "mesh kmax/ewald order")) {
      arguments.skip(arguments.word() == "order" ? 1 : 3);
      script.replace("Cetane chooses its own mesh and order, from the accuracy");
    } else if (is_one_of(arguments.peek(), "diff minorder overlap collective fftbench cutoff/adjust pressure/scalar")) {
      script.leave_out(arguments.any() + " only tunes how LAMMPS computes");
      arguments.skip(1);
    } else {
      arguments.refuse_keyword();
    }
  }
}

void commands::dielectric(Script& script, Arguments& arguments) {
  script.dielectric = arguments.positive();
  script.pairs.reset();
}

}  // namespace cetane::app::lammps
