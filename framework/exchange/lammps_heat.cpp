#include "framework/exchange/lammps_heat.hpp"

#include "cetane/constraints.hpp"
#include "cetane/maths.hpp"

namespace cetane::detail {
namespace {

std::string temperature_ends(const Thermostat& bath, char separator = ' ') {
  return fmt::format("{}{}{}", bath.temperature, separator, bath.final_temperature.value_or(bath.temperature));
}

/// As one temperature, from which the motions that the parts lack are taken off. That is exact where those are zero.
LammpsTemperature as_one_temperature(const std::vector<LammpsTemperature>& parts) {
  LammpsTemperature whole{parts[0].motion};
  double freedoms = 0;
  for (const LammpsTemperature& part : parts) {
    whole.motion.sites = joined(whole.motion.sites, part.motion.sites);
    for (int axis = 0; axis < 3; ++axis) whole.motion.axes[axis] = whole.motion.axes[axis] || part.motion.axes[axis];
    freedoms += part.freedoms();
  }
  whole.lost_freedoms = whole.freedoms() - freedoms;
  return whole;
}

}  // namespace

LammpsHeat::LammpsHeat(LammpsScript& script, std::size_t number)
    : script_(script),
      system_(script.system),
      number_(number),
      stage_(script.run.stages[number]),
      conserving_(conserving_axes(system_, stage_)) {}

std::vector<LammpsTemperature> LammpsHeat::temperatures_of(const std::vector<int>& types, AxisFlags axes) const {
  std::vector<LammpsTemperature> parts;
  const AxisFlags conserved{axes[0] && conserving_[0], axes[1] && conserving_[1], axes[2] && conserving_[2]};
  for (const SitesAlong& part : unguided_parts(system_, stage_, types, axes)) {
    const double share = static_cast<double>(count_set(part.sites)) / static_cast<double>(system_.size());
    parts.push_back({part, share * static_cast<double>(count_set(conserved))});
  }
  if (parts.size() <= 1) return parts;
  const auto keeps_still = [&](const Guide& guide) {
    const bool shares_axis = (guide.axes[0] && axes[0]) || (guide.axes[1] && axes[1]) || (guide.axes[2] && axes[2]);
    const auto shares_sites = [&](const LammpsTemperature& part) {
      return overlap(part.motion.sites, mobile_sites(system_, guide.types));
    };
    return only_holds(guide, stage_) || !shares_axis || std::ranges::none_of(parts, shares_sites);
  };
  if (std::ranges::all_of(stage_.guides, keeps_still)) return {as_one_temperature(parts)};
  return parts;
}

std::string LammpsHeat::whole_temperature() {
  const std::vector<LammpsTemperature> parts = temperatures_of({}, {true, true, true});
  if (parts.empty()) return script_.temperature({{mobile_sites(system_), axes_in(system_.box)}}, {});
  if (parts.size() > 1)
    script_.notes.add("the temperature that LAMMPS prints counts the motion of sites that are guided along some axes");
  return script_.temperature(as_one_temperature(parts), {});
}

std::vector<LammpsTemperature> LammpsHeat::scaled_by(const Thermostat& bath) {
  std::vector<LammpsTemperature> parts = temperatures_of(bath.types, bath.axes);
  if (parts.size() > 1) script_.notes.add("sites that are guided along some axes get a thermostat of their own there");
  const bool leaves_drift =
      (bath.axes[0] && conserving_[0]) || (bath.axes[1] && conserving_[1]) || (bath.axes[2] && conserving_[2]);
  if (conserving_ == axes_in(system_.box) && axes_in(system_.box, bath.axes) == conserving_) {
    parts[0].is_about_centre = true;
  } else if (leaves_drift && may_drift(script_.run, number_)) {
    script_.notes.add("if the system drifts as a whole, the thermostat counts that motion as heat there");
  }
  return parts;
}

void LammpsHeat::change_velocities(const NewVelocities& change) {
  using Way = NewVelocities::Way;
  if (change.way == Way::set || change.way == Way::add) {
    const std::string group = script_.group(mobile_sites(system_, change.types), change.types);
    if (change.way == Way::set)
      return script_.line("velocity {} set {} units box", group, values_or_null(change.velocity, change.axes));
    return script_.line("velocity {} set {} sum yes units box", group,
                        values_or_null(change.velocity, {true, true, true}));
  }
  const std::vector<LammpsTemperature> parts = temperatures_of(change.types, change.axes);
  if (parts.size() > 1)
    script_.notes.add("sites that are guided along some axes are brought to a temperature apart from the others there");
  for (const LammpsTemperature& part : parts) {
    const std::string group = script_.group(part.motion.sites, change.types, "unguided");
    if (change.temperature == 0) {
      script_.line("velocity {} set {} units box", group, values_or_null({}, part.motion.axes));
      continue;
    }
    const bool is_partial = part.motion.axes != axes_in(system_.box);
    const std::string measure = "temp " + script_.temperature(part, change.types) + (is_partial ? " bias yes" : "");
    if (change.way == Way::draw) {
      script_.line("velocity {} create {} {} dist gaussian mom {} {}", group, change.temperature, script_.next_seed(),
                   count_set(part.motion.sites) > 1 ? "yes" : "no", measure);
      set_guided_velocities();
    }
    // LAMMPS draws along all axes at the temperature, and then drops some.
    if (change.way == Way::scale || is_partial || !stage_.guides.empty())
      script_.line("velocity {} scale {} {}", group, change.temperature, measure);
  }
}

void LammpsHeat::set_guided_velocities() {
  for (const Guide& guide : stage_.guides) {
    if (!guide.velocity) continue;
    script_.line("velocity {} set {} units box", script_.group(mobile_sites(system_, guide.types), guide.types),
                 values_or_null(*guide.velocity, guide.axes));
  }
}

void LammpsHeat::change_velocities() {
  if (!stage_.timestep) return;
  for (const NewVelocities& change : stage_.velocities) {
    if (change.way == NewVelocities::Way::scale) set_guided_velocities();
    change_velocities(change);
  }
  for (const DriftRemoval& removal : stage_.drift_removals) {
    if (removal.every == 0) remove_drift(removal);
  }
  set_guided_velocities();
}

void LammpsHeat::remove_drift() {
  for (const DriftRemoval& removal : stage_.drift_removals) {
    if (removal.every > 0) remove_drift(removal);
  }
}

void LammpsHeat::remove_drift(const DriftRemoval& removal) {
  const std::vector<SitesAlong> parts = unguided_parts(system_, stage_, removal.types, {true, true, true});
  const bool is_unguided = parts.size() == 1 && parts[0].axes == axes_in(system_.box) &&
                           parts[0].sites == mobile_sites(system_, removal.types);
  script_.refusals.add_if(!is_unguided && (removal.rotation || removal.keeps_energy), number_,
                          "momentum with `rotation` or `keep_energy` on guided sites",
                          "leave those out of its `types`");
  script_.refusals.add_if(removal.every == 0 && removal.keeps_energy, number_,
                          "momentum with `keep_energy`, only once,", "take out `keep_energy`");
  // Along each axis, the sites that no guide takes are stopped together.
  std::map<SiteFlags, AxisFlags> bodies;
  for (int axis = 0; axis < 3; ++axis) {
    AxisFlags along{};
    along[axis] = removal.axes[axis];
    for (const SitesAlong& part : unguided_parts(system_, stage_, removal.types, along))
      bodies[part.sites][axis] = true;
  }
  for (const auto& [sites, axes] : bodies) {
    const std::string group = script_.group(sites, removal.types, "unguided");
    if (removal.every > 0) {
      note_phase(removal.every);
      script_.fix("drift", group,
                  fmt::format("momentum {} linear {:d}{}{}", std::min<std::int64_t>(removal.every, INT32_MAX),
                              fmt::join(axes, " "), removal.rotation ? " angular" : "",
                              removal.keeps_energy ? " rescale" : ""));
      continue;
    }
    std::array<std::string, 3> back;
    for (int axis = 0; axis < 3; ++axis)
      back[axis] = axes[axis] ? fmt::format("$(-vcm({},{}))", group, "xyz"[axis]) : "0";
    axes == axes_in(system_.box) ? script_.line("velocity {} zero linear", group)
                                 : script_.line("velocity {} set {} sum yes units box", group, fmt::join(back, " "));
    if (removal.rotation) script_.line("velocity {} zero angular", group);
  }
}

void LammpsHeat::note_phase(std::int64_t interval) {
  std::int64_t phase = 0;
  for (std::size_t k = 0; k < number_; ++k)
    phase = (phase + (script_.run.stages[k].timestep ? script_.run.stages[k].steps % interval : 0)) % interval;
  if (phase != 0)
    script_.notes.add("what acts every so many steps counts them from the run's start there, not the stage's");
}

std::string LammpsHeat::chain_words(const Thermostat& bath) {
  return fmt::format("temp {} {}", temperature_ends(bath), bath.time);
}

void LammpsHeat::add_langevin(const SitesAlong& motion, const Thermostat& bath, std::string_view role) {
  const bool is_partial = motion.axes != axes_in(system_.box);
  const std::string measure = is_partial ? script_.temperature({motion}, bath.types) : "";
  const std::string name =
      script_.fix(role, script_.group(motion.sites, bath.types, "unguided"),
                  fmt::format("langevin {} {} {}", temperature_ends(bath), bath.time, script_.next_seed()));
  if (is_partial) script_.line("fix_modify {} temp {}", name, measure);
}

void LammpsHeat::add_thermostat(const Thermostat& bath) {
  if (bath.style == Thermostat::Style::langevin) {
    for (const SitesAlong& part : unguided_parts(system_, stage_, bath.types, bath.axes))
      add_langevin(part, bath, "bath");
    return;
  }
  if (bath.style == Thermostat::Style::nose_hoover) {
    script_.notes.add(
        "a Nosé-Hoover chain must integrate its sites there, and where something else does that, it becomes stochastic "
        "rescaling, which is canonical too");
  }
  for (const LammpsTemperature& scaled : scaled_by(bath)) {
    const std::string measure = script_.temperature(scaled, bath.types);
    const std::string name = script_.next_fix_name("bath");
    if (bath.style == Thermostat::Style::rescale) {
      const std::int64_t interval =
          std::llround(std::clamp(bath.time / stage_.timestep.value_or(1), 1.0, 1.0 * INT32_MAX));
      note_phase(interval);
      script_.fix("bath", script_.group(scaled.motion.sites, bath.types),
                  fmt::format("temp/rescale {} {} 0 1", interval, temperature_ends(bath)));
    } else {
      add_stochastic_rescaling(bath, scaled);
    }
    script_.line("fix_modify {} temp {}", name, measure);
  }
}

/// `temp/csvr` is in a package that many builds lack, Debian's among them. So a variable draws the next temperature
/// by Bussi, Donadio and Parrinello's rule, with Wilson and Hilferty's cube of a normal variate for χ². The comment
/// gives the plain command, to people and to the importer.
void LammpsHeat::add_stochastic_rescaling(const Thermostat& bath, const LammpsTemperature& scaled) {
  const double timestep = stage_.timestep.value_or(1);
  const auto interval = static_cast<int>(std::clamp(bath.time / timestep / 20, 1.0, 20.0));
  const auto is_scaled = [&](const RigidLink& link) { return scaled.motion.sites[link.sites[0]]; };
  const auto links = std::ranges::count_if(rigid_links(system_, *stage_.forces), is_scaled);
  const double freedoms =
      scaled.freedoms() - static_cast<double>(links * count_set(scaled.motion.axes)) / system_.box.dimensions;
  const double kept = maths::exp(-interval * timestep / bath.time);
  const double spread = 2 / (9 * std::max(freedoms - 1, 1.0));
  const std::uint64_t seed = script_.next_seed();
  const std::string name = script_.next_fix_name("bath");
  const std::string group = script_.group(scaled.motion.sites, bath.types);
  script_.line("# Stochastic velocity rescaling. With the EXTRA-FIX package, the fix in the comment does the same.");
  script_.line("variable {}_noise equal {:.12g}*ramp({})", name, (1 - kept) / freedoms, temperature_ends(bath, ','));
  script_.line("variable {}_chi2 equal {}*abs(normal({:.12g},{:.12g},{}))^3", name, freedoms - 1, 1 - spread,
               std::sqrt(spread), seed);
  script_.line(
      "variable {0}_drawn equal (sqrt({1:.12g}*c_{2})+sqrt(v_{0}_noise)*normal(0,1,{3}))^2+v_{0}_noise*v_{0}_chi2",
      name, kept, script_.temperature(scaled, bath.types), seed);
  script_.fix("bath", group,
              fmt::format("temp/rescale {0} v_{1}_drawn 0 0 1 # stands for: fix {1} {2} temp/csvr {3} {4} {5}",
                          interval, name, group, temperature_ends(bath), bath.time, seed));
}

}  // namespace cetane::detail
