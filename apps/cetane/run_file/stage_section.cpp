#include "apps/cetane/run_file/sections.hpp"
#include "cetane/drives.hpp"
#include "cetane/thermostats.hpp"

namespace cetane::app {
namespace {

using namespace std::string_view_literals;

void read_thermostat(const Field& field, const TypeNames& types, PlannedStage& planned) {
  Stage& stage = planned.stage;
  constexpr std::array styles{"rescale"sv, "csvr"sv, "nose-hoover"sv, "langevin"sv};
  Thermostat settings;
  settings.style = field["style"].choice<Thermostat::Style>(styles).value_or(settings.style);
  const Field temperature = field["temperature"].required("a temperature, or [first, last] for a ramp");
  const std::vector<Field> ends = temperature.is_list() ? temperature.items(2) : std::vector{temperature};
  settings.temperature = ends.empty() ? 1 : ends[0].number(not_negative).value_or(1);
  if (ends.size() == 2) settings.final_temperature = ends[1].number(not_negative);
  settings.time = field["time"].number(positive).value_or(100 * stage.timestep);
  settings.types = types.list(field["types"]);
  settings.axes = field["axes"].axes().value_or(settings.axes);
  field.attempt([&] { stage.controls.push_back(thermostat(settings)); });
  if (planned.exported.thermostat) planned.exported.others.emplace_back("second thermostat");
  planned.exported.thermostat = settings;
  planned.ramps = planned.ramps || settings.final_temperature;
}

void read_barostat(const Field& field, PlannedStage& planned) {
  Barostat settings{field["pressure"].required("a pressure").number().value_or(0),
                    field["time"].number(positive).value_or(1000 * planned.stage.timestep),
                    field["compressibility"].number(positive)};
  settings.axes = field["axes"].axes().value_or(settings.axes);
  planned.stage.controls.push_back(barostat(settings));
  planned.exported.barostat = settings;
}

ControlPtr read_drive(const Field& field, const TypeNames& types) {
  const Drive settings{types.list(field["types"].required("the frozen types to move")),
                       field["velocity"].vector().value_or(Vec3{}), field["load"].number(),
                       field["damping_time"].number(positive)};
  // Types that are names are known only with the system.
  return settings.types.empty() ? nullptr : drive(settings);
}

ControlPtr read_stadium(const Field& field, const TypeNames& /*types*/) {
  const auto pair = [](const Field& list, Limits limits) {
    const std::vector<Field> items = list.required("two numbers, for x and y").items(2);
    return items.empty() ? std::array{1.0, 1.0}
                         : std::array{items[0].number(limits).value_or(1), items[1].number(limits).value_or(1)};
  };
  const auto [x, y] = pair(field["centre"], {});
  const auto [half_width, half_height] = pair(field["half_axes"], positive);
  return stadium({x, y, half_width, half_height, field["damping"].required("a rate").number(not_negative).value_or(0),
                  field["ramp"].number(positive).value_or(Stadium().ramp)});
}

ControlPtr read_body_force(const Field& field, const TypeNames& types) {
  return body_force(field["force"].required("a force, as [x, y, z]").vector().value_or(Vec3{}),
                    types.list(field["types"]));
}

ControlPtr read_strain(const Field& field, const TypeNames& /*types*/) {
  return strain(field["rate"].required("the rates, as [x, y, z]").vector().value_or(Vec3{}));
}

Minimisation read_minimisation(const Field& field) {
  Minimisation settings;
  settings.iterations = (field.is_table() ? field["iterations"] : field).integer(0).value_or(settings.iterations);
  if (field.is_table()) settings.force = field["force"].number(not_negative);
  return settings;
}

PlannedStage read_stage(const Field& field, const TypeNames& types) {
  PlannedStage planned{field.place(), {}};
  if (field["minimise"]) {
    planned.minimisation = read_minimisation(field["minimise"]);
    planned.exported.steps = planned.minimisation->iterations;
    planned.exported.force = planned.minimisation->force;
    return planned;
  }
  planned.exported.steps = planned.stage.steps = field["steps"].required("the number of steps").integer(0).value_or(0);
  planned.exported.timestep = planned.stage.timestep =
      field["timestep"].required("the length of a step").number({0, 1e9, true}).value_or(1);
  for (const Field& entry : field["thermostat"].one_or_more()) read_thermostat(entry, types, planned);
  if (field["barostat"]) read_barostat(field["barostat"], planned);
  for (const auto& [key, read] : {std::pair{"drive", &read_drive},
                                  {"body_force", &read_body_force},
                                  {"stadium", &read_stadium},
                                  {"strain", &read_strain}}) {
    for (const Field& entry : field[key].one_or_more()) {
      planned.stage.controls.push_back(read(entry, types));
      planned.exported.others.emplace_back(key);
    }
  }
  return planned;
}

}  // namespace

std::vector<PlannedStage> read_stages(const Field& stages, const TypeNames& types) {
  std::vector<PlannedStage> planned;
  for (const Field& field : stages.one_or_more()) planned.push_back(read_stage(field, types));
  return planned;
}

}  // namespace cetane::app
