// The system and its forces, for GROMACS.
#include "cetane/maths.hpp"
#include "cetane/simulation.hpp"
#include "framework/exchange/export_checks.hpp"
#include "framework/exchange/export_measures.hpp"
#include "framework/exchange/gro_frame.hpp"
#include "framework/exchange/gromacs_stages.hpp"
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

bool has_fene_springs(const Setup& setup) {
  return !setup.forces.rigid_bonds && std::ranges::any_of(setup.system.bonds, [&](const Bond& bond) {
    return setup.forces.bonds[bond.type].is_fene();
  });
}

/// The most bonds between the sites of a pair whose weight is neither 0 nor 1; 0 if there is no such pair.
int weighted_pair_links(const Setup& setup) {
  int links = setup.system.bonds.empty() ? 0 : 3;
  while (links > 0 && (setup.forces.special[links - 1] == 0 || setup.forces.special[links - 1] == 1)) --links;
  return links;
}

/// GROMACS lists such pairs, and never cuts them off.
bool weighted_pairs_pass_cutoff(const Setup& setup) {
  std::vector<bool> used(setup.forces.bonds.size());
  for (const Bond& bond : setup.system.bonds) used[bond.type] = true;
  for (std::size_t type = 0; type < used.size(); ++type) {
    if (used[type] && weighted_pair_links(setup) * setup.forces.bonds[type].rest_length() > setup.forces.cutoff)
      return true;
  }
  return false;
}

void refuse_for_gromacs(const Setup& setup, const std::vector<ExportedStage>& stages) {
  constexpr std::string_view use_lammps = "export to LAMMPS, which has it";
  const System& system = setup.system;
  const ForceField& forces = setup.forces;
  detail::Refusals refusals("GROMACS", setup, stages);
  refusals.add_if(system.box.dimensions == 2, "a system in two dimensions", use_lammps);
  for (const auto& force : forces.external)
    refusals.add_if(dynamic_cast<const Wall*>(force.get()) != nullptr, "a wall", use_lammps);
  refusals.add_if(forces.truncation != Truncation::none && forces.truncation != Truncation::shift,
                  "a force-shift, quadratic or spline truncation", use_lammps);
  refusals.add_if(has_fene_springs(setup) && !pairs_supply_fene_cores(setup),
                  "a FENE bond whose core differs from the pair potential", use_lammps);
  refusals.add_if(weighted_pairs_pass_cutoff(setup), "a special weight on pairs that can pass the cutoff", use_lammps);
  refusals.add_if(
      std::ranges::any_of(system.angles, [&](const Angle& angle) { return forces.angles[angle.type].is_cosine(); }),
      "the cosine angle style", use_lammps);
  refusals.add_if(std::ranges::any_of(
                      system.torsions,
                      [&](const Torsion& torsion) { return forces.torsions[torsion.type].polynomial().size() > 6; }),
                  "a torsion above the fifth degree", use_lammps);
  for (int a = 0; a < static_cast<int>(system.types.size()); ++a) {
    for (int b = 0; b <= a; ++b) {
      const auto rule = detail::acting_rule(setup, a, b);
      refusals.add_if(rule && !rule->potential.lennard_jones(), "a pair potential other than Lennard-Jones",
                      use_lammps);
      refusals.add_if(rule && *rule->cutoff != forces.cutoff, "a pair's own cutoff", use_lammps);
    }
  }
  for (int axis = 0; axis < 3; ++axis) {
    // The allowance is for GROMACS's single precision.
    refusals.add_if(system.box.wraps(axis) && 2 * forces.cutoff > (1 - 1e-6) * system.box.edges()[axis],
                    "a cutoff of half the box", "shorten forces.cutoff");
  }
  for (std::size_t k = 0; k < stages.size(); ++k) {
    const auto& heat = stages[k].thermostat;
    refusals.add_if(heat && heat->style == Thermostat::Style::rescale, k, "rescale thermostat",
                    "give it style = \"csvr\"");
    refusals.add_if(stages[k].barostat && !heat, k, "barostat without a thermostat", "add a thermostat");
  }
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

  void add_bonds(const detail::Species& species) {
    const std::vector<BondType>& types = setup_.forces.bonds;
    if (!setup_.forces.rigid_bonds) {
      return add_terms("bonds", species.bonds, [&](int type) {
        const std::vector<double>& c = types[type].form().coefficients;
        // Its harmonic terms include the ½.
        return fmt::format("{} {:.12g} {:.12g}", types[type].is_fene() ? 7 : 1, c[1] * unit_.nm,
                           (types[type].is_fene() ? 1 : 2) * c[0] * unit_.kilojoules / (unit_.nm * unit_.nm));
      });
    }
    // A constraint between two frozen sites would move them, so they get a mere connection.
    const auto is_frozen = [&](SiteIndex site) { return catalogue_.traits()[species.first_role + site].frozen; };
    std::vector<Bond> frozen;
    std::vector<Bond> moving;
    for (const Bond& bond : species.bonds)
      (std::ranges::all_of(bond.sites, is_frozen) ? frozen : moving).push_back(bond);
    add_terms("bonds", frozen, [](int /*type*/) { return std::string("5"); });
    add_terms("constraints", moving,
              [&](int type) { return fmt::format("1 {:.12g}", types[type].rest_length() * unit_.nm); });
  }

  void add_species(const detail::Species& species) {
    const ForceField& forces = setup_.forces;
    const auto type_of = [&](std::uint32_t site) { return catalogue_.traits()[species.first_role + site].type; };
    text += fmt::format("\n[ moleculetype ]\nM{} 0\n[ atoms ]\n", species.first_role);
    for (std::uint32_t site = 0; site < species.size; ++site)
      text += fmt::format("{0} T{1} 1 MOL T{1} {0} 0\n", site + 1, type_of(site) + 1);
    add_bonds(species);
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
    if (!species.weighted_pairs.empty()) text += "[ pairs ]\n";
    for (const auto& [a, b, weight] : species.weighted_pairs)
      text += fmt::format("{} {} 1 {}\n", a + 1, b + 1, pair(type_of(a), type_of(b), weight));
    // grompp takes this heading only after bonds.
    if (!species.bonds.empty()) text += "[ exclusions ]\n";
    for (std::int32_t site = 0; site < static_cast<std::int32_t>(species.size); ++site) {
      for (const std::int32_t offset : catalogue_.exclusions(species.first_role + site))
        text += offset > 0 ? fmt::format("{} {}\n", site + 1, site + 1 + offset) : "";
    }
  }

  const Setup& setup_;
  const detail::Catalogue& catalogue_;
  detail::GromacsUnits unit_;
};

std::string topology_text(const Setup& setup, const Molecules& molecules) {
  ForceField forces = setup.forces;
  if (has_fene_springs(setup)) forces.special[0] = 1;  // for their cores
  std::vector<std::uint32_t> first_roles;
  const detail::Catalogue catalogue(setup.system, molecules, forces.special, first_roles);
  std::string text = TopologyFile(setup, catalogue).text + "\n[ system ]\nExported from Cetane\n\n[ molecules ]\n";
  for (auto run = first_roles.begin(), end = run; run != first_roles.end(); run = end) {
    end = std::find_if(run, first_roles.end(), [&](std::uint32_t role) { return role != *run; });
    text += fmt::format("M{} {}\n", *run, end - run);
  }
  return text;
}

/// The sites in the topology's order and under its names, in a box that leaves a gap along open axes.
System in_topology_order(const Setup& setup, const Molecules& molecules) {
  const System& system = setup.system;
  System ordered;
  ordered.units = system.units;
  ordered.box = detail::box_round_all_sites(system, 2 * setup.forces.cutoff);
  for (const SiteType& type : system.types) ordered.types.push_back({type.mass, "", type.frozen});
  for (std::size_t k = 0; k < molecules.size(); ++k) {
    for (const SiteIndex site : molecules[k]) {
      const SiteIndex added =
          ordered.add_site(system.sites[site].type, system.positions[site],
                           system.type_of(site).frozen ? Vec3{} : system.velocities[site], static_cast<int>(k) + 1);
      // These bonds only keep the molecule whole when it is moved into the box.
      if (site != molecules[k].front()) ordered.bonds.push_back({0, {added - 1, added}});
    }
  }
  return ordered;
}

std::string index_groups(const System& ordered) {
  std::string all = "[ System ]\n";
  std::string frozen;
  for (SiteIndex site = 0; site < ordered.size(); ++site) {
    all += fmt::format("{}\n", site + 1);
    if (ordered.type_of(site).frozen) frozen += fmt::format("{}\n", site + 1);
  }
  return frozen.empty() ? all : all + "[ Frozen ]\n" + frozen;
}

/// Cetane brings rigid bonds to their lengths before it starts. GROMACS would too, but to other places.
Setup as_started(Setup setup) {
  if (!setup.forces.rigid_bonds || setup.system.bonds.empty()) return setup;
  SimulationOptions options{.precision = Precision::full};
  options.engine.threads = 1;
  Simulation simulation(std::move(setup.system), setup.forces, options);
  setup.system = simulation.system();
  return setup;
}

detail::ExportNotes notes_on_gromacs_model(const Setup& setup) {
  detail::ExportNotes notes;
  notes.add("sites are renumbered so that each molecule's are together, and the box begins at the origin");
  if (setup.system.box.has_open_axis()) {
    notes.add(
        "open axes become periodic, with a gap of at least four cutoffs: pressure and density are over that volume, "
        "and "
        "what evaporates comes back from the other side");
  }
  if (setup.system.units.reduced())
    notes.add("reduced units become 1 nm, 1 kJ/mol and 1 g/mol, so a temperature of 1 is 120.27 K");
  if (has_fene_springs(setup)) notes.add("the repulsive core of a FENE bond counts as pair energy there");
  if (weighted_pair_links(setup) > 0 && setup.forces.acting_truncation() == Truncation::shift)
    notes.add("pairs with a special weight are not shifted there, which adds a constant to the energy");
  if (setup.forces.tail)
    notes.add("the tail correction allows for excluded pairs there, so its energy differs a little");
  return notes;
}

}  // namespace

std::vector<std::string> export_gromacs(const std::filesystem::path& folder, const Setup& setup,
                                        const std::vector<ExportedStage>& stages, std::uint64_t seed) {
  constexpr int precise_columns = 20;
  refuse_for_gromacs(setup, stages);
  detail::ExportNotes notes = notes_on_gromacs_model(setup);
  const Setup started = as_started(setup);
  const Molecules molecules = find_molecules(started.system);
  const System ordered = in_topology_order(started, molecules);
  write_file(folder / "conf.gro", [&](OutputFile& file) { detail::write_gro(file, ordered, 0, precise_columns); });
  write_file(folder / "topol.top", topology_text(started, molecules));
  write_file(folder / "index.ndx", index_groups(ordered));
  const std::vector<ExportedStage> only_evaluation{{.steps = 0, .timestep = 0.001}};
  detail::write_gromacs_stages(folder, started, ordered.box, stages.empty() ? only_evaluation : stages, seed, notes);
  return notes.all;
}

}  // namespace cetane
