// A stage's springs, and the tables that they give.
#include <fmt/format.h>

#include "apps/cetane/run_file/sections.hpp"
#include "cetane/spring_analyses.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

class SpringResults {
 public:
  SpringResults(RunFile& run, bool has_system) : run_(run), has_system_(has_system) {
    for (const PlannedAnalysis& planned : run.analyses) taken_.insert(lower_case(planned.name));
  }

  void plan(const Field& field, const Spring& spring, const ExportedStage& stage, std::int64_t first_step) {
    ++springs_;
    const std::string name =
        field["name"].text().value_or(springs_ == 1 ? "spring" : fmt::format("spring-{}", springs_));
    if (!check_result_name(field, name)) return;
    const std::int64_t last_step = first_step + stage.steps;
    const std::int64_t row = steps_a_row(field["every"], stage.steps);
    // A later stage's first step has been looked at by the stage before.
    const Looks rows{row, first_step > 0 ? first_step + 1 : 0, last_step};
    add(field, name, rows, [&] { return spring_log(run_.setup.system, spring, first_step); });
    run_.analyses.back().is_log = true;
    if (!spring.windows) return;
    if (!stage.strain_rates.empty() || stage.pair_strength[0] != stage.pair_strength[1])
      field["windows"].complain("a free energy is that of one state; take the `strain` or the ramp out of its stage");

    const SpringWindows& windows = *spring.windows;
    const WindowSampling sampling{spring, steady_temperature(field["windows"], stage),
                                  field["windows"]["bin"].number(positive), first_step};
    std::int64_t counted = 0;
    field["windows"].attempt([&] { counted = windows.steps_in(stage.steps).counted; });
    constexpr std::int64_t blocks_of_an_averager = 128;
    const Looks in_last_window{std::max<std::int64_t>((counted + blocks_of_an_averager - 1) / blocks_of_an_averager, 1),
                               last_step - counted + 1, last_step};
    if (add(field, name + "-profile", in_last_window, [&] { return free_energy_profile(run_.setup.system, sampling); }))
      add(field, name + "-well", in_last_window, [&] { return free_energy_well(run_.setup.system, sampling); });
  }

 private:
  struct Looks {
    std::int64_t every, first_step, last_step;
  };

  /// Fails if the analysis was refused.
  bool add(const Field& field, const std::string& name, const Looks& looks, const std::function<AnalysisPtr()>& make) {
    if (!taken_.insert(lower_case(name)).second)
      field.complain("there is already a result called " + shown(name) + "; give this spring a `name` of its own");
    // A checkpoint keeps each analysis under its settings, so those must tell them apart.
    PlannedAnalysis& planned =
        run_.analyses.emplace_back(PlannedAnalysis{name, fmt::format("{{ {} = {} }}", name, field.written()), nullptr,
                                                   looks.every, looks.first_step, looks.last_step});
    if (has_system_) field.attempt([&] { planned.analysis = make(); });
    return planned.analysis != nullptr || !has_system_;
  }

  /// All rows are kept in memory, and in each checkpoint.
  static std::int64_t steps_a_row(const Field& every, std::int64_t steps) {
    constexpr std::int64_t usual_rows = 2000;
    constexpr std::int64_t most_rows = 10'000;
    std::int64_t usual = 10;
    while (steps / usual > usual_rows) usual *= 10;
    const std::int64_t interval = every.integer(1).value_or(usual);
    if (steps / interval > most_rows) {
      every.complain(
          fmt::format("a spring's table holds {} rows; give {} or more. Its mean force and work count all steps",
                      most_rows, (steps + most_rows - 1) / most_rows));
    }
    return interval;
  }

  static double steady_temperature(const Field& windows, const ExportedStage& stage) {
    const double temperature = stage.thermostat ? stage.thermostat->temperature : 0;
    const auto keeps_it = [&](const Thermostat& bath) {
      return bath.temperature == temperature && bath.final_temperature.value_or(temperature) == temperature;
    };
    if (!stage.thermostat || !(temperature > 0) || !keeps_it(*stage.thermostat) ||
        !std::ranges::all_of(stage.more_thermostats, keeps_it))
      windows.complain(
          "a free energy is that of one temperature; give the stage a thermostat above zero, with no ramp");
    return temperature;
  }

  RunFile& run_;
  bool has_system_;
  std::set<std::string> taken_ = reserved_result_names();
  int springs_ = 0;
};

}  // namespace

Spring read_spring_settings(const Field& field, const TypeNames& types) {
  Spring spring{types.list(field["types"].required("the types or groups to pull")),
                field["stiffness"].required("the force for each unit of stretch").number(positive).value_or(1),
                field["axes"].axes().value_or(Spring().axes),
                field["point"].vector(),
                field["velocity"].vector().value_or(Vec3{}),
                types.list(field["other_types"]),
                field["length"].number(not_negative),
                field["speed"].number().value_or(0)};
  if (const Field windows = field["windows"]) {
    spring.windows = {
        windows["first"].required("the place of the first window").number().value_or(0),
        windows["last"].required("the place of the last window").number().value_or(1),
        static_cast<int>(
            windows["count"].required("the number of windows").integer(2, SpringWindows::most).value_or(1)),
        windows["settle"].integer(0)};
  }
  return spring;
}

void plan_spring_results(const Field& stages, RunFile& run, bool has_system, std::int64_t first_step) {
  SpringResults results(run, has_system);
  const std::vector<Field> fields = stages.one_or_more();
  std::int64_t step = first_step;
  for (std::size_t k = 0; k < run.stages.size(); ++k) {
    const ExportedStage& stage = run.stages[k].exported;
    for (std::size_t n = 0; n < stage.springs.size(); ++n)
      results.plan(fields[k]["spring"].one_or_more()[n], stage.springs[n], stage, step);
    step = std::min(step + run.stages[k].stage.steps, std::int64_t{1} << 60U);
  }
}

}  // namespace cetane::app
