#include "framework/exchange/lammps_externals.hpp"

namespace cetane::detail {

void LammpsExternals::begin_stage(std::size_t number) {
  const ExportedStage& stage = script_.run.stages[number];
  const auto& forces = stage.forces->external;
  const auto has_ended = [&](const auto& fix) {
    return std::ranges::none_of(forces, [&](const auto& force) { return force.get() == fix.first; });
  };
  for (const auto& fix : fixes_) {
    if (has_ended(fix)) script_.line("unfix {}", fix.second);
  }
  std::erase_if(fixes_, has_ended);

  const double duration = static_cast<double>(stage.steps) * stage.timestep.value_or(0);
  for (const auto& force : forces) {
    const bool is_new = std::ranges::none_of(fixes_, [&](const auto& fix) { return fix.first == force.get(); });
    if (const auto* wall = dynamic_cast<const Wall*>(force.get()); wall != nullptr && is_new) {
      fixes_.emplace_back(wall, add_wall(wall->parameters()));
    } else if (const auto* tethers = dynamic_cast<const Tethers*>(force.get())) {
      script_.refusals.add_if(changing_axes(stage, script_.system.box) != AxisFlags{}, number,
                              "barostat or strain with tethers, whose anchors follow the box,",
                              "take it out, or export to GROMACS");
      if (is_new) fixes_.emplace_back(tethers, add_tethers(*tethers));
    } else if (const auto* tip = dynamic_cast<const SphericalTip*>(force.get())) {
      script_.refusals.add_if(!barostats_of(stage).empty(), number, "barostat with a tip", "take the barostat out");
      add_tip(tip->parameters(), duration);
    }
  }
  time_ += duration;
}

std::string LammpsExternals::add_wall(const Wall::Parameters& wall) {
  std::string name = numbered("wall");
  const bool has_force = wall.style != Wall::Style::reflect;
  script_.line("fix {} {} wall/{} {}{} {}{} units box", name,
               script_.group(mobile_sites(script_.system, wall.types), wall.types),
               Wall::style_names[static_cast<std::size_t>(wall.style)], "xyz"[wall.axis], wall.upper ? "hi" : "lo",
               wall.position, has_force ? fmt::format(" {} {} {}", wall.epsilon, wall.sigma, wall.cutoff) : "");
  if (has_force) script_.line("fix_modify {} energy yes", name);
  return name;
}

/// LAMMPS ties a site to where it is, so one that starts away from its anchor goes there for a moment.
std::string LammpsExternals::add_tethers(const Tethers& tethers) {
  const System& system = script_.system;
  const Tethers::Parameters& springs = tethers.parameters();
  std::string name = numbered("tether");
  const std::string group = script_.group(mobile_sites(system, springs.types), springs.types);
  ExportedText there;
  ExportedText back;
  for (SiteIndex site = 0; site < system.size(); ++site) {
    const std::optional<Vec3> stretch = stretch_at_start(tethers, system, site);
    if (!stretch) continue;
    const Vec3 start = system.box.wrap(system.positions[site]);
    const Vec3 anchor = start - *stretch;
    there.line("set atom {} x {} y {} z {}", system.sites[site].id, anchor.x, anchor.y, anchor.z);
    back.line("set atom {} x {} y {} z {}", system.sites[site].id, start.x, start.y, start.z);
  }
  std::string axes;
  for (int axis = 0; axis < 3; ++axis) axes.append(springs.axes[axis] ? 1 : 0, "xyz"[axis]);
  const std::string fix = fmt::format("fix {} {} spring/self {} {}\n", name, group, 2 * springs.stiffness, axes);
  if (there.text.empty()) {
    script_.text += fix;
  } else {
    script_.files[name + ".lammps"].text =
        "# Written by Cetane. The sites go to their anchors, are tied, and come back.\n" + there.text + fix + back.text;
    script_.line("include {}.lammps", name);
  }
  script_.line("fix_modify {} energy yes", name);
  return name;
}

void LammpsExternals::add_tip(const Tip& tip, double duration) {
  // The clock is a sum, and so may miss a stage's end by its rounding.
  const auto within_stage = [&](double time) {
    const double slack = 1e-12 * (time_ + duration);
    return time - time_ < slack ? 0 : time - time_ > duration - slack ? duration : time - time_;
  };
  const double start = within_stage(tip.start_time);
  const double stop = within_stage(tip.stop_time);
  const Vec3 centre = tip.centre + (std::clamp(time_, tip.start_time, tip.stop_time) - tip.start_time) * tip.velocity;
  std::array<std::string, 3> words;
  for (int axis = 0; axis < 3; ++axis) {
    words[axis] = fmt::format("{}", centre[axis]);
    if (tip.velocity[axis] == 0 || start == stop) continue;
    const std::string variable = script_.next_fix_name("tip") + '_' + "xyz"[axis];
    if (stop - start == duration) {
      script_.line("variable {} equal vdisplace({},{})", variable, centre[axis], tip.velocity[axis]);
    } else {
      script_.line("variable {0} equal {1}+({2})*(({3}>{4})*({3}-{4})-({3}>{5})*({3}-{5}))", variable, centre[axis],
                   tip.velocity[axis], "vdisplace(0,1)", start, stop);
    }
    words[axis] = "v_" + variable;
  }
  const std::string name =
      script_.fix("tip", script_.group(mobile_sites(script_.system), {}),
                  fmt::format("indent {} sphere {} {} units box", tip.stiffness, fmt::join(words, " "), tip.radius));
  script_.line("fix_modify {} energy yes", name);
}

}  // namespace cetane::detail
