// `fix shake` and `fix rattle`.
#include "apps/cetane/import/lammps/fixes.hpp"

namespace cetane::app::lammps {
namespace {

/// Types count from 0.
struct ShakeLists {
  std::set<std::int64_t> bonds, angles, sites;
  std::vector<double> masses;
};

ShakeLists read_shake_lists(Script& script, Arguments& arguments) {
  ShakeLists lists;
  while (is_one_of(arguments.peek(), "b a t m")) {
    const std::string key = arguments.word();
    const auto type = [&](TypeKind kind) { return script.atoms().types(kind, arguments.word()).first - 1; };
    while (!arguments.empty() && !is_one_of(arguments.peek(), "b a t m mol kbond")) {
      if (key == "b") lists.bonds.insert(type(bond_types));
      if (key == "a") lists.angles.insert(type(angle_types));
      if (key == "t") lists.sites.insert(type(site_types));
      if (key == "m") lists.masses.push_back(arguments.number());
    }
  }
  while (arguments.take("mol") || arguments.take("kbond")) arguments.skip(1);
  return lists;
}

/// LAMMPS holds a listed angle only where its middle site has just these two rigid bonds.
RigidTerms terms_to_hold(const ShakeLists& lists, const System& system, const SiteSet& group) {
  constexpr double mass_tolerance = 0.1;  // LAMMPS's
  const auto is_listed = [&](SiteIndex site) {
    const auto fits = [&](double mass) { return std::abs(mass - system.type_of(site).mass) <= mass_tolerance; };
    return lists.sites.contains(system.sites[site].type) || std::ranges::any_of(lists.masses, fits);
  };
  RigidTerms held{SiteSet(system.bonds.size()), SiteSet(system.angles.size())};
  std::vector<std::vector<SiteIndex>> partners(system.size());
  for (std::size_t k = 0; k < system.bonds.size(); ++k) {
    const auto [a, b] = system.bonds[k].sites;
    if (!group[a] || !group[b] || !(lists.bonds.contains(system.bonds[k].type) || is_listed(a) || is_listed(b)))
      continue;
    held.bonds.set(k);
    partners[a].push_back(b);
    partners[b].push_back(a);
  }
  for (std::size_t k = 0; k < system.angles.size(); ++k) {
    const Angle& angle = system.angles[k];
    held.angles[k] = lists.angles.contains(angle.type) &&
                     std::ranges::is_permutation(partners[angle.sites[1]], std::array{angle.sites[0], angle.sites[2]});
  }
  return held.bonds.any() ? held : RigidTerms{};
}

}  // namespace

FixAction fixes::shake(Script& script, Arguments& arguments, Fix& fix) {
  arguments.skip(3);
  fix.holds = [lists = read_shake_lists(script, arguments)](const Atoms& atoms, const SiteSet& group) {
    return terms_to_hold(lists, atoms.system, group);
  };
  return [](const Acting& acting) {
    Run& run = acting.plan.run;
    const RigidTerms held = acting.fix.holds(acting.script.atoms(), acting.sites->first);
    if (held.bonds.none()) return acting.script.report.leave_out(acting.fix.origin, "it names no bond");
    if (run.rigid.bonds.any())
      refuse("the {} at {} is in force too; join their lists", run.rigid_origin.name, run.rigid_origin.place);
    run.rigid = held;
    run.rigid_origin = acting.fix.origin;
  };
}

}  // namespace cetane::app::lammps
