#include "apps/cetane/run_file/sections.hpp"
#include "cetane/thermostats.hpp"

namespace cetane::app {
namespace {

using namespace std::string_view_literals;

void read_thermostat(const Field& field, const TypeNames& types, Stage& stage) {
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
}

}  // namespace

std::vector<PlannedStage> read_stages(const Field& stages, const TypeNames& types) {
  std::vector<PlannedStage> planned;
  for (const Field& field : stages.one_or_more()) {
    Stage stage;
    stage.steps = field["steps"].required("the number of steps").integer(0).value_or(0);
    stage.timestep = field["timestep"].required("the length of a step").number(positive).value_or(1);
    for (const Field& entry : field["thermostat"].one_or_more()) read_thermostat(entry, types, stage);
    planned.push_back({field.place(), stage});
  }
  return planned;
}

}  // namespace cetane::app
