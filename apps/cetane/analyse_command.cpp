// Runs analyses over a trajectory.
#include <fmt/format.h>

#include "apps/cetane/frames.hpp"
#include "apps/cetane/results_folder.hpp"
#include "apps/cetane/run_file/run_file.hpp"
#include "cetane/errors.hpp"

namespace cetane::app {
namespace {

/// The run file that says what to measure: the given one or the trajectory's own, with the kinds that were named.
Value analysis_document(const AnalyseArguments& arguments, const TrajectoryReader& trajectory) {
  Value document = arguments.run_file.empty() ? parse_document(trajectory.run_file(), "the trajectory's run file")
                                              : read_document(arguments.run_file);
  if (!arguments.kinds.empty()) document.erase("analysis");
  for (std::size_t k = 0; k < arguments.kinds.size(); ++k)
    apply_setting(document, fmt::format("analysis.{}.kind={}", k, arguments.kinds[k]));
  for (const std::string& setting : arguments.settings) apply_setting(document, setting);
  return document;
}

}  // namespace

int analyse_command(const AnalyseArguments& arguments) {
  Frames frames({.path = arguments.path});
  if (frames.trajectory() == nullptr || frames.count() == 0)
    throw InputError(arguments.path + ": has no trajectory frames; run with output.trajectory set");
  frames.load(0);
  Setup setup{frames.system(), {}};
  SimulationOptions options;
  setup.forces.rigid_bonds = frames.trajectory()->has_rigid_bonds();
  if (!arguments.run_file.empty()) {
    std::vector<std::string> settings{"analysis=[]"};
    std::copy_if(arguments.settings.begin(), arguments.settings.end(), std::back_inserter(settings),
                 [](const std::string& setting) { return !setting.starts_with("analysis"); });
    const RunFile run = load_run_file(arguments.run_file, settings);
    if (run.setup.system.size() != setup.system.size())
      throw InputError(arguments.run_file + ": its system is not the trajectory's; name the run file that made it");
    setup.forces = run.setup.forces;
    options = run.options;
  }
  const std::vector<PlannedAnalysis> planned = load_analyses(analysis_document(arguments, *frames.trajectory()), setup);
  if (planned.empty()) throw InputError("there is nothing to measure; name a kind, as in --kind profile");
  std::vector<Averager> averagers;
  bool needs_forces = false;
  for (const PlannedAnalysis& entry : planned) {
    averagers.emplace_back(entry.analysis);
    if (entry.analysis->needs() && arguments.run_file.empty())
      throw InputError("the analysis " + entry.name + " needs the forces; name the run file with --run");
    needs_forces = needs_forces || entry.analysis->needs();
  }
  if (!frames.trajectory()->has_velocities())
    fmt::print(stderr,
               "note: the trajectory has no velocities, so temperatures, flows and kinetic pressures are zero\n");

  const std::filesystem::path beside = std::filesystem::is_directory(arguments.path)
                                           ? std::filesystem::path(arguments.path)
                                           : std::filesystem::path(arguments.path).parent_path();
  const ResultsFolder folder(arguments.out, "analysis", ResultsFolder::Use::fresh, beside);
  for (std::int64_t k = 0; k < frames.count(); ++k) {
    const TrajectoryFrame when = frames.load(k);
    std::optional<Simulation> simulation;
    if (needs_forces)
      simulation.emplace(frames.system(), setup.forces, options, Progress{.stage_first_time = when.time});
    for (std::size_t n = 0; n < planned.size(); ++n) {
      if (when.step >= arguments.first_step.value_or(planned[n].first_step))
        averagers[n].add({frames.system(), when.time, simulation ? &*simulation : nullptr});
    }
  }
  for (std::size_t n = 0; n < planned.size(); ++n) {
    if (averagers[n].frames() == 0)
      throw InputError("the analysis " + planned[n].name +
                       " begins after the last frame; lower its first step with --from");
    write_file(folder / (planned[n].name + ".csv"), averagers[n].results().csv());
    fmt::print("{}: {} frames\n", (folder / (planned[n].name + ".csv")).string(), averagers[n].frames());
  }
  return 0;
}

}  // namespace cetane::app
