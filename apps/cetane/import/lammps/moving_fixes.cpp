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

FixAction move_linear(Script& script, Arguments& arguments) {
  const auto velocities = numbers_or_nulls(arguments);
  const Vec3 unit = trailing_units(script, arguments);
  Paths paths;
  for (int axis = 0; axis < 3; ++axis) {
    if (const auto& velocity = velocities[axis]) paths[axis] = steady(unit[axis] * *velocity);
  }
  return [paths](const Acting& acting) { integrate(acting, paths); };
}

FixAction move_wiggle(Script& script, Arguments& arguments) {
  const auto amplitudes = numbers_or_nulls(arguments);
  const double period = arguments.positive();
  return [=, unit = trailing_units(script, arguments), begun = script.elapsed_time](const Acting& acting) {
    const double halves = 2 * (acting.script.elapsed_time - begun) / period;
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
FixAction move_variable(Script& script, Arguments& arguments) {
  std::array<std::optional<Quantity>, 6> given;
  for (auto& quantity : given) quantity = Quantity::or_null(arguments);
  trailing_units(script, arguments);
  return [given, reached = Vec3{}](const Acting& acting) mutable {
    const double time = static_cast<double>(acting.plan.run.stage.steps) * acting.script.timestep;
    Paths paths;
    for (int axis = 0; axis < 3; ++axis) {
      if (const auto& displacement = given[axis]) {
        const Linear way = displacement->over({acting.script});
        if (std::abs(way.first - reached[axis]) > 1e-9 * std::abs(way.last - way.first) && time > 0)
          refuse("its displacement jumps as a run begins; let it go on from where it was, or give the fix anew");
        if (time > 0) reached[axis] = way.last;
        paths[axis] = steady(time > 0 ? (way.last - way.first) / time : 0);
      } else if (const auto& velocity = given[axis + 3]) {
        paths[axis] = steady(velocity->value({acting.script}));
      }
    }
    integrate(acting, paths);
  };
}

/// The lists after `b`, `a`, `t` and `m`.
std::map<char, std::vector<double>> read_shake_lists(Script& script, Arguments& arguments) {
  std::map<char, std::vector<double>> lists;
  while (is_one_of(arguments.peek(), "b a t m")) {
    const char key = arguments.word()[0];
    const TypeKind kind = key == 'b' ? bond_types : key == 'a' ? angle_types : site_types;
    while (!arguments.empty() && !is_one_of(arguments.peek(), "b a t m mol kbond")) {
      lists[key].push_back(key == 'm' ? arguments.number()
                                      : static_cast<double>(script.atoms().types(kind, arguments.word()).first - 1));
    }
  }
  while (arguments.take("mol") || arguments.take("kbond")) arguments.skip(1);
  return lists;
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

FixAction fixes::move(Script& script, Arguments& arguments, Fix& /*fix*/) {
  return std::array{move_linear, move_wiggle, move_variable}[arguments.choice({"linear", "wiggle", "variable"})](
      script, arguments);
}

FixAction fixes::momentum(Script& /*script*/, Arguments& arguments, Fix& /*fix*/) {
  DriftRemoval removal{.every = arguments.integer(1), .axes = {}};
  while (!arguments.empty()) {
    const int key = arguments.choice({"linear", "angular", "rescale"});
    for (int axis = 0; axis < 3 && key == 0; ++axis) removal.axes[axis] = arguments.integer(0, 1) == 1;
    removal.rotation = removal.rotation || key == 1;
    removal.keeps_energy = removal.keeps_energy || key == 2;
  }
  return [removal](const Acting& acting) {
    if (removal.axes == Axes{} && !removal.rotation) return;
    if (acting.script.step.value_or(1) % removal.every != 0)
      acting.script.report.replace(acting.fix.origin, "its interval counts from the start of each stage");
    acting.plan.run.drift_removals.push_back({removal, acting.sites, acting.fix.origin});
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

FixAction fixes::shake(Script& script, Arguments& arguments, Fix& fix) {
  arguments.skip(3);
  fix.holds_bonds = true;
  return [lists = read_shake_lists(script, arguments)](const Acting& acting) mutable {
    const System& system = acting.script.atoms().system;
    const auto has = [&](char key, double value) {
      constexpr double mass_tolerance = 0.1;  // LAMMPS's
      return std::ranges::any_of(lists[key], [&](double listed) { return std::abs(listed - value) <= mass_tolerance; });
    };
    const auto is_in_group = [&](SiteIndex site) { return acting.sites->first[site]; };
    const auto is_listed = [&](SiteIndex site) {
      return has('t', system.sites[site].type) || has('m', system.type_of(site).mass);
    };
    for (const Angle& angle : system.angles) {
      if (has('a', angle.type) && std::ranges::all_of(angle.sites, is_in_group))
        refuse("it holds angles rigid, as in rigid water, which Cetane does not do; use flexible ones");
    }
    acting.plan.rigid_bonds.resize(system.bonds.size());
    for (std::size_t k = 0; k < system.bonds.size(); ++k) {
      const Bond& bond = system.bonds[k];
      if (!std::ranges::all_of(bond.sites, is_in_group) ||
          !(has('b', bond.type) || std::ranges::any_of(bond.sites, is_listed)))
        continue;
      acting.plan.rigid_bonds.set(k);
      acting.plan.run.rigid_bonds = acting.fix.origin;
    }
  };
}

}  // namespace cetane::app::lammps
