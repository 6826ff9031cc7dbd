// The weights of pairs that one, two or three bonds join.
#include "apps/cetane/import/lammps/commands.hpp"

namespace cetane::app::lammps {
namespace {

std::array<double, 3> read_weights(Arguments& arguments) {
  return {arguments.number(), arguments.number(), arguments.number()};
}

/// The pairs that are so many bonds apart by the shortest way, and not so far apart within any angle or torsion.
std::vector<SitePair> unlisted_pairs(Script& script, int bonds_apart) {
  const System& system = script.atoms().system;
  std::vector<SitePair> listed;
  const auto list = [&](const auto& terms) {
    for (const auto& each : terms) {
      for (std::size_t k = 0; k + bonds_apart < each.sites.size(); ++k)
        listed.emplace_back(std::minmax(each.sites[k], each.sites[k + bonds_apart]));
    }
  };
  list(system.angles);
  list(system.torsions);
  std::ranges::sort(listed);
  std::vector<std::vector<SiteIndex>> partners(system.size());
  for (const Bond& bond : system.bonds) {
    partners[bond.sites[0]].push_back(bond.sites[1]);
    partners[bond.sites[1]].push_back(bond.sites[0]);
  }
  std::vector<SitePair> unlisted;
  std::vector<std::size_t> reached_from(system.size(), system.size());
  for (SiteIndex site = 0; site < system.size(); ++site) {
    std::vector<SiteIndex> shell{site};
    reached_from[site] = site;
    for (int step = 0; step < bonds_apart; ++step) {
      for (const SiteIndex inner : std::exchange(shell, {})) {
        script.spend(partners[inner].size());
        for (const SiteIndex outer : partners[inner]) {
          if (std::exchange(reached_from[outer], site) != site) shell.push_back(outer);
        }
      }
    }
    for (const SiteIndex other : shell) {
      if (site < other && !std::ranges::binary_search(listed, SitePair{site, other}))
        unlisted.emplace_back(site, other);
    }
  }
  return unlisted;
}

}  // namespace

void commands::special_bonds(Script& script, Arguments& arguments) {
  SpecialBonds given{script.origin};
  while (!arguments.empty()) {
    const std::string_view key = arguments.one_of(
        {"amber", "charmm", "dreiding", "fene", "lj", "lj/coul", "coul", "angle", "dihedral", "extra"});
    if (key == "amber") given.weights = {0, 0, 0.5};
    if (key == "amber") given.coulomb = {0, 0, 5.0 / 6};
    if (key == "charmm") given.coulomb = given.weights = {0, 0, 0};
    if (key == "dreiding") given.coulomb = given.weights = {0, 0, 1};
    if (key == "fene") given.coulomb = given.weights = {0, 1, 1};
    if (key == "lj/coul") given.coulomb = given.weights = read_weights(arguments);
    if (key == "lj") given.weights = read_weights(arguments);
    if (key == "coul") given.coulomb = read_weights(arguments);
    if (key == "angle") given.needs_angle = arguments.yes_or_no();
    if (key == "dihedral") given.needs_dihedral = arguments.yes_or_no();
    if (key == "extra") arguments.skip(1);
  }
  script.special = given;
  script.pairs.reset();
  script.bonded.reset();
}

std::vector<SitePair> unweighted_pairs(Script& script) {
  const SpecialBonds& special = script.special;
  const bool has_charges = script.atoms().system.has_charges();
  const auto is_weighted = [&](int k) { return special.weights[k] != 1 || (has_charges && special.coulomb[k] != 1); };
  const std::vector<SitePair> close =
      special.needs_angle && is_weighted(1) ? unlisted_pairs(script, 2) : std::vector<SitePair>();
  if (!close.empty()) {
    const std::vector<Site>& sites = script.atoms().system.sites;
    refuse("no angle lists the sites {} and {}, and Cetane weights 1-3 pairs by their bonds alone; remove `angle yes`",
           sites[close[0].first].id, sites[close[0].second].id);
  }
  return special.needs_dihedral && is_weighted(2) ? unlisted_pairs(script, 3) : std::vector<SitePair>();
}

}  // namespace cetane::app::lammps
