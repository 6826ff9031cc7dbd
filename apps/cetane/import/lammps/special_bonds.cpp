// The weights of pairs that one, two or three bonds join.
#include "apps/cetane/import/lammps/commands.hpp"

namespace cetane::app::lammps {
namespace {

using SitePair = std::pair<SiteIndex, SiteIndex>;

std::array<double, 3> read_weights(Arguments& arguments) {
  return {arguments.number(), arguments.number(), arguments.number()};
}

/// A pair that is so many bonds apart by the shortest way, and is not among those listed.
std::optional<SitePair> unlisted_pair(Script& script, int bonds_apart, std::vector<SitePair> listed) {
  const System& system = script.atoms().system;
  std::ranges::sort(listed);
  std::vector<std::vector<SiteIndex>> partners(system.size());
  for (const Bond& bond : system.bonds) {
    partners[bond.sites[0]].push_back(bond.sites[1]);
    partners[bond.sites[1]].push_back(bond.sites[0]);
  }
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
      if (site < other && !std::ranges::binary_search(listed, SitePair{site, other})) return SitePair{site, other};
    }
  }
  return {};
}

void require_all_listed(Script& script, int bonds_apart, std::string_view term) {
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
  if (const auto pair = unlisted_pair(script, bonds_apart, std::move(listed))) {
    refuse("no {0} lists the sites {1} and {2}, and Cetane weights pairs by their bonds alone; remove `{0} yes`", term,
           system.sites[pair->first].id, system.sites[pair->second].id);
  }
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

void judge_special_bonds(Script& script) {
  const SpecialBonds& special = script.special;
  const bool has_charges = script.atoms().system.has_charges();
  const auto is_weighted = [&](int k) { return special.weights[k] != 1 || (has_charges && special.coulomb[k] != 1); };
  if (special.needs_angle && is_weighted(1)) require_all_listed(script, 2, "angle");
  if (special.needs_dihedral && is_weighted(2)) require_all_listed(script, 3, "dihedral");
}

}  // namespace cetane::app::lammps
