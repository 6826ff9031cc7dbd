// The long-range correction of dispersion, and how far Cetane's lies from GROMACS's.
#include <numbers>

#include "apps/cetane/import/gromacs/translation.hpp"
#include "cetane/maths.hpp"

namespace cetane::app::gromacs {
namespace {

struct Correction {
  double energy, pressure;  ///< in kcal/mol and atm
};

/// Of pairs beyond the cutoff, from the sums of their C₆ and C₁₂ with each pair counted both ways.
Correction beyond_cutoff(const PairSum& sum, Translation& to) {
  constexpr double bars = 16.6053907;  // in 1 kJ/mol/nm³
  const double inverse3 = maths::cube(nm / to.forces().cutoff);
  const double volume = to.system().box.volume() / maths::cube(nm);
  const double attraction = 2 * std::numbers::pi / (3 * volume) * sum.c6 * inverse3;
  const double repulsion = 2 * std::numbers::pi / (9 * volume) * sum.c12 * maths::cube(inverse3);
  return {(repulsion - attraction) * kilojoule, (4 * repulsion - 2 * attraction) / volume * bars * bar};
}

/// Both ways, and each site with itself.
PairSum over_all_pairs(bool only_frozen, Translation& to) {
  const Parameters& parameters = to.topology.parameters;
  std::vector<double> counts(to.atom_types.size());
  for (SiteIndex site = 0; site < to.system().size(); ++site)
    counts[to.system().sites[site].type] += !only_frozen || to.system().is_frozen(site) ? 1 : 0;
  PairSum sum;
  for (std::size_t a = 0; a < counts.size(); ++a) {
    for (std::size_t b = 0; b < counts.size(); ++b) {
      sum.add(counts[a] * counts[b],
              parameters.strengths(parameters.nonbonded(*to.atom_types[a], *to.atom_types[b]).columns));
    }
  }
  return sum;
}

Correction cetanes_correction(Translation& to) {
  PairSum sum = over_all_pairs(false, to);
  const PairSum frozen = over_all_pairs(true, to);
  sum.add(-frozen.pairs, frozen.mean());
  return beyond_cutoff(sum, to);
}

/// It gives all pairs the mean strength of those that are not excluded. Where the pairs are shifted, it undoes the
/// shift for as many as a uniform fluid has inside the cutoff.
Correction gromacs_correction(bool has_repulsion, Translation& to) {
  const Parameters& parameters = to.topology.parameters;
  PairSum counted = over_all_pairs(false, to);
  for (SiteIndex site = 0; site < to.system().size(); ++site) {
    const AtomType& type = *to.atom_types[to.system().sites[site].type];
    counted.add(-1, parameters.strengths(parameters.nonbonded(type, type).columns));
  }
  counted.add(-2 * to.excluded_pairs.pairs, to.excluded_pairs.mean());
  const double c6 = counted.mean()[0];
  const double c12 = has_repulsion ? counted.mean()[1] : 0;
  const auto sites = static_cast<double>(to.system().size());
  PairSum uniform;
  uniform.add(sites * sites, {c6, c12});
  Correction correction = beyond_cutoff(uniform, to);
  if (to.forces().truncation == Truncation::shift) {
    const double cutoff = to.forces().cutoff;
    const double partners = sites * 4 * std::numbers::pi / 3 * maths::cube(cutoff) / to.system().box.volume() - 1;
    const double inverse6 = maths::pow(nm / cutoff, 6);
    correction.energy += sites / 2 * partners * (c12 * inverse6 - c6) * inverse6 * kilojoule;
  }
  return correction;
}

/// How much the pairs at the start gain by not being shifted. GROMACS does not shift its [ pairs ].
double unshifting_energy(Translation& to) {
  if (to.forces().truncation != Truncation::shift) return 0;
  ForceField whole = to.forces();
  if (to.has_weighted_pairs) whole.special[2] = 0;
  ForceField shifted = whole;
  shifted.tail = false;
  return starting_pair_energy(thawed(to.system()), whole) - starting_pair_energy(thawed(to.system()), shifted);
}

}  // namespace

void set_tail(Translation& to) {
  Mdp& mdp = to.mdp;
  const std::string_view choice = mdp.choice("DispCorr", {"no", "EnerPres", "Ener", "AllEnerPres", "AllEner"});
  if (choice == "no") return;
  if (!choice.ends_with("Pres")) return mdp.leave_out("DispCorr", "it only adds to the energy that is printed");
  if (to.system().box.has_open_axis() || is_switch(to.forces().truncation)) {
    if (mdp.is_usual("pcoupl")) return mdp.leave_out("DispCorr", "at constant volume it only adds to what is printed");
    return mdp.refuse("DispCorr",
                      to.system().box.has_open_axis()
                          ? "Cetane's tail is for a bulk that is periodic along all axes; set it to no"
                          : "Cetane has no tail beside a switch; set it to no, or vdw-modifier to potential-shift");
  }
  to.forces().tail = true;
}

void name_tail(Translation& to) {
  if (!to.forces().tail) return;
  const bool has_repulsion = folded(to.mdp.words("DispCorr").front()).starts_with("all");
  const Correction ours = cetanes_correction(to);
  const Correction theirs = gromacs_correction(has_repulsion, to);
  std::string energy = "differs from";
  try {
    if (to.frozen_pairs_agree)
      energy = fmt::format("is {:+.9g} kcal/mol from", unshifting_energy(to) + ours.energy - theirs.energy);
  } catch (const Instability&) {
    energy = "cannot be compared with";
  }
  to.mdp.replace(
      "DispCorr",
      fmt::format("Cetane's tail, which counts {}excluded pairs too.{} The forces are the same. At the start, `pair` + "
                  "`tail` {} LJ (SR) + LJ-14 + Disper. corr., and the pressure {:+.3g} atm; both change with the "
                  "density",
                  has_repulsion ? "the " : "the repulsion and the ",
                  to.forces().truncation == Truncation::shift
                      ? " Beside it `pair` is not shifted, where GROMACS shifts, and then gives back the shift of as "
                        "many pairs as a uniform fluid has."
                      : "",
                  energy, ours.pressure - theirs.pressure));
}

}  // namespace cetane::app::gromacs
