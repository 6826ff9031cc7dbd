#include "cetane/maths.hpp"
#include "framework/exchange/export_checks.hpp"
#include "framework/exchange/gromacs_units.hpp"
#include "framework/system/species.hpp"

namespace cetane {
namespace {

/// GROMACS's FENE bond has no repulsive core, so the pair potential must stand in for it.
bool pairs_supply_fene_cores(const Setup& setup) {
  return setup.forces.special[0] == 0 && setup.forces.truncation == Truncation::shift &&
         std::all_of(setup.system.bonds.begin(), setup.system.bonds.end(), [&](const Bond& bond) {
           const BondType& type = setup.forces.bonds[bond.type];
           const std::vector<double>& c = type.form().coefficients;
           const auto rule = detail::acting_rule(setup, setup.system.sites[bond.sites[0]].type,
                                                 setup.system.sites[bond.sites[1]].type);
           return type.is_fene() && rule && rule->potential.lennard_jones() == LennardJones{c[2], c[3]} &&
                  std::abs(*rule->cutoff / c[3] - maths::sixth_root_of_two) < 1e-5;
         });
}

void refuse_for_gromacs(const Setup& setup, const std::vector<ExportedStage>& stages, bool has_fene) {
  const ForceField& forces = setup.forces;
  detail::Refusals refusals("GROMACS", setup, stages);
  refusals.add_if(setup.system.box.dimensions == 2, "a system in two dimensions");
  refusals.add_if(
      std::ranges::any_of(forces.external,
                          [](const auto& force) { return dynamic_cast<const Wall*>(force.get()) != nullptr; }),
      "a wall");
  refusals.add_if(forces.truncation != Truncation::none && forces.truncation != Truncation::shift,
                  "a force-shift, quadratic or spline truncation");
  refusals.add_if(has_fene && !forces.rigid_bonds && !pairs_supply_fene_cores(setup),
                  "a FENE bond whose core differs from the pair potential");
  for (const Angle& angle : setup.system.angles)
    refusals.add_if(forces.angles[angle.type].is_cosine(), "the cosine angle style");
  for (const Torsion& torsion : setup.system.torsions)
    refusals.add_if(forces.torsions[torsion.type].polynomial().size() > 6, "a torsion above the fifth degree");
  for (int a = 0; a < static_cast<int>(setup.system.types.size()); ++a) {
    for (int b = 0; b <= a; ++b) {
      const auto rule = detail::acting_rule(setup, a, b);
      refusals.add_if(rule && !rule->potential.lennard_jones(), "a pair potential other than Lennard-Jones");
      refusals.add_if(rule && *rule->cutoff != forces.cutoff, "a pair's own cutoff");
    }
  }
  for (const ExportedStage& stage : stages)
    refusals.add_if(stage.thermostat && stage.thermostat->style == Thermostat::Style::rescale,
                    "the rescale thermostat");
  refusals.raise();
}

class TopologyFile {
 public:
  TopologyFile(const Setup& setup, const detail::Catalogue& catalogue)
      : setup_(setup), catalogue_(catalogue), unit_(setup.system.units) {
    const int types = static_cast<int>(setup.system.types.size());
    text = "; Written by Cetane\n[ defaults ]\n1 2\n\n[ atomtypes ]\n";
    for (int a = 0; a < types; ++a)
      text += fmt::format("T{} {} 0 A {}\n", a + 1, setup.system.types[a].mass, pair(a, a, 1));
    text += "\n[ nonbond_params ]\n";
    for (int a = 0; a < types; ++a) {
      for (int b = a + 1; b < types; ++b) text += fmt::format("T{} T{} 1 {}\n", a + 1, b + 1, pair(a, b, 1));
    }
    for (const detail::Species& species : catalogue.species()) add_species(species);
  }

  std::string text;

 private:
  std::string pair(int a, int b, double weight) const {
    const auto rule = detail::acting_rule(setup_, a, b);
    const LennardJones lj = rule ? *rule->potential.lennard_jones() : LennardJones{0, 0};
    return fmt::format("{:.12g} {:.12g}", lj.sigma * unit_.nm, weight * lj.epsilon * unit_.kilojoules);
  }

  template <std::size_t N, class Parameters>
  void add_terms(std::string_view heading, const std::vector<Term<N>>& terms, Parameters parameters) {
    if (!terms.empty()) text += fmt::format("[ {} ]\n", heading);
    for (const Term<N>& term : terms) {
      for (const SiteIndex site : term.sites) text += fmt::format("{} ", site + 1);
      text += parameters(term.type) + "\n";
    }
  }

  void add_species(const detail::Species& species) {
    const ForceField& forces = setup_.forces;
    const auto type_of = [&](std::uint32_t site) { return catalogue_.traits()[species.first_role + site].type; };
    text += fmt::format("\n[ moleculetype ]\nM{} 0\n[ atoms ]\n", species.first_role);
    for (std::uint32_t site = 0; site < species.size; ++site)
      text += fmt::format("{0} T{1} 1 MOL T{1} {0} 0\n", site + 1, type_of(site) + 1);
    add_terms(forces.rigid_bonds ? "constraints" : "bonds", species.bonds, [&](int type) {
      const BondType& bond = forces.bonds[type];
      const std::vector<double>& c = bond.form().coefficients;
      if (forces.rigid_bonds) return fmt::format("1 {:.12g}", bond.rest_length() * unit_.nm);
      // Its harmonic terms include the ½.
      return fmt::format("{} {:.12g} {:.12g}", bond.is_fene() ? 7 : 1, c[1] * unit_.nm,
                         (bond.is_fene() ? 1 : 2) * c[0] * unit_.kilojoules / (unit_.nm * unit_.nm));
    });
    add_terms("angles", species.angles, [&](int type) {
      const std::vector<double>& c = forces.angles[type].form().coefficients;
      return fmt::format("1 {} {:.12g}", c[1], 2 * c[0] * unit_.kilojoules);
    });
    add_terms("dihedrals", species.torsions, [&](int type) {
      // Ryckaert and Bellemans count from trans.
      std::vector<double> c = forces.torsions[type].polynomial();
      c.resize(6);
      for (std::size_t power = 0; power < c.size(); ++power)
        c[power] *= power % 2 == 0 ? unit_.kilojoules : -unit_.kilojoules;
      return fmt::format("3 {:.12g}", fmt::join(c, " "));
    });
    text += "[ pairs ]\n";
    for (const auto& [a, b, weight] : species.weighted_pairs)
      text += fmt::format("{} {} 1 {}\n", a + 1, b + 1, pair(type_of(a), type_of(b), weight));
    text += "[ exclusions ]\n";
    for (std::int32_t site = 0; site < static_cast<std::int32_t>(species.size); ++site) {
      for (const std::int32_t offset : catalogue_.exclusions(species.first_role + site))
        text += offset > 0 ? fmt::format("{} {}\n", site + 1, site + 1 + offset) : "";
    }
  }

  const Setup& setup_;
  const detail::Catalogue& catalogue_;
  detail::GromacsUnits unit_;
};

std::string run_parameters(const Setup& setup, const ExportedStage& stage, bool has_frozen, std::uint64_t seed) {
  const detail::GromacsUnits unit(setup.system.units);
  const ForceField& forces = setup.forces;
  const bool is_langevin = stage.thermostat && stage.thermostat->style == Thermostat::Style::langevin;
  const bool is_closed = std::any_of(setup.system.bonds.begin(), setup.system.bonds.end(), [&](const Bond& bond) {
    const Vec3 link = setup.system.positions[bond.sites[1]] - setup.system.positions[bond.sites[0]];
    return setup.system.box.nearest_image(link) != link;
  });
  std::string text = fmt::format(
      "; Written by Cetane. Prepare it with: gmx grompp -n index.ndx\nintegrator = {}\nnsteps = {}\nrvdw = "
      "{:.12g}\nrcoulomb = {:.12g}\nvdw-modifier = {}\n"
      "DispCorr = {}\ncomm-mode = none\nld-seed = {}\nperiodic-molecules = {}\n{}",
      !stage.timestep ? "steep"
      : is_langevin   ? "sd"
                      : "md",
      stage.steps, forces.cutoff * unit.nm, forces.cutoff * unit.nm,
      forces.truncation == Truncation::shift ? "potential-shift" : "none", forces.tail ? "AllEnerPres" : "no",
      seed % INT32_MAX, is_closed ? "yes" : "no", has_frozen ? "freezegrps = Frozen\nfreezedim = Y Y Y\n" : "");
  if (stage.timestep) text += fmt::format("dt = {:.12g}\n", *stage.timestep * unit.ps);
  if (const auto& heat = stage.thermostat) {
    text += fmt::format("tcoupl = {}\ntc-grps = System\ntau-t = {:.12g}\nref-t = {:.12g}\n",
                        is_langevin                              ? "no"
                        : heat->style == Thermostat::Style::csvr ? "v-rescale"
                                                                 : "nose-hoover",
                        heat->time * unit.ps, heat->temperature * unit.kelvin);
    if (heat->final_temperature) {
      text += fmt::format(
          "annealing = single\nannealing-npoints = 2\nannealing-time = 0 {:.12g}\nannealing-temp = {:.12g} {:.12g}\n",
          static_cast<double>(stage.steps) * *stage.timestep * unit.ps, heat->temperature * unit.kelvin,
          *heat->final_temperature * unit.kelvin);
    }
  }
  if (const auto& squeeze = stage.barostat) {
    text += fmt::format("pcoupl = C-rescale\ntau-p = {:.12g}\nref-p = {:.12g}\ncompressibility = {:.6g}\n",
                        squeeze->time * unit.ps, squeeze->pressure * unit.bar,
                        squeeze->compressibility.value_or(setup.system.units.reduced() ? 0.05 : 1e-4) / unit.bar);
  }
  return text;
}

}  // namespace

std::vector<std::string> export_gromacs(const std::filesystem::path& folder, const Setup& setup,
                                        const std::vector<ExportedStage>& stages, std::uint64_t seed) {
  const System& system = setup.system;
  const bool has_fene = !system.bonds.empty() && std::ranges::any_of(setup.forces.bonds, &BondType::is_fene);
  refuse_for_gromacs(setup, stages, has_fene);
  std::array<double, 3> special = setup.forces.special;
  if (has_fene && !setup.forces.rigid_bonds) special[0] = 1;
  const Molecules molecules = find_molecules(system);
  std::vector<std::uint32_t> first_roles;
  const detail::Catalogue catalogue(system, molecules, special, first_roles);

  std::string topology = TopologyFile(setup, catalogue).text + "\n[ system ]\nExported from Cetane\n\n[ molecules ]\n";
  for (auto run = first_roles.begin(), end = run; run != first_roles.end(); run = end) {
    end = std::find_if(run, first_roles.end(), [&](std::uint32_t role) { return role != *run; });
    topology += fmt::format("M{} {}\n", *run, end - run);
  }
  System ordered;
  ordered.units = system.units;
  ordered.box = detail::box_round_all_sites(system, 2 * setup.forces.cutoff);
  for (const SiteType& type : system.types) ordered.types.push_back({type.mass});
  std::array<std::string, 2> groups{"[ System ]\n", ""};
  for (std::size_t k = 0; k < molecules.size(); ++k) {
    const Vec3 shift = times(system.box.image_of(system.positions[molecules[k].front()]), system.box.edges());
    for (const SiteIndex site : molecules[k]) {
      const bool frozen = system.type_of(site).frozen;
      ordered.add_site(system.sites[site].type, system.positions[site] - shift,
                       frozen ? Vec3{} : system.velocities[site], static_cast<int>(k) + 1);
      if (site != molecules[k].front())
        ordered.bonds.push_back(
            {0, {static_cast<SiteIndex>(ordered.size() - 2), static_cast<SiteIndex>(ordered.size() - 1)}});
      for (std::size_t group = 0; group < (frozen ? 2 : 1); ++group)
        groups[group] += fmt::format("{}\n", ordered.size());
    }
  }
  write_file(folder / "conf.gro", [&](OutputFile& file) { write_frame(file, Format::gro, ordered); });
  write_file(folder / "topol.top", topology);
  write_file(folder / "index.ndx", groups[0] + (groups[1].empty() ? "" : "[ Frozen ]\n" + groups[1]));
  for (std::size_t k = 0; k < std::max<std::size_t>(stages.size(), 1); ++k) {
    write_file(folder / (k == 0 ? "grompp.mdp" : fmt::format("grompp-{}.mdp", k + 1)),
               run_parameters(setup, stages.empty() ? ExportedStage{0, 0.001} : stages[k], !groups[1].empty(), seed));
  }

  std::vector<std::string> notes{"sites are renumbered so that each molecule's are together"};
  if (!(system.box.wraps(0) && system.box.wraps(1) && system.box.wraps(2))) {
    notes.emplace_back(
        "open axes become periodic, with a gap of at least four cutoffs: what evaporates comes back from the other "
        "side");
  }
  if (system.units.reduced())
    notes.emplace_back("reduced units become 1 nm, 1 kJ/mol and 1 g/mol, so a temperature of 1 is 120.27 K");
  if (std::ranges::any_of(special, [](double weight) { return weight > 0 && weight < 1; })) {
    notes.emplace_back(
        "pairs with a special weight are neither cut off nor shifted there, which adds a constant to the energy under "
        "truncation = \"shift\"");
  }
  return notes;
}

}  // namespace cetane
