#include "apps/cetane/import/stage_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cetane/errors.hpp"

namespace cetane::app {
namespace {

/// Writes each kind of control as a table, without its defaults.
class ControlTables {
 public:
  ControlTables(const KindNames& names, double timestep) : names_(names), timestep_(timestep) {}

  template <class Settings>
  std::vector<std::string> of(const std::vector<Settings>& controls, const std::optional<Settings>& first = {}) const {
    std::vector<std::string> tables;
    if (first) tables.push_back(keys(*first).in_braces());
    for (const Settings& control : controls) tables.push_back(keys(control).in_braces());
    return tables;
  }

 private:
  TomlKeys on(const std::vector<int>& types) const {
    return TomlKeys().add_if(!types.empty(), "types", names_.list(types));
  }

  TomlKeys keys(const Thermostat& thermostat) const {
    constexpr std::array styles{"rescale", "csvr", "nose-hoover", "langevin"};
    return on(thermostat.types)
        .add_if(thermostat.style != Thermostat().style, "style",
                toml_word(styles[static_cast<std::size_t>(thermostat.style)]))
        .add("temperature",
             toml_ramp(thermostat.temperature, thermostat.final_temperature.value_or(thermostat.temperature)))
        .add_if(thermostat.time != 100 * timestep_, "time", toml_number(thermostat.time))
        .add_axes(thermostat.axes);
  }

  TomlKeys keys(const Barostat& barostat) const {
    return TomlKeys()
        .add("pressure", toml_ramp(barostat.pressure, barostat.final_pressure.value_or(barostat.pressure)))
        .add_if(barostat.time != 1000 * timestep_, "time", toml_number(barostat.time))
        .add_if(barostat.compressibility.has_value(), "compressibility",
                toml_number(barostat.compressibility.value_or(0)))
        .add_axes(barostat.axes);
  }

  TomlKeys keys(const NewVelocities& change) const {
    constexpr std::array ways{"set", "add", "draw", "scale"};
    const bool is_vector = change.way == NewVelocities::Way::set || change.way == NewVelocities::Way::add;
    return on(change.types)
        .add(ways[static_cast<std::size_t>(change.way)],
             is_vector ? toml_vector(change.velocity) : toml_number(change.temperature))
        .add_axes(change.axes);
  }

  TomlKeys keys(const DriftRemoval& removal) const {
    return on(removal.types)
        .add("every", std::to_string(removal.every))
        .add_axes(removal.axes)
        .add_if(removal.rotation, "rotation", "true")
        .add_if(removal.keeps_energy, "keep_energy", "true");
  }

  TomlKeys keys(const Drive& drive) const {
    return TomlKeys()
        .add("types", names_.list(drive.types))
        .add_if(drive.velocity != Vec3{} || !drive.load, "velocity", toml_vector(drive.velocity))
        .add_if(drive.load.has_value(), "load", toml_number(drive.load.value_or(0)))
        .add_if(drive.damping_time.has_value(), "damping_time", toml_number(drive.damping_time.value_or(0)));
  }

  TomlKeys keys(const BodyForce& push) const { return on(push.types).add("force", toml_vector(push.force)); }

  TomlKeys keys(const ElectricField& field) const { return on(field.types).add("field", toml_vector(field.field)); }

  TomlKeys keys(const Guide& guide) const {
    return TomlKeys()
        .add("types", names_.list(guide.types))
        .add_axes(guide.axes)
        .add_if(guide.velocity.has_value(), "velocity", toml_vector(guide.velocity.value_or(Vec3{})))
        .add_if(guide.force != Vec3{}, "force", toml_vector(guide.force))
        .add_if(guide.as_one, "as_one", "true")
        .add_if(guide.damping_time.has_value(), "damping_time", toml_number(guide.damping_time.value_or(0)))
        .add_if(guide.period.has_value(), "amplitude", toml_vector(guide.amplitude))
        .add_if(guide.period.has_value(), "period", toml_number(guide.period.value_or(0)));
  }

  TomlKeys keys(const SpeedLimit& limit) const { return on(limit.types).add("distance", toml_number(limit.distance)); }

  static TomlKeys keys(Vec3 strain_rate) { return TomlKeys().add("rate", toml_vector(strain_rate)); }

  const KindNames& names_;
  double timestep_;
};

}  // namespace

TomlKeys stage_keys(const ExportedStage& stage, const KindNames& names) {
  if (!stage.others.empty()) throw InputError(fmt::format("no key says {}", fmt::join(stage.others, ", ")));
  TomlKeys keys;
  const std::string steps = std::to_string(stage.steps);
  if (stage.timestep) {
    keys.add("steps", steps).add("timestep", toml_number(*stage.timestep));
  } else if (stage.force) {
    keys.add("minimise", TomlKeys().add("iterations", steps).add("force", toml_number(*stage.force)).in_braces());
  } else {
    keys.add("minimise", steps, "iterations, at most");
  }
  const ControlTables tables(names, stage.timestep.value_or(0));
  const bool stops_once = std::ranges::count(stage.drift_removals, 0, &DriftRemoval::every) > 0;
  return keys.add_tables("velocity", tables.of(stage.velocities))
      .add_tables("thermostat", tables.of(stage.more_thermostats, stage.thermostat))
      .add_tables("barostat", tables.of(stage.more_barostats, stage.barostat))
      .add_tables("strain", tables.of(stage.strain_rates))
      .add_tables("drive", tables.of(stage.drives))
      .add_tables("guide", tables.of(stage.guides))
      .add_tables("body_force", tables.of(stage.body_forces))
      .add_tables("electric_field", tables.of(stage.electric_fields))
      .add_tables("momentum", tables.of(stage.drift_removals),
                  stops_once ? "stops the drift; every = 0 is once, at the start" : "")
      .add_tables("limit", tables.of(stage.limits))
      .add_if(stage.pair_strength != ExportedStage().pair_strength, "pair_strength",
              toml_ramp(stage.pair_strength[0], stage.pair_strength[1]), "a factor on all pair forces");
}

}  // namespace cetane::app
