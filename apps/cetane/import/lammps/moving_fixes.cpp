// The fixes that move sites, or hold their motion in.
#include "apps/cetane/import/lammps/fixes.hpp"

namespace cetane::app::lammps {
namespace {

using Paths = std::array<std::optional<Motion>, 3>;

void integrate(const Acting& acting, const Paths& paths = {}) {
  acting.plan.integrators.push_back({acting.fix.origin, acting.sites, paths});
}

Motion steady(double velocity) { return {.is_guided = true, .velocity = velocity}; }

std::array<std::optional<double>, 3> numbers_or_nulls(Arguments& arguments) {
  return {arguments.number_or_null(), arguments.number_or_null(), arguments.number_or_null()};
}

Vec3 trailing_units(const Script& script, Arguments& arguments) {
  return arguments.take("units") ? length_units(script, arguments) : script.lattice;
}

/// LAMMPS finds the time since a `fix move` as the steps since then, times the present timestep.
class MoveClock {
 public:
  explicit MoveClock(const Script& script)
      : time_(script.elapsed_time), steps_(script.elapsed_steps), jumps_(script.step_jumps) {}

  double elapsed(const Script& script) const { return script.elapsed_time - time_; }

  void require_steady(const Acting& acting) const {
    const Script& script = acting.script;
    const double theirs = static_cast<double>(script.elapsed_steps - steps_) * script.timestep;
    if (acting.plan.run.stage.steps == 0 ||
        (script.step_jumps == jumps_ && std::abs(theirs - elapsed(script)) <= 1e-9 * theirs))
      return;
    refuse(
        "a later minimize, reset_timestep or timestep makes its sites jump in LAMMPS, which Cetane does not do; give "
        "the fix anew after that");
  }

 private:
  double time_;
  std::int64_t steps_;
  int jumps_;
};

FixAction move_linear(Script& script, Arguments& arguments, Fix& fix) {
  const auto velocities = numbers_or_nulls(arguments);
  const Vec3 unit = trailing_units(script, arguments);
  Paths paths;
  for (int axis = 0; axis < 3; ++axis) {
    if (const auto& velocity = velocities[axis]) paths[axis] = steady(unit[axis] * *velocity);
    fix.places[axis] = paths[axis].has_value();
  }
  const bool moves = std::ranges::any_of(velocities, [](const auto& velocity) { return velocity.value_or(0) != 0; });
  return [=, clock = MoveClock(script)](const Acting& acting) {
    integrate(acting, paths);
    if (moves) clock.require_steady(acting);
  };
}

FixAction move_wiggle(Script& script, Arguments& arguments, Fix& fix) {
  const auto amplitudes = numbers_or_nulls(arguments);
  const double period = arguments.positive();
  for (int axis = 0; axis < 3; ++axis) fix.places[axis] = amplitudes[axis].has_value();
  return [=, unit = trailing_units(script, arguments), clock = MoveClock(script)](const Acting& acting) {
    clock.require_steady(acting);
    const double halves = 2 * clock.elapsed(acting.script) / period;
    if (std::abs(halves - std::round(halves)) > 1e-9 * std::max(halves, 1.0))
      refuse("a run begins in mid-swing, and Cetane's swing begins with its stage; give each run whole half periods");
    const double sign = std::fmod(std::round(halves), 2) == 0 ? 1 : -1;
    Paths paths;
    for (int axis = 0; axis < 3; ++axis) {
      const auto& amplitude = amplitudes[axis];
      if (!amplitude) continue;
      Motion motion = steady(0);
      motion.amplitude = sign * unit[axis] * *amplitude;
      motion.period = *amplitude == 0 ? 0 : period;
      paths[axis] = motion;
    }
    integrate(acting, paths);
  };
}

/// Three displacements from where the fix found the sites, and three velocities.
FixAction move_variable(Script& script, Arguments& arguments, Fix& fix) {
  std::array<std::optional<Quantity>, 6> given;
  for (auto& quantity : given) quantity = Quantity::or_null(arguments);
  trailing_units(script, arguments);
  for (int axis = 0; axis < 3; ++axis) fix.places[axis] = given[axis].has_value();
  return [given, reached = Vec3{}](const Acting& acting) mutable {
    const double time = static_cast<double>(acting.plan.run.stage.steps) * acting.script.timestep;
    Paths paths;
    for (int axis = 0; axis < 3; ++axis) {
      if (const auto& displacement = given[axis]) {
        const Linear way = displacement->over({acting.script});
        if (std::abs(way.first - reached[axis]) > 1e-9 * std::abs(way.last - way.first) && time > 0)
          refuse("its displacement jumps as a run begins; let it go on from where it was, or give the fix anew");
        if (time > 0) reached[axis] = way.last;
        paths[axis] = steady(time > 0 ? without_rounding((way.last - way.first) / time) : 0);
      } else if (const auto& velocity = given[axis + 3]) {
        paths[axis] = steady(velocity->value({acting.script}));
      }
    }
    integrate(acting, paths);
  };
}

}  // namespace

FixAction fixes::nve(Script& /*script*/, Arguments& /*arguments*/, Fix& /*fix*/) {
  return [](const Acting& acting) { integrate(acting); };
}

FixAction fixes::nve_limit(Script& /*script*/, Arguments& arguments, Fix& /*fix*/) {
  return [distance = arguments.positive()](const Acting& acting) {
    integrate(acting);
    acting.plan.run.limits.push_back({{distance}, acting.sites, acting.fix.origin});
  };
}

FixAction fixes::nve_noforce(Script& /*script*/, Arguments& /*arguments*/, Fix& /*fix*/) {
  return [](const Acting& acting) {
    integrate(acting);
    acting.plan.integrators.back().feels_forces = false;
  };
}

FixAction fixes::move(Script& script, Arguments& arguments, Fix& fix) {
  return std::array{move_linear, move_wiggle, move_variable}[arguments.choice({"linear", "wiggle", "variable"})](
      script, arguments, fix);
}

FixAction fixes::momentum(Script& /*script*/, Arguments& arguments, Fix& /*fix*/) {
  DriftRemoval removal{.every = arguments.integer(1), .axes = {}};
  while (!arguments.empty()) {
    const std::string_view key = arguments.one_of({"linear", "angular", "rescale"});
    for (int axis = 0; axis < 3 && key == "linear"; ++axis) removal.axes[axis] = arguments.integer(0, 1) == 1;
    removal.rotation = removal.rotation || key == "angular";
    removal.keeps_energy = removal.keeps_energy || key == "rescale";
  }
  return [removal](const Acting& acting) {
    if (removal.axes == Axes{} && !removal.rotation) return;
    DriftRemoval now = removal;
    now.every = interval_in_stage(acting, removal.every);
    acting.plan.run.drift_removals.push_back({now, acting.sites, acting.fix.origin});
  };
}

FixAction fixes::recenter(Script& /*script*/, Arguments& arguments, Fix& fix) {
  arguments.skip(3);
  std::string shifted = fix.group;
  while (!arguments.empty()) {
    const bool is_shift = arguments.choice({"units", "shift"}) == 1;
    const std::string value = arguments.word();
    if (is_shift) shifted = value;
  }
  return [shifted](const Acting& acting) {
    if (!acting.script.atoms().group(shifted).all())
      refuse("it moves some sites against the others, which Cetane does not do; use `fix momentum`");
    acting.plan.recentrings.push_back(acting.fix.origin);
  };
}

FixAction fixes::enforce2d(Script& script, Arguments& /*arguments*/, Fix& /*fix*/) {
  if (script.dimensions != 2) refuse("the system has three dimensions; give `dimension 2`");
  return {};
}

}  // namespace cetane::app::lammps
