#include "framework/exchange/gromacs_stages.hpp"

#include <numbers>

#include "framework/exchange/export_measures.hpp"
#include "framework/exchange/gromacs_units.hpp"

namespace cetane::detail {
namespace {

std::string parameters_name(std::size_t stage) {
  return stage == 0 ? "grompp.mdp" : fmt::format("grompp-{}.mdp", stage + 1);
}

bool closes_through_box(const System& system) {
  return std::ranges::any_of(system.bonds, [&](const Bond& bond) {
    const Vec3 link = system.positions[bond.sites[1]] - system.positions[bond.sites[0]];
    return system.box.nearest_image(link) != link;
  });
}

/// Of the flexible harmonic bonds, by which grompp judges the timestep.
double shortest_bond_period(const Setup& setup) {
  double shortest = Bounds::far;
  for (const Bond& bond : setup.system.bonds) {
    const BondType& type = setup.forces.bonds[bond.type];
    if (setup.forces.rigid_bonds || type.is_fene()) continue;
    const double first = setup.system.type_of(bond.sites[0]).mass;
    const double second = setup.system.type_of(bond.sites[1]).mass;
    const double mass = setup.system.units.kinetic_to_energy * first * second / (first + second);
    shortest = std::min(shortest, 2 * std::numbers::pi * std::sqrt(mass / (2 * type.form().coefficients[0])));
  }
  return shortest;
}

class GromacsStage : public ExportedText {
 public:
  GromacsStage(const Setup& setup, const Box& box, const std::vector<ExportedStage>& stages, std::size_t number,
               std::uint64_t seed, ExportNotes& notes)
      : setup_(setup),
        stages_(stages),
        number_(number),
        stage_(stages[number]),
        unit_(setup.system.units),
        notes_(notes) {
    stage_.timestep ? add_dynamics(seed) : add_minimisation();
    add_forces();
    add_pair_list(box);
    if (stage_.thermostat) add_thermostat(*stage_.thermostat);
    if (stage_.barostat) add_barostat(*stage_.barostat);
    text = commands() + text;
  }

 private:
  /// The stage whose end this one starts from. Dynamics of no steps leave no files.
  std::optional<std::size_t> predecessor() const {
    for (std::size_t k = number_; k-- > 0;) {
      if (!stages_[k].timestep || stages_[k].steps > 0) return k;
    }
    return {};
  }
  bool follows_minimisation() const { return predecessor() && !stages_[*predecessor()].timestep; }

  /// The first stage keeps GROMACS's usual names. A later one reads its predecessor in full precision.
  std::string commands() const {
    std::string prepare = "gmx grompp -n index.ndx";
    std::string run = "gmx mdrun";
    if (number_ > 0) {
      prepare += fmt::format(" -f {} -o stage-{}.tpr", parameters_name(number_), number_ + 1);
      run += fmt::format(" -deffnm stage-{}", number_ + 1);
    }
    if (const auto before = predecessor()) {
      const auto name = [&](const char* usual) { return *before == 0 ? usual : fmt::format("stage-{}", *before + 1); };
      prepare += fmt::format(" -c {}.gro -t {}", name("confout"),
                             follows_minimisation() ? name("traj") + ".trr" : name("state") + ".cpt");
    }
    if (warnings_ > 0) prepare += fmt::format(" -maxwarn {}", warnings_);
    return fmt::format("; Written by Cetane. Prepare it with: {}\n; Run it with: {}\n", prepare, run);
  }

  /// grompp stops at a time that spans too few steps, unless it is told to go on.
  void expect_warning_if_under(int steps, double time, std::string_view what) {
    if (time > steps * *stage_.timestep) return;
    ++warnings_;
    notes_.add(fmt::format("{} is only {} steps or fewer, so grompp warns, and needs -maxwarn", what, steps));
  }

  /// The steps between a control's actions: at most a twentieth of its time, as in Cetane.
  int coupling_interval(double time) const {
    return static_cast<int>(std::clamp(time / *stage_.timestep / 20, 1.0, 10.0));
  }

  void add_minimisation() {
    line("integrator = steep\nnsteps = {}", stage_.steps);
    line("emtol = {:.12g}", ending_force(setup_, stage_) * unit_.kilojoules / unit_.nm);
    notes_.add(
        "a minimisation goes by steepest descent there, and ends by the largest force in place of the root mean "
        "square");
  }

  void add_dynamics(std::uint64_t seed) {
    const auto uses = [&](Thermostat::Style style) { return stage_.thermostat && stage_.thermostat->style == style; };
    // Under leap-frog a Nosé-Hoover chain has one link, and overshoots by far.
    line("integrator = {}", uses(Thermostat::Style::langevin)      ? "sd"
                            : uses(Thermostat::Style::nose_hoover) ? "md-vv"
                                                                   : "md");
    line("nsteps = {}", stage_.steps);
    expect_warning_if_under(5, shortest_bond_period(setup_), "the period of a bond");
    line("dt = {:.12g}\nld-seed = {}", *stage_.timestep * unit_.ps, seed);
    // This also takes the same degrees of freedom from the temperature as Cetane does.
    const bool conserves_momentum = conserving_axes(setup_, stage_) > 0;
    line("comm-mode = {}", conserves_momentum ? "linear" : "none");
    if (conserves_momentum && drifts(setup_.system))
      notes_.add("the system drifts as a whole, and GROMACS takes that motion away");
    if (follows_minimisation()) {
      line("gen-vel = yes\ngen-temp = {:.12g}\ngen-seed = {}", temperature_so_far() * unit_.kelvin, seed);
      notes_.add("a minimisation loses the velocities there, so the next stage draws new ones, as hot as those were");
    } else if (predecessor()) {
      line("continuation = yes");
    }
  }

  double temperature_so_far() const {
    for (std::size_t k = number_; k-- > 0;) {
      if (const auto& heat = stages_[k].thermostat) return heat->final_temperature.value_or(heat->temperature);
    }
    return starting_temperature(setup_);
  }

  void add_forces() {
    const ForceField& forces = setup_.forces;
    line("rvdw = {0:.12g}\nrcoulomb = {0:.12g}", forces.cutoff * unit_.nm);
    line("vdw-modifier = {}", forces.acting_truncation() == Truncation::shift ? "potential-shift" : "none");
    line("DispCorr = {}", forces.tail ? "AllEnerPres" : "no");
    line("periodic-molecules = {}", closes_through_box(setup_.system) ? "yes" : "no");
    // The usual single iteration lets chains of constraints drain energy.
    if (forces.rigid_bonds) line("lincs-order = 6\nlincs-iter = 2");
    if (has_frozen_sites(setup_.system)) line("freezegrps = Frozen\nfreezedim = Y Y Y");
  }

  /// GROMACS sizes its buffer by the force at the cutoff, and so gives a purely repulsive potential none. This one
  /// holds the lightest pair as it closes at four standard deviations of its speed, and fits in half the box.
  void add_pair_list(const Box& box) {
    constexpr double longest_life = 10;
    double mass = Bounds::far;
    for (const SiteType& type : setup_.system.types) mass = type.frozen ? mass : std::min(mass, type.mass);
    const double speed =
        4 * std::sqrt(2 * highest_thermal_energy(setup_, stages_) / (mass * setup_.system.units.kinetic_to_energy));
    const double closing = speed * stage_.timestep.value_or(0);
    const double half_box = std::min({box.edges().x, box.edges().y, box.edges().z}) / 2;
    const double room = (half_box - setup_.forces.cutoff) * (may_shrink() ? 0.5 : 0.99);
    const double life = closing > 0 ? std::min(1 + std::floor(room / closing), longest_life) : 1;
    line("verlet-buffer-tolerance = -1\nnstlist = {}", life);
    line("rlist = {:.12g}", (setup_.forces.cutoff + (life - 1) * closing) * unit_.nm);
  }

  bool may_shrink() const {
    return std::ranges::any_of(stages_, [](const ExportedStage& stage) { return stage.barostat.has_value(); });
  }

  void add_thermostat(const Thermostat& heat) {
    double time = heat.time;
    if (heat.style == Thermostat::Style::nose_hoover) {
      time *= 2 * std::numbers::pi;  // tau-t is a period
      line("tcoupl = nose-hoover\nnh-chain-length = 3");
      notes_.add(
          "the Nosé-Hoover chain of three links needs the integrator md-vv there; tau-t is a period, 2π × `time`");
      expect_warning_if_under(20, time, "the period of the thermostat");
    } else if (heat.style == Thermostat::Style::csvr) {
      line("tcoupl = v-rescale");
    }
    line("nsttcouple = {}", coupling_interval(heat.time));
    line("tc-grps = System\ntau-t = {:.12g}\nref-t = {:.12g}", time * unit_.ps, heat.temperature * unit_.kelvin);
    if (heat.final_temperature && stage_.steps > 0) {
      line("annealing = single\nannealing-npoints = 2");
      line("annealing-time = 0 {:.12g}", static_cast<double>(stage_.steps) * *stage_.timestep * unit_.ps);
      line("annealing-temp = {:.12g} {:.12g}", heat.temperature * unit_.kelvin, *heat.final_temperature * unit_.kelvin);
    }
  }

  void add_barostat(const Barostat& squeeze) {
    const double of_a_liquid = setup_.system.units.reduced() ? 0.05 : 1e-4;
    line("pcoupl = C-rescale\ntau-p = {:.12g}\nref-p = {:.12g}", squeeze.time * unit_.ps, squeeze.pressure * unit_.bar);
    // A scaling stretches rigid bonds there, and the pull that brings them back spoils the pressure for two steps.
    const bool is_rigid = setup_.forces.rigid_bonds && !setup_.system.bonds.empty();
    const int interval = std::max(coupling_interval(squeeze.time), is_rigid ? 3 : 1);
    line("nstpcouple = {}", interval);
    expect_warning_if_under(5 * interval, squeeze.time, "the time of the barostat");
    const double safe_time = 60 * *stage_.timestep * squeeze.compressibility.value_or(of_a_liquid) / of_a_liquid;
    if (is_rigid && squeeze.time < safe_time * (1 - 1e-6)) {
      notes_.add(
          fmt::format("with rigid bonds, a barostat this fast can overshoot there until LINCS fails; give it a `time` "
                      "of {:.7g} or more, or a lower `compressibility`",
                      safe_time));
    }
    line("compressibility = {:.6g}", squeeze.compressibility.value_or(of_a_liquid) / unit_.bar);
  }

  const Setup& setup_;
  const std::vector<ExportedStage>& stages_;
  std::size_t number_;
  const ExportedStage& stage_;
  GromacsUnits unit_;
  ExportNotes& notes_;
  int warnings_ = 0;
};

}  // namespace

void write_gromacs_stages(const std::filesystem::path& folder, const Setup& setup, const Box& box,
                          const std::vector<ExportedStage>& stages, std::uint64_t seed, ExportNotes& notes) {
  for (std::size_t k = 0; k < stages.size(); ++k)
    write_file(folder / parameters_name(k), GromacsStage(setup, box, stages, k, stage_seed(seed, k), notes).text);
}

}  // namespace cetane::detail
