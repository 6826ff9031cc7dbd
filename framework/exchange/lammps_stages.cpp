#include "framework/exchange/lammps_stages.hpp"

#include "cetane/maths.hpp"
#include "framework/exchange/export_measures.hpp"

namespace cetane::detail {
namespace {

/// One stage. It removes its fixes when it ends.
class LammpsStage : public ExportedText {
 public:
  LammpsStage(const Setup& setup, const ExportedStage& stage, std::uint64_t seed, ExportNotes& notes)
      : setup_(setup), stage_(stage), seed_(seed), conserving_(conserving_axes(setup, stage)), notes_(notes) {
    line("compute_modify heat extra/dof {}", conserving_);
    stage.timestep ? add_dynamics() : add_minimisation();
    for (const std::string_view name : fixes_) line("unfix {}", name);
  }

 private:
  void fix(std::string_view name, std::string_view words) {
    line("fix {} {}", name, words);
    fixes_.push_back(name);
  }

  /// It must follow every fix that adds a force.
  void keep_to_plane() {
    if (setup_.system.box.dimensions == 2) fix("flat", "all enforce2d");
  }

  void add_minimisation() {
    if (has_frozen_sites(setup_.system)) fix("hold", "frozen setforce 0 0 0");
    keep_to_plane();
    // LAMMPS judges by the length of the vector of all forces.
    const double tolerance =
        ending_force(setup_, stage_) * std::sqrt(static_cast<double>(mobile_site_count(setup_.system)));
    line("minimize 0 {:.12g} {} {}", tolerance, stage_.steps, std::min<std::int64_t>(10 * stage_.steps, INT32_MAX));
    notes_.add("a minimisation goes by conjugate gradients there, and may find another minimum");
  }

  void add_dynamics() {
    line("timestep {}", *stage_.timestep);
    const auto& heat = stage_.thermostat;
    if (heat && heat->style == Thermostat::Style::nose_hoover) {
      fix("move", fmt::format("mobile {} temp {} {}{}", stage_.barostat ? "npt" : "nvt", ramp(' '), heat->time,
                              pressure_words()));
      line("fix_modify move temp {}", scaled_temperature());
    } else {
      fix("move", stage_.barostat ? "mobile nph" + pressure_words() : "mobile nve");
      if (heat) add_bath(*heat);
    }
    keep_to_plane();
    line("run {}", stage_.steps);
  }

  std::string ramp(char separator) const {
    const Thermostat& heat = *stage_.thermostat;
    return fmt::format("{}{}{}", heat.temperature, separator, heat.final_temperature.value_or(heat.temperature));
  }

  /// The compute whose velocities a thermostat scales: those about the centre of mass, where that is free.
  std::string_view scaled_temperature() {
    if (conserving_ == setup_.system.box.dimensions) return "about_centre";
    if (conserving_ > 0 && drifts(setup_.system))
      notes_.add("the system drifts along its walls, and the thermostat counts that motion as heat there");
    return "heat";
  }

  std::string pressure_words() {
    if (!stage_.barostat) return "";
    notes_.add(
        "the barostat becomes Nosé-Hoover's, with `time` as its damping time and no use for a compressibility; with a "
        "thermostat it samples the same ensemble");
    std::string words = fmt::format(" iso {0} {0} {1}", stage_.barostat->pressure, stage_.barostat->time);
    // The piston has a thermostat of its own, which would keep the temperature that the stage began with.
    const auto& heat = stage_.thermostat;
    if (heat && heat->style == Thermostat::Style::nose_hoover) return words;
    const double temperature = heat ? heat->final_temperature.value_or(heat->temperature) : 0;
    return temperature > 0 ? fmt::format("{} ptemp {}", words, temperature) : words + " pchain 0";
  }

  void add_bath(const Thermostat& heat) {
    if (heat.style == Thermostat::Style::langevin)
      return fix("bath", fmt::format("mobile langevin {} {} {}", ramp(' '), heat.time, seed_));
    const double steps = heat.time / *stage_.timestep;
    if (heat.style == Thermostat::Style::rescale) {
      const std::int64_t interval = std::llround(std::clamp(steps, 1.0, 1.0 * INT32_MAX));
      fix("bath", fmt::format("mobile temp/rescale {} {} 0 1", interval, ramp(' ')));
    } else {
      add_stochastic_rescaling(heat, static_cast<int>(std::clamp(steps / 20, 1.0, 20.0)));
    }
    line("fix_modify bath temp {}", scaled_temperature());
  }

  /// `temp/csvr` is in a package that many builds lack, Debian's among them. So a variable draws the next temperature
  /// by Bussi, Donadio and Parrinello's rule, with Wilson and Hilferty's cube of a normal variate for χ².
  void add_stochastic_rescaling(const Thermostat& heat, int interval) {
    const double freedoms =
        static_cast<double>(setup_.system.box.dimensions * mobile_site_count(setup_.system)) - conserving_;
    const double kept = maths::exp(-interval * *stage_.timestep / heat.time);
    const double spread = 2 / (9 * std::max(freedoms - 1, 1.0));
    line("# Stochastic velocity rescaling. With the EXTRA-FIX package, this is: fix bath mobile temp/csvr {} {} {}",
         ramp(' '), heat.time, seed_);
    line("variable noise equal {:.12g}*ramp({})", (1 - kept) / freedoms, ramp(','));
    line("variable chi2 equal {}*abs(normal({:.12g},{:.12g},{}))^3", freedoms - 1, 1 - spread, std::sqrt(spread),
         seed_);
    line("variable drawn equal (sqrt({:.12g}*c_{})+sqrt(v_noise)*normal(0,1,{}))^2+v_noise*v_chi2", kept,
         scaled_temperature(), seed_);
    fix("bath", fmt::format("mobile temp/rescale {} v_drawn 0 0 1", interval));
  }

  const Setup& setup_;
  const ExportedStage& stage_;
  std::uint64_t seed_;
  int conserving_;
  ExportNotes& notes_;
  std::vector<std::string_view> fixes_;
};

}  // namespace

std::string lammps_stages(const Setup& setup, const std::vector<ExportedStage>& stages, std::uint64_t seed,
                          ExportNotes& notes) {
  ExportedText script;
  script.line("compute heat mobile temp\ncompute about_centre mobile temp/com");
  script.line("thermo_style custom step time temp pe ke etotal press");
  script.line("thermo_modify norm no temp heat format float %.12g\nthermo 1000");
  if (stages.empty()) script.line("compute_modify heat extra/dof {}\nrun 0", conserving_axes(setup, {}));
  std::int64_t step = 0;
  for (std::size_t k = 0; k < stages.size(); ++k) {
    script.text +=
        fmt::format("\n# Stage {}\n", k + 1) + LammpsStage(setup, stages[k], stage_seed(seed, k), notes).text;
    if (stages[k].timestep) {
      step += stages[k].steps;
    } else {
      script.line("reset_timestep {}", step);  // LAMMPS counts a minimisation's iterations as steps
    }
  }
  return script.text;
}

}  // namespace cetane::detail
