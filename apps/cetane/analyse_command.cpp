// Runs analyses over a trajectory.
#include <fmt/format.h>

#include "apps/cetane/frames.hpp"
#include "apps/cetane/results_folder.hpp"
#include "apps/cetane/run_file/sections.hpp"
#include "apps/cetane/running/advice.hpp"
#include "apps/cetane/trajectory_forces.hpp"
#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

std::string setting_key(const std::string& setting) {
  return lower_case(trimmed(setting.substr(0, setting.find('='))));
}
std::string setting_section(const std::string& setting) {
  const std::string key = setting_key(setting);
  return key.substr(0, key.find('.'));
}

/// Refuses, or names, each flag that would otherwise do nothing.
void check_flags(const AnalyseArguments& arguments, Console& console) {
  if (arguments.first_step.value_or(0) < 0) throw InputError("--from: a step is 0 or more; give the first to count");
  for (const std::string& setting : arguments.settings) {
    const std::string section = setting_section(setting);
    if (section == "analysis") {
      if (arguments.first_step && setting_key(setting).ends_with(".from"))
        throw InputError(fmt::format("--set {}: --from sets the first step too; give one of them", shown(setting)));
    } else if (arguments.run_file.empty() && section != "engine" && section != "precision") {
      throw InputError(
          fmt::format("--set {}: only `precision` and the keys of [engine] and [[analysis]] can be set, as in "
                      "analysis.0.bin=0.5; for others, name the run file with --run",
                      shown(setting)));
    } else if (section == "stage" || section == "output") {
      console.note(fmt::format("--set {} changes nothing here, since no stage is run{}", shown(setting),
                               section == "stage" ? "; only an analysis that goes by the stages reads it" : ""));
    }
  }
}

/// The run file that says what to measure: the given one or the trajectory's own, with the kinds that were named.
Value analysis_document(const AnalyseArguments& arguments, const Value& stored, Console& console) {
  Value document = arguments.run_file.empty() ? stored : read_document(arguments.run_file);
  for (const Value& table : items_under(document, "analysis")) {
    const auto is_its_kind = [&](const std::string& kind) {
      return written_under(table, {"kind"}) == '"' + lower_case(kind) + '"';
    };
    if (table.children.size() > 1 && std::ranges::any_of(arguments.kinds, is_its_kind))
      console.note("--kind starts from the defaults, and not from the run file's " + to_inline_toml(table));
  }
  if (!arguments.kinds.empty()) document.erase("analysis");
  for (std::size_t k = 0; k < arguments.kinds.size(); ++k)
    apply_setting(document, fmt::format("analysis.{}.kind={}", k, arguments.kinds[k]));
  for (const std::string& setting : arguments.settings) apply_setting(document, setting);
  if (arguments.first_step) {
    for (Value& table : items_under(document, "analysis")) {
      if (table.kind == Value::Kind::table) apply_setting(table, fmt::format("from={}", *arguments.first_step));
    }
  }
  return document;
}

struct AnalysedModel {
  Setup setup;
  SimulationOptions options;
  std::vector<std::string> doubts{};
};

/// The precision is the trajectory's. Its engine settings were for its machine, and are not taken.
SimulationOptions own_options(const AnalyseArguments& arguments, const Value& stored) {
  Value keys;
  if (const Value* found = stored.find("precision")) keys.children.push_back(*found);
  for (const std::string& setting : arguments.settings) {
    if (setting_section(setting) != "analysis") apply_setting(keys, setting);
  }
  Problems problems;
  SimulationOptions options = read_options(Field(&keys, "", "the trajectory's run file", problems));
  report_unknown_keys(keys, problems);
  problems.raise();
  return options;
}

AnalysedModel choose_model(const AnalyseArguments& arguments, const Frames& frames, const Value& stored,
                           Console& console) {
  if (arguments.run_file.empty()) return {own_setup(frames, stored), own_options(arguments, stored)};
  std::vector<std::string> settings{"analysis=[]"};
  std::ranges::copy_if(arguments.settings, std::back_inserter(settings),
                       [](const std::string& setting) { return setting_section(setting) != "analysis"; });
  const GivenRun given = load_given_run(arguments.run_file, settings, frames, stored);
  for (const std::string& note : given.run.setup.notes) console.note(note);
  for (const std::string& note : given.doubts) console.note(note);
  return {{frames.system(), given.run.setup.forces}, given.run.options, given.doubts};
}

/// What no frame holds, and the forces of rigid bonds depend on.
void note_rigid_bonds(const TrajectoryReader& trajectory, const Value& stored, std::vector<std::string>& notes) {
  if (!trajectory.has_velocities())
    notes.emplace_back("the forces of rigid bonds lack the part that comes from the velocities");
  for (const char* key : {"body_force", "electric_field", "spring", "shear"}) {
    if (!some_stage_has(stored, key)) continue;
    notes.push_back(fmt::format(
        "the forces of rigid bonds lack the part that comes from a stage's `{}`; an [[analysis]] in the run "
        "itself has it",
        key));
  }
}

/// A trajectory holds the forces that its run began with.
void refuse_changed_forces(const Value& stored, const std::string& name) {
  if (!some_stage_has(stored, "forces") && !some_stage_has(stored, "pair_strength")) return;
  throw InputError("the analysis " + name +
                   " needs the forces, and a stage's `forces` or `pair_strength` changed them; put the [[analysis]] in "
                   "the run itself, or give --from, and with --run a run file whose [forces] are those of the frames");
}

/// It may change which bonds are rigid, and with that the freedoms that a temperature is counted by.
bool changes_bonded_terms(const Value& stage) {
  const Value* const forces = stage.find("forces");
  return forces != nullptr && (forces->find("bonds") != nullptr || forces->find("angles") != nullptr);
}

/// Stages that cannot be read count as none, as most analyses do without them.
std::vector<PlannedStage> stages_of(const Value& document, const Setup& setup) {
  Problems problems;
  std::vector<PlannedStage> planned = stages_without_forces(document, setup, problems);
  return problems.any() ? std::vector<PlannedStage>() : planned;
}

/// A trajectory holds the run file that it began with, and a resumed run may have lengthened a stage.
void require_true_stages(const std::vector<PlannedStage>& stages, std::int64_t last_step, const std::string& name) {
  std::int64_t beyond = last_step;
  for (const PlannedStage& planned : stages) beyond -= std::min(beyond, planned.stage.steps);
  if (beyond == 0) return;
  throw InputError(fmt::format(
      "the analysis {} goes by the stages, and the trajectory runs {} steps past their end; name the run file that "
      "finished it with --run, and give the same --set",
      name, beyond));
}

/// Intervals become multiples of the trajectory's own.
void fit_to_frames(PlannedAnalysis& plan, std::int64_t spacing, Console& console) {
  const auto rounded_up = [](std::int64_t steps, std::int64_t unit) { return (steps + unit - 1) / unit * unit; };
  const std::int64_t every = plan.has_own_every ? rounded_up(plan.every, spacing) : spacing;
  if (plan.has_own_every && every != plan.every) {
    console.note(fmt::format("{}: it takes a frame every {} steps and not every {}, as the trajectory has one every {}",
                             plan.name, every, plan.every, spacing));
  }
  plan.every = every;
  if (plan.counts_from_first_step && plan.first_step % every != 0) {
    throw InputError(fmt::format("the analysis {} counts a strain from step {}, which has no frame; measure \"box\"",
                                 plan.name, plan.first_step));
  }
  if (plan.window && *plan.window % every != 0) {
    plan.window = rounded_up(*plan.window, every);
    console.note(fmt::format("{}: its window is widened to {} steps, as its frames are {} apart", plan.name,
                             *plan.window, every));
  }
}

void require_same_shear(const Value& stored, const Value& document) {
  const std::span<const Value> run = items_under(stored, "stage");
  const std::span<const Value> given = items_under(document, "stage");
  for (std::size_t k = 0; k < std::min(run.size(), given.size()); ++k) {
    std::array<Flat, 2> keys;
    if (const Value* shear = run[k].find("shear")) flatten(*shear, "", keys[0]);
    if (const Value* shear = given[k].find("shear")) flatten(*shear, "", keys[1]);
    if (keys[0] != keys[1])
      throw InputError(fmt::format("stage {} has another `shear` than the trajectory's had; make them agree", k));
  }
}

/// A long shear carries molecules far, and 32 bits then no longer tell their sites apart.
std::optional<std::string> note_on_coarse_positions(const System& system, double cutoff) {
  double farthest = 0;
  for (const Vec3 position : system.positions)
    farthest = std::max({farthest, std::abs(position.x), std::abs(position.y), std::abs(position.z)});
  if (!(farthest > 2000 * cutoff) || static_cast<float>(farthest) != farthest) return {};
  return fmt::format(
      "sites lie as far out as {:.3g}, where the trajectory's 32 bits may spoil the results; measure in the run "
      "itself, or run with precision = \"double\"",
      farthest);
}

struct Measurement {
  PlannedAnalysis plan;
  /// It takes the first frame in each stretch of so many steps.
  std::int64_t stride = 1;
  std::shared_ptr<AnalysisRecorder> recorder{};
};

std::vector<Measurement> plan_measurements(const AnalyseArguments& arguments, const Value& document, const Setup& setup,
                                           Frames& frames, Console& console) {
  const std::vector<PlannedStage> stages = stages_of(document, setup);
  std::vector<PlannedAnalysis> planned = load_analyses(document, setup, stages);
  if (planned.empty()) throw InputError("there is nothing to measure; name a kind, as in --kind profile");
  const std::int64_t last_step = frames.load(-1).step;
  const std::int64_t spacing = frames.count() > 1 ? std::max<std::int64_t>(last_step - frames.load(-2).step, 1) : 1;
  if (const auto note = note_on_coarse_positions(frames.system(), setup.forces.cutoff); note && setup.forces.cutoff > 0)
    console.note(*note);
  if (frames.count() > 2 && std::ranges::any_of(planned, &PlannedAnalysis::is_series) &&
      frames.load(1).step - frames.load(0).step > spacing)
    console.note("the trajectory's first frames lie further apart than its last; a window that lacks some is left out");
  std::vector<Measurement> measurements;
  for (PlannedAnalysis& plan : planned) {
    if (plan.goes_by_stages) require_true_stages(stages, last_step, plan.name);
    if (plan.analysis->needs() && arguments.run_file.empty()) {
      refuse_changed_forces(document, plan.name);
      if (!holds_forces(frames)) {
        throw InputError("the analysis " + plan.name +
                         " needs the forces, and this trajectory does not hold them; name the run file with --run");
      }
      StoredModel(frames.trajectory()->model()).require_own_pairs(setup.forces);
    }
    if (plan.name.starts_with("profile") && arguments.run_file.empty() &&
        std::ranges::any_of(items_under(document, "stage"), changes_bonded_terms)) {
      console.note(plan.name +
                   ": its temperature allows for what was rigid at the start, though a stage changes the bonds or "
                   "angles; an [[analysis]] in the run itself follows that");
    }
    fit_to_frames(plan, spacing, console);
    const std::int64_t stride = plan.has_own_every ? plan.every : 1;
    if (plan.first_step > last_step / stride * stride) {
      throw InputError(fmt::format("the analysis {} begins after its last frame, of step {}; give --from {} or less",
                                   plan.name, last_step / stride * stride, last_step / stride * stride));
    }
    measurements.push_back({plan, stride});
  }
  return measurements;
}

std::optional<Box> box_of_tethers(const ForceField& forces) {
  for (const auto& force : forces.external) {
    if (const auto* tethers = dynamic_cast<const Tethers*>(force.get())) return tethers->parameters().box;
  }
  return {};
}

void measure(Frames& frames, const ForceField& forces, const SimulationOptions& options,
             std::vector<Measurement>& measurements, Console& console) {
  std::int64_t previous = -1;
  for (std::int64_t k = 0; k < frames.count(); ++k) {
    console.allow_interrupt();
    const TrajectoryFrame when = frames.load(k);
    std::optional<Simulation> simulation;
    for (auto& [plan, stride, recorder] : measurements) {
      const bool is_due = previous < 0 || when.step / stride != previous / stride;
      if (!is_due || !StepRange{plan.first_step, plan.last_step}.contains(when.step)) continue;
      if (plan.analysis->needs() && !simulation)
        simulation.emplace(frames.system(), forces, options,
                           Progress{.stage_first_time = when.time, .first_box = box_of_tethers(forces)});
      recorder->add({frames.system(), when.time, simulation ? &*simulation : nullptr,
                     frames.trajectory()->has_velocities(), when.step});
    }
    previous = when.step;
  }
}

}  // namespace

Outcome analyse_command(const AnalyseArguments& arguments, Console& console) {
  check_flags(arguments, console);
  Frames frames({.path = arguments.path}, console);
  if (frames.trajectory() == nullptr || frames.count() == 0)
    throw InputError(arguments.path + ": has no trajectory frames; run with output.trajectory set");
  frames.load(0);
  const Value stored = parse_document(frames.trajectory()->run_file(), "the trajectory's run file");
  const auto [setup, options, doubts] = choose_model(arguments, frames, stored, console);
  const Value document = analysis_document(arguments, stored, console);
  require_same_shear(stored, document);
  std::vector<Measurement> measurements = plan_measurements(arguments, document, setup, frames, console);

  const std::filesystem::path beside = std::filesystem::is_directory(arguments.path)
                                           ? std::filesystem::path(arguments.path)
                                           : std::filesystem::path(arguments.path).parent_path();
  const ResultsFolder folder(arguments.out, "analysis", ResultsFolder::Use::fresh, beside);
  for (Measurement& one : measurements) one.recorder = one.plan.recorder(setup.system.units, folder.path());
  measure(frames, setup.forces, options, measurements, console);
  for (const auto& [plan, stride, recorder] : measurements) {
    if (recorder->frames() == 0) {
      throw InputError("the analysis " + plan.name + " saw no frame; " +
                       (plan.last_step == INT64_MAX ? "lower its first step with --from"
                                                    : "give it steps or a `stage` in which the trajectory has one"));
    }
    const std::filesystem::path path = folder / (plan.name + ".csv");
    Table table = recorder->results();
    if (table.rows() == 0) throw InputError("the analysis " + plan.name + ": " + table.notes.at(0));
    if (plan.ramp && std::filesystem::exists(beside / "steering.csv")) table.notes.emplace_back(steered_ramp_note);
    if (plan.analysis->needs() && setup.forces.has_constraints() && !setup.system.bonds.empty())
      note_rigid_bonds(*frames.trajectory(), stored, table.notes);
    for (const std::string& note : table.notes) console.note(plan.name + ": " + note);
    // These have been printed once already.
    if (plan.analysis->needs()) table.notes.insert(table.notes.begin(), doubts.begin(), doubts.end());
    recorder->write(table);
    console.say(Console::Kind::result, fmt::format("{}: {} frames", path.string(), recorder->frames()));
  }
  return {folder.path()};
}

}  // namespace cetane::app
