#include "framework/exchange/gromacs_stages.hpp"

#include "framework/exchange/gromacs_charges.hpp"
#include "framework/exchange/gromacs_controls.hpp"
#include "framework/exchange/gromacs_topology.hpp"

namespace cetane::detail {
namespace {

bool closes_through_box(const System& system) {
  return std::ranges::any_of(system.bonds, [&](const Bond& bond) {
    const Vec3 link = system.positions[bond.sites[1]] - system.positions[bond.sites[0]];
    return system.box.nearest_image(link) != link;
  });
}

bool holds_the_same(const ForceField& a, const ForceField& b) {
  return a.rigid_bonds == b.rigid_bonds && a.rigid_bond_types == b.rigid_bond_types &&
         a.rigid_angle_types == b.rigid_angle_types;
}

class GromacsStage : public MdpText {
 public:
  GromacsStage(GromacsInput& its_input, std::size_t its_number, std::size_t topology, std::uint64_t seed)
      : MdpText(its_input, its_number), run_(input.run), unit_(input.unit) {
    refuse_if(!stage.limits.empty(), "limit", use_lammps);
    refuse_if(stage.pair_strength[0] != stage.pair_strength[1], "ramp of pair_strength", use_lammps);
    stage.timestep ? add_dynamics(*stage.timestep, seed) : add_minimisation();
    add_forces();
    add_freeze_groups(*this);
    add_accelerations(*this);
    add_electric_fields(*this);
    add_pair_list();
    if (stage.timestep) {
      add_thermostats(*this);
      add_barostats(*this);
      add_deformation(*this);
    }
    text = commands(topology) + text;
  }

 private:
  /// The stage whose end one starts from. Dynamics of no steps leave no files.
  std::optional<std::size_t> predecessor(std::size_t of) const {
    for (std::size_t k = of; k-- > 0;) {
      if (!run_.stages[k].timestep || run_.stages[k].steps > 0) return k;
    }
    return {};
  }
  bool follows_minimisation() const {
    const auto before = predecessor(number);
    return before && !run_.stages[*before].timestep;
  }
  static std::string result_of(std::size_t k, const char* usual, const char* ending) {
    return k == 0 ? fmt::format("{}.{}", usual, ending) : stage_file_name("stage", k, ending);
  }

  /// The first stage keeps GROMACS's usual names. A later one reads its predecessor in full precision.
  std::string commands(std::size_t topology) {
    std::string prepare = "gmx grompp -n index.ndx";
    std::string run = "gmx mdrun";
    if (number > 0) {
      prepare += fmt::format(" -f {} -o stage-{}.tpr", stage_file_name("grompp", number, "mdp"), number + 1);
      run += fmt::format(" -deffnm stage-{}", number + 1);
    }
    if (topology > 0) prepare += " -p " + stage_file_name("topol", topology, "top");
    if (const auto before = predecessor(number)) {
      prepare +=
          fmt::format(" -c {} -t {}", result_of(*before, "confout", "gro"),
                      follows_minimisation() ? result_of(*before, "traj", "trr") : result_of(*before, "state", "cpt"));
    }
    if (!stage.forces->external.empty()) prepare += " -r " + anchors_file();
    if (warnings > 0) prepare += fmt::format(" -maxwarn {}", warnings);
    return fmt::format("; Written by Cetane. Prepare it with: {}\n; Run it with: {}\n", prepare, run);
  }

  /// One file has the places of all restraints.
  std::string anchors_file() {
    std::set<std::string> files;
    for (const auto& force : stage.forces->external) {
      if (dynamic_cast<const Tethers*>(force.get()) == nullptr) continue;
      std::size_t first = number;
      while (first > 0 && std::ranges::count(run_.forces(first - 1).external, force) > 0) --first;
      const auto before = predecessor(first);
      files.insert(before ? result_of(*before, "confout", "gro") : first == 0 ? restraints_file_name : "conf.gro");
      if (before) input.notes.add("the anchors of a later stage's tethers are rounded to 0.001 nm there");
    }
    refuse_if(files.size() > 1, "tether that is tied later than another in force", use_lammps);
    return files.empty() ? "" : *files.begin();
  }

  void add_minimisation() {
    line("integrator = steep\nnsteps = {}", stage.steps);
    line("emtol = {:.12g}", ending_force(system, stage) * unit_.kilojoules / unit_.nm);
    input.notes.add(
        "a minimisation goes by steepest descent there, and ends by the largest force in place of the root mean "
        "square");
  }

  void add_dynamics(double timestep, std::uint64_t seed) {
    const std::vector<Thermostat> baths = thermostats_of(stage);
    const auto uses = [&](Thermostat::Style style) { return !baths.empty() && baths[0].style == style; };
    // Under leap-frog a Nosé-Hoover chain has one link, and overshoots by far.
    line("integrator = {}", uses(Thermostat::Style::langevin)      ? "sd"
                            : uses(Thermostat::Style::nose_hoover) ? "md-vv"
                                                                   : "md");
    line("nsteps = {}", stage.steps);
    expect_warning_if_under(5, shortest_bond_period(system, *stage.forces), "the period of a bond");
    line("dt = {:.12g}\nld-seed = {}", timestep * unit_.ps, seed);
    add_drift_removal(*this);
    add_velocities(seed);
  }

  /// Those that the first stage sets or adds are in conf.gro.
  void add_velocities(std::uint64_t seed) {
    std::optional<double> drawn;
    for (const NewVelocities& change : stage.velocities) {
      const bool draws_all = change.way == NewVelocities::Way::draw && change.axes == axes_in(system.box) &&
                             mobile_sites(system, change.types) == mobile_sites(system);
      const bool is_plain = change.way == NewVelocities::Way::set || change.way == NewVelocities::Way::add;
      refuse_if(!draws_all && (!is_plain || number > 0 || drawn),
                "velocity, unless it draws for all sites, or sets or adds in the first stage,", use_lammps);
      if (draws_all) drawn = change.temperature;
    }
    // A stage of no steps hands nothing on, so its draw is made again.
    for (std::size_t k = number; !drawn && k-- > 0 && predecessor(number) != k;) {
      const std::vector<NewVelocities>& changes = run_.stages[k].velocities;
      if (!changes.empty() && changes.back().way == NewVelocities::Way::draw) drawn = changes.back().temperature;
    }
    if (!drawn && follows_minimisation()) {
      drawn = temperature_so_far();
      input.notes.add(
          "a minimisation loses the velocities there, so the next stage draws new ones, as hot as those were");
    }
    if (drawn) {
      line("gen-vel = yes\ngen-temp = {:.12g}\ngen-seed = {}", *drawn * unit_.kelvin, seed);
    } else if (const auto before = predecessor(number); before && holds_the_same(run_.forces(*before), *stage.forces)) {
      line("continuation = yes");
    }
  }

  double temperature_so_far() const {
    for (std::size_t k = number; k-- > 0;) {
      const std::vector<Thermostat> baths = thermostats_of(run_.stages[k]);
      if (!baths.empty()) return baths[0].final_temperature.value_or(baths[0].temperature);
    }
    return starting_temperature(run_);
  }

  void add_forces() {
    const ForceField& forces = *stage.forces;
    line("rvdw = {:.12g}\nvdw-modifier = {}", forces.cutoff * unit_.nm, gromacs_modifier(forces.acting_truncation()));
    if (is_switch(forces.truncation)) line("rvdw-switch = {:.12g}", forces.switch_start * unit_.nm);
    add_electrostatics(*this);
    line("DispCorr = {}", forces.tail ? "AllEnerPres" : "no");
    line("periodic-molecules = {}", closes_through_box(system) ? "yes" : "no");
    // The usual single iteration lets chains of constraints drain energy.
    if (forces.has_constraints()) line("lincs-order = 6\nlincs-iter = 2");
    if (!forces.external.empty() && box_changes()) line("refcoord-scaling = all");
  }

  /// GROMACS sizes its buffer by the force at the cutoff, and so gives a purely repulsive potential none. This one
  /// holds the lightest pair as it closes at four standard deviations of its speed, and fits in half the box.
  void add_pair_list() {
    constexpr double longest_life = 10;
    double mass = Bounds::far;
    for (const SiteKind kind : kinds_in_use(system))
      mass = system.is_frozen(kind) ? mass : std::min(mass, system.types[kind.type].mass);
    const double speed = 4 * std::sqrt(2 * highest_thermal_energy(run_) / (mass * system.units.kinetic_to_energy));
    const double closing = speed * stage.timestep.value_or(0);
    const double cutoff = longest_cutoff(system, *stage.forces);
    const Vec3 edges = input.box.edges();
    const double room = (std::min({edges.x, edges.y, edges.z}) / 2 - cutoff) * (box_changes() ? 0.5 : 0.99);
    const double life = closing > 0 ? std::min(1 + std::floor(room / closing), longest_life) : 1;
    line("verlet-buffer-tolerance = -1\nnstlist = {}", life);
    line("rlist = {:.12g}", (cutoff + (life - 1) * closing) * unit_.nm);
  }

  /// In any stage.
  bool box_changes() const {
    return std::ranges::any_of(run_.stages,
                               [&](const ExportedStage& one) { return changing_axes(one, system.box) != AxisFlags{}; });
  }

  const ExportedRun& run_;
  const GromacsUnits& unit_;
};

}  // namespace

std::string stage_file_name(std::string_view stem, std::size_t stage, std::string_view ending) {
  return stage == 0 ? fmt::format("{}.{}", stem, ending) : fmt::format("{}-{}.{}", stem, stage + 1, ending);
}

std::string gromacs_stage(GromacsInput& input, std::size_t number, std::size_t topology, std::uint64_t seed) {
  return GromacsStage(input, number, topology, peer_seed(seed, number)).text;
}

}  // namespace cetane::detail
