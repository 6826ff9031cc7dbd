#include "framework/exchange/export_checks.hpp"

namespace cetane {
namespace {

class LammpsScript {
 public:
  LammpsScript(const Setup& setup, std::uint64_t seed)
      : setup_(setup), system_(setup.system), forces_(setup.forces), seed_(seed % 899'999'999 + 1) {
    by_table = forces_.truncation == Truncation::quadratic || forces_.truncation == Truncation::spline ||
               std::any_of(forces_.pairs.begin(), forces_.pairs.end(),
                           [](const auto& entry) { return !entry.second.potential.lennard_jones(); });
  }

  void add_system() {
    const auto boundary = [&](int axis) {
      return system_.box.wraps(axis) || axis >= system_.box.dimensions ? "p" : "m";
    };
    add("# Written by Cetane. Run it with: lmp -in in.lammps\nunits {}\ndimension {}\nboundary {} {} {}\natom_style "
        "molecular",
        system_.units.name, system_.box.dimensions, boundary(0), boundary(1), boundary(2));
    add("special_bonds lj {}", fmt::join(forces_.special, " "));
    if (!system_.bonds.empty()) add("bond_style {}", forces_.bonds[0].form().style);
    if (!system_.angles.empty()) add("angle_style {}", forces_.angles[0].form().style);
    if (!system_.torsions.empty()) add("dihedral_style {}", forces_.torsions[0].form().style);
    add("read_data system.data\n");
    add_pairs();
    // Ghosts must reach as far as a torsion does, also under a short cutoff.
    if (!system_.bonds.empty())
      add("comm_modify cutoff {:.6g}", std::max(4 * forces_.bonds[0].rest_length(), 1.3 * forces_.cutoff));
    add("neigh_modify delay 0 every 1 check yes\n");
    add_groups_and_walls();
    add("thermo_style custom step time temp pe ke etotal press\nthermo_modify norm no temp heat format float "
        "%.12g\nthermo 1000");
  }

  void add_stage(const ExportedStage& stage) {
    if (!stage.timestep) return add("\nfix hold frozen setforce 0 0 0\nminimize 0 0 {0} {0}0\nunfix hold", stage.steps);
    add("\ntimestep {}", *stage.timestep);
    const Thermostat* const heat = stage.thermostat ? &*stage.thermostat : nullptr;
    const bool is_chain = heat != nullptr && heat->style == Thermostat::Style::nose_hoover;
    const std::string ramp =
        heat != nullptr ? fmt::format("{} {}", heat->temperature, heat->final_temperature.value_or(heat->temperature))
                        : "";
    const std::string squeeze =
        stage.barostat ? fmt::format(" iso {0} {0} {1}", stage.barostat->pressure, stage.barostat->time) : "";
    add("fix move mobile {}{}{}",
        is_chain         ? (stage.barostat ? "npt" : "nvt")
        : stage.barostat ? "nph"
                         : "nve",
        is_chain ? fmt::format(" temp {} {}", ramp, heat->time) : "", squeeze);
    if (heat != nullptr && heat->style == Thermostat::Style::rescale) {
      add("fix bath mobile temp/rescale {} {} 0 1", std::max(std::llround(heat->time / *stage.timestep), 1LL), ramp);
    } else if (heat != nullptr && !is_chain) {
      add("fix bath mobile {} {} {} {}", heat->style == Thermostat::Style::csvr ? "temp/csvr" : "langevin", ramp,
          heat->time, seed_);
    }
    const bool is_plane = system_.box.dimensions == 2;
    add("{}run {}\nunfix move{}{}", is_plane ? "fix flat all enforce2d\n" : "", stage.steps,
        heat != nullptr && !is_chain ? "\nunfix bath" : "", is_plane ? "\nunfix flat" : "");
  }

  bool by_table;
  std::string text, tables;

 private:
  static constexpr int table_points = 4000;

  template <class... Arguments>
  void add(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    text += fmt::format(format, std::forward<Arguments>(arguments)...) + "\n";
  }

  void add_pairs() {
    if (by_table) {
      add("pair_style table spline {}", table_points);
    } else {
      add("pair_style {} {}", forces_.truncation == Truncation::force_shift ? "lj/smooth/linear" : "lj/cut",
          forces_.cutoff);
      add("pair_modify shift {} tail {}", forces_.truncation == Truncation::shift ? "yes" : "no",
          forces_.tail ? "yes" : "no");
    }
    for (int a = 0; a < static_cast<int>(system_.types.size()); ++a) {
      for (int b = a; b < static_cast<int>(system_.types.size()); ++b) {
        const PairRule rule =
            detail::acting_rule(setup_, a, b).value_or(PairRule{LennardJones{0, forces_.cutoff / 3}, forces_.cutoff});
        if (!by_table) {
          add("pair_coeff {} {} {} {} {}", a + 1, b + 1, rule.potential.lennard_jones()->epsilon,
              rule.potential.lennard_jones()->sigma, *rule.cutoff);
          continue;
        }
        add("pair_coeff {0} {1} pairs.table PAIR_{0}_{1}", a + 1, b + 1);
        const PairPotential acting = truncated(rule.potential, forces_.truncation, *rule.cutoff, forces_.spline_start);
        tables += fmt::format("\nPAIR_{}_{}\nN {}\n\n", a + 1, b + 1, table_points);
        for (int k = 0; k < table_points; ++k) {
          const double r = *rule.cutoff * (0.1 + 0.9 * k / (table_points - 1));
          tables += fmt::format("{} {} {} {}\n", k + 1, r, acting.energy(r * r), -2 * r * acting.slope(r * r));
        }
      }
    }
  }

  void add_groups_and_walls() {
    std::vector<std::size_t> frozen;
    for (std::size_t type = 0; type < system_.types.size(); ++type) {
      if (system_.types[type].frozen) frozen.push_back(type + 1);
    }
    frozen.empty() ? add("group frozen empty")
                   : add("group frozen type {}\nneigh_modify exclude group frozen frozen\nvelocity frozen set 0 0 0",
                         fmt::join(frozen, " "));
    add("group mobile subtract all frozen\ncompute heat mobile temp");
    for (std::size_t k = 0; k < forces_.external.size(); ++k) {
      const Wall::Parameters& wall = dynamic_cast<const Wall&>(*forces_.external[k]).parameters();
      add("fix wall{0} mobile wall/{1} {2}{3} {4} {5} {6} {7} units box\nfix_modify wall{0} energy yes", k + 1,
          wall.style == Wall::Style::lj93 ? "lj93" : "lj1043", "xyz"[wall.axis], wall.upper ? "hi" : "lo",
          wall.position, wall.epsilon, wall.sigma, wall.cutoff);
    }
  }

  const Setup& setup_;
  const System& system_;
  const ForceField& forces_;
  std::uint64_t seed_;
};

template <class Type>
bool has_several_styles(const std::vector<Type>& types) {
  return std::any_of(types.begin(), types.end(),
                     [&](const Type& type) { return type.form().style != types[0].form().style; });
}

}  // namespace

std::vector<std::string> export_lammps(const std::filesystem::path& folder, const Setup& setup,
                                       const std::vector<ExportedStage>& stages, std::uint64_t seed) {
  const ForceField& forces = setup.forces;
  detail::Refusals refusals("LAMMPS", setup, stages);
  LammpsScript script(setup, seed);
  const bool has_barostat =
      std::any_of(stages.begin(), stages.end(), [](const ExportedStage& stage) { return stage.barostat; });
  refusals.add_if(forces.rigid_bonds && !setup.system.bonds.empty(),
                  "forces.bonds.rigid (its SHAKE does not do chains)");
  refusals.add_if(forces.tail && (script.by_table || forces.truncation != Truncation::none),
                  "the tail correction with anything but unshifted Lennard-Jones");
  refusals.add_if(
      has_several_styles(forces.bonds) || has_several_styles(forces.angles) || has_several_styles(forces.torsions),
      "a mixture of bonded styles");
  refusals.add_if(has_barostat && std::ranges::any_of(setup.system.types, &SiteType::frozen),
                  "a barostat with frozen sites");
  refusals.raise();

  script.add_system();
  for (const ExportedStage& stage : stages) script.add_stage(stage);
  if (stages.empty()) script.text += "run 0\n";
  System system = setup.system;
  system.box = detail::box_round_all_sites(system, 1e-6 * forces.cutoff);
  ForceField bonded = forces;
  bonded.pairs.clear();
  write_data(folder / "system.data", system, bonded);
  write_file(folder / "in.lammps", script.text + "\nwrite_data final.data nocoeff\n");
  std::vector<std::string> notes;
  if (has_barostat) notes.emplace_back("the barostat becomes Nosé-Hoover's, which samples the same ensemble");
  if (script.by_table) {
    write_file(folder / "pairs.table", "# Written by Cetane\n" + script.tables);
    notes.emplace_back("the pair potentials are tables, from a tenth of the cutoff outwards");
  }
  return notes;
}

}  // namespace cetane
