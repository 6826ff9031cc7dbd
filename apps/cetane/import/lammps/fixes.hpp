// The fixes that bear on the dynamics, by the file that has each. fixes.cpp has the table of all.
#pragma once

#include "apps/cetane/import/lammps/commands.hpp"

namespace cetane::app::lammps {

/// Reads the words after the style, and gives what the fix does in each run. It may set the flags of `fix`.
using FixReader = FixAction(Script& script, Arguments& arguments, Fix& fix);

namespace fixes {

// moving_fixes.cpp
FixReader nve, nve_limit, nve_noforce, move, momentum, recenter, enforce2d;
// shake.cpp
FixReader shake;
// force_fixes.cpp
FixReader setforce, addforce, aveforce, lineforce, planeforce, gravity, efield, adapt;
// external_fixes.cpp
FixReader wall, wall_region, spring_self, indent;
// thermostat_fixes.cpp
FixReader langevin, viscous, temp_rescale, temp_relax;
// box_fixes.cpp
FixReader nose_hoover, press_berendsen, deform;

}  // namespace fixes

/// What a temperature is taken from.
struct Thermometer {
  std::string group;
  Axes axes{true, true, true};
  Axes flows{};  ///< along which the sites' flow is taken off first
  double extra_freedoms = 0;
};
/// Of a compute, or with no name of the group itself.
Thermometer thermometer(Script& script, const std::string& compute, const std::string& group);

/// `temperature` is as the run begins and ends. `measured` is the group that a scaling thermostat looks at by default.
void add_thermostat(const Acting& acting, Thermostat::Style style, Linear temperature, double time,
                    const std::string& measured);

/// LAMMPS counts a fix's interval from step 0, and Cetane from the stage's start. This one comes nearest in this run.
std::int64_t interval_in_stage(const Acting& acting, std::int64_t interval);

/// The style, from "fix STYLE".
inline std::string_view style_of(const Fix& fix) { return std::string_view(fix.origin.name).substr(4); }

}  // namespace cetane::app::lammps
