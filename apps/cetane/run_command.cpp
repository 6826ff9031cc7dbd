#include <fmt/format.h>

#include "apps/cetane/commands.hpp"
#include "apps/cetane/progress_line.hpp"
#include "apps/cetane/run_file/run_file.hpp"
#include "apps/cetane/summary.hpp"
#include "cetane/errors.hpp"
#include "cetane/thermo_log.hpp"

namespace cetane::app {

int run_command(const RunArguments& arguments) {
  RunFile run = load_run_file(arguments.file.path, arguments.file.settings);
  if (run.stages.empty())
    throw InputError(arguments.file.path + ": there is no stage to run; add [[stage]] with steps and a timestep");
  const std::filesystem::path folder = arguments.out;
  std::filesystem::create_directories(folder);
  Simulation simulation = start_simulation(run);
  const std::int64_t last_step = std::min(run.total_steps(), arguments.steps.value_or(INT64_MAX));
  if (arguments.steps) simulation.stop_at(*arguments.steps);
  simulation.observe(std::make_shared<ThermoLog>(folder / "thermo.csv"),
                     run.output.thermo > 0 ? run.output.thermo : INT64_MAX, "thermo");
  simulation.observe(std::make_shared<ProgressLine>(last_step), 0);
  for (const PlannedStage& planned : run.stages) simulation.run(planned.stage);
  simulation.finish();
  write_file(folder / "summary.json", summary_json(simulation));
  simulation.trim();
  write_data(folder / "final.data", simulation.system(), simulation.force_field());
  return 0;
}

}  // namespace cetane::app
