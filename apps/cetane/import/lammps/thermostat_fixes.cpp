// The fixes that heat or damp sites without moving them.
#include "apps/cetane/import/lammps/fixes.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

/// `Tstart Tstop`, where a variable for the first stands for both.
class Target {
 public:
  explicit Target(Arguments& arguments) : start_(arguments) {
    if (start_.is_variable()) {
      arguments.skip(1);
    } else {
      stop_ = arguments.number();
    }
  }
  Linear over(Script& script) const {
    return start_.is_variable() ? start_.over({script}) : ramped(script, start_.value({script}), stop_);
  }

 private:
  Quantity start_;
  double stop_ = 0;
};

void take_seed(Script& script, Arguments& arguments) {
  const auto seed = parse_integer(arguments.any());
  if (seed && *seed > 0 && !script.study.seed) script.study.seed = *seed;
}

/// One thermostat for each time that the sites' types have.
template <class TimeOf>
void add_friction(const Acting& acting, Linear temperature, TimeOf time_of) {
  const Atoms& atoms = acting.script.atoms();
  const auto time_at = [&](SiteIndex site) { return time_of(atoms.system.sites[site].type); };
  for (SiteSet left = acting.sites->first; left.any();) {
    const double time = time_at(static_cast<SiteIndex>(left.find_first()));
    if (!(time > 0)) refuse("its friction is not positive; correct it");
    const SiteSet alike = left & atoms.where([&](SiteIndex site) { return time_at(site) == time; });
    left -= alike;
    if (std::isinf(time)) continue;
    Plan& plan = acting.plan;
    add_thermostat({acting.script, acting.fix, acting.script.select(alike, ""), plan}, Thermostat::Style::langevin,
                   temperature, time, "");
    const On<Thermostat>& added = plan.run.thermostats.back();
    ForceChange change{added.origin, added.sites, ForceChange::Kind::friction, {}, plan.run.thermostats.size() - 1};
    for (int axis = 0; axis < 3; ++axis) {
      if (added.settings.axes[axis]) change.values[axis] = 0;
    }
    plan.changes.push_back(change);
  }
}

void read_type_factor(Script& script, Arguments& arguments, std::map<int, double>& factors) {
  const auto type = static_cast<int>(script.atoms().types(site_types, arguments.word()).first) - 1;
  factors[type] = arguments.number();
}

double factor_of(const std::map<int, double>& factors, int type) {
  return factors.contains(type) ? factors.at(type) : 1;
}

}  // namespace

void add_thermostat(const Acting& acting, Thermostat::Style style, Linear temperature, double time,
                    const std::string& measured) {
  Script& script = acting.script;
  const Thermometer taken = thermometer(script, acting.fix.temperature, measured);
  Thermostat made{.style = style, .temperature = without_rounding(temperature.first), .time = time, .axes = taken.axes};
  if (!temperature.is_constant()) made.final_temperature = without_rounding(temperature.last);
  if (made.axes != Axes{}) thermostat(made);  // refuses wrong values here, where their line is known
  const bool scales = style != Thermostat::Style::langevin;
  acting.plan.baths.push_back({acting.plan.run.thermostats.size(),
                               scales ? script.select(script.atoms().group(taken.group), taken.group) : nullptr,
                               taken.flows});
  acting.plan.run.thermostats.push_back({made, acting.sites, acting.fix.origin});
}

FixAction fixes::langevin(Script& script, Arguments& arguments, Fix& /*fix*/) {
  const Target target(arguments);
  const double time = arguments.positive();
  take_seed(script, arguments);
  std::map<int, double> factors;
  bool has_no_net_noise = false;
  while (!arguments.empty()) {
    const std::string_view key = arguments.one_of({"scale", "zero", "tally", "gjf", "omega", "angmom"});
    if (key == "scale") read_type_factor(script, arguments, factors);
    if (key == "zero") has_no_net_noise = arguments.yes_or_no();
    if (key == "tally" || key == "gjf") arguments.skip(1);
    if (key == "omega" || key == "angmom") arguments.choice({"no"});
  }
  return [=](const Acting& acting) {
    add_friction(acting, target.over(acting.script), [&](int type) { return time * factor_of(factors, type); });
    Report& report = acting.script.report;
    report.replace(acting.fix.origin,
                   "Cetane's Langevin thermostat has the same friction and temperature, and other random numbers");
    if (!has_no_net_noise) return;
    // Often enough that the noise has no time to move the centre of mass.
    const auto every = static_cast<std::int64_t>(std::clamp(time / acting.script.timestep / 20, 1.0, 100.0));
    acting.plan.run.drift_removals.push_back({{.every = every}, acting.sites, acting.fix.origin});
    report.replace(acting.fix.origin, "for `zero yes`, the centre of mass is stopped now and then");
  };
}

FixAction fixes::viscous(Script& script, Arguments& arguments, Fix& /*fix*/) {
  const double drag = arguments.number();
  std::map<int, double> factors;
  while (arguments.take("scale")) read_type_factor(script, arguments, factors);
  return [=](const Acting& acting) {
    const System& system = acting.script.atoms().system;
    add_friction(acting, {}, [&](int type) {
      return system.types[type].mass * system.units.kinetic_to_energy / (drag * factor_of(factors, type));
    });
    acting.script.report.replace(acting.fix.origin,
                                 "the same friction comes from a Langevin thermostat at zero temperature");
  };
}

FixAction fixes::temp_rescale(Script& /*script*/, Arguments& arguments, Fix& /*fix*/) {
  const auto interval = static_cast<double>(arguments.integer(1));
  const Target target(arguments);
  const double window = arguments.number();
  const double fraction = arguments.positive();
  return [=](const Acting& acting) {
    Script& script = acting.script;
    const std::int64_t steps = interval_in_stage(acting, std::llround(std::clamp(interval / fraction, 1.0, 1e15)));
    add_thermostat(acting, Thermostat::Style::rescale, target.over(script),
                   without_rounding(static_cast<double>(steps) * script.timestep), acting.fix.group);
    script.report.replace(
        acting.fix.origin,
        window == 0 && fraction == 1
            ? "Cetane's `rescale` counts the freedoms of what really moves, and leaves a free drift alone"
            : "Cetane's `rescale` goes all the way to the temperature, with no window, and as much more seldom as the "
              "fraction is small");
  };
}

FixAction fixes::temp_relax(Script& script, Arguments& arguments, Fix& fix) {
  const Target target(arguments);
  const double time = arguments.positive();
  const bool is_berendsen = style_of(fix) == "temp/berendsen";
  const bool is_local = style_of(fix) == "temp/csld";
  if (!is_berendsen) take_seed(script, arguments);
  return [=](const Acting& acting) {
    add_thermostat(acting, is_local ? Thermostat::Style::langevin : Thermostat::Style::csvr, target.over(acting.script),
                   time, acting.fix.group);
    acting.script.report.replace(
        acting.fix.origin, is_berendsen ? "`csvr` relaxes in the same time, and adds the noise that makes it canonical"
                                        : "Cetane's thermostat of that kind has other random numbers");
  };
}

}  // namespace cetane::app::lammps
