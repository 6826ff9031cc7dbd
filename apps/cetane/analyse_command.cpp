// Runs analyses over a trajectory.
#include <fmt/format.h>

#include "apps/cetane/frames.hpp"
#include "apps/cetane/results_folder.hpp"
#include "apps/cetane/run_file/sections.hpp"
#include "cetane/drives.hpp"
#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

void print_note(const std::string& note) { fmt::print(stderr, "note: {}\n", note); }

std::string setting_key(const std::string& setting) {
  return lower_case(trimmed(setting.substr(0, setting.find('='))));
}
std::string setting_section(const std::string& setting) {
  const std::string key = setting_key(setting);
  return key.substr(0, key.find('.'));
}

/// The value at the end of a path of keys; null if there is none.
const Value* value_under(const Value& document, std::initializer_list<std::string_view> keys) {
  const Value* value = &document;
  for (const std::string_view key : keys) value = value != nullptr ? value->find(key) : nullptr;
  return value;
}

std::string written_under(const Value& document, std::initializer_list<std::string_view> keys) {
  const Value* const value = value_under(document, keys);
  return value != nullptr ? lower_case(to_inline_toml(*value)) : "";
}

std::span<const Value> analysis_tables(const Value& document) {
  const Value* const found = document.find("analysis");
  if (found == nullptr) return {};
  return found->kind == Value::Kind::list ? std::span(found->children) : std::span(found, 1);
}

/// Refuses, or names, each flag that would otherwise do nothing.
void check_flags(const AnalyseArguments& arguments) {
  if (arguments.first_step.value_or(0) < 0) throw InputError("--from: a step is 0 or more; give the first to count");
  for (const std::string& setting : arguments.settings) {
    const std::string section = setting_section(setting);
    if (section == "analysis") {
      if (arguments.first_step && setting_key(setting).ends_with(".from"))
        throw InputError(fmt::format("--set {}: --from sets the first step too; give one of them", shown(setting)));
    } else if (arguments.run_file.empty()) {
      throw InputError(
          fmt::format("--set {}: only keys of [[analysis]] can be set, as in analysis.0.bin=0.5; for others, name the "
                      "run file with "
                      "--run",
                      shown(setting)));
    } else if (section == "stage" || section == "output") {
      print_note(fmt::format("--set {} changes nothing here, since no stage is run", shown(setting)));
    }
  }
}

/// The run file that says what to measure: the given one or the trajectory's own, with the kinds that were named.
Value analysis_document(const AnalyseArguments& arguments, const Value& stored) {
  Value document = arguments.run_file.empty() ? stored : read_document(arguments.run_file);
  for (const Value& table : analysis_tables(document)) {
    const auto is_its_kind = [&](const std::string& kind) {
      return written_under(table, {"kind"}) == '"' + lower_case(kind) + '"';
    };
    if (table.children.size() > 1 && std::ranges::any_of(arguments.kinds, is_its_kind))
      print_note("--kind starts from the defaults, and not from the run file's " + to_inline_toml(table));
  }
  if (!arguments.kinds.empty()) document.erase("analysis");
  for (std::size_t k = 0; k < arguments.kinds.size(); ++k)
    apply_setting(document, fmt::format("analysis.{}.kind={}", k, arguments.kinds[k]));
  for (const std::string& setting : arguments.settings) apply_setting(document, setting);
  return document;
}

/// The walls and tethers of the trajectory's own run file, which tell a substrate from a liquid. No file is read.
void add_walls_and_tethers(const Value& stored, Setup& setup) {
  Value forces;
  for (const std::string_view key : {"wall", "tether"}) {
    if (const Value* found = value_under(stored, {"forces", key})) forces.children.push_back(*found);
  }
  Problems problems;
  const System& system = setup.system;
  read_system_forces(Field(&forces, "forces", "the trajectory's run file", problems), {}, TypeNames(&system), setup);
  problems.raise();
  if (written_under(stored, {"build", "substrate", "motion"}) != "\"tethered\"") return;
  // The builder adds the substrate last, and a slit's upper plate last of all.
  const std::string& last = system.types[system.sites.back().type].name;
  std::vector<int> plates;
  for (int type = 0; type < std::ssize(system.types); ++type) {
    if (!system.types[type].frozen && (system.types[type].name == last || system.types[type].name + "-top" == last))
      plates.push_back(type);
  }
  if (!plates.empty()) setup.forces.external.push_back(tethers(system, plates, 1));
}

/// In what the system of a run file is not that of a trajectory; empty if in nothing.
std::string_view difference_between(const System& given, const System& stored) {
  const auto same_type = [](const SiteType& a, const SiteType& b) { return a.mass == b.mass && a.frozen == b.frozen; };
  if (!std::ranges::equal(given.sites, stored.sites, {}, &Site::type, &Site::type)) return "sites";
  if (!std::ranges::equal(given.types, stored.types, same_type)) return "masses or frozen types";
  if (given.bonds.size() != stored.bonds.size()) return "bonds";
  if (given.units.name != stored.units.name) return "units";
  for (int axis = 0; axis < 3; ++axis) {
    if (given.box.wraps(axis) != stored.box.wraps(axis)) return "periodic axes";
  }
  return "";
}

/// Takes the forces from the run file that --run names.
SimulationOptions add_forces(const AnalyseArguments& arguments, const Value& stored, Setup& setup) {
  std::vector<std::string> settings{"analysis=[]"};
  std::ranges::copy_if(arguments.settings, std::back_inserter(settings),
                       [](const std::string& setting) { return setting_section(setting) != "analysis"; });
  const RunFile run = load_run_file(arguments.run_file, settings);
  if (const std::string_view what = difference_between(run.setup.system, setup.system); !what.empty()) {
    throw InputError(
        fmt::format("{}: its system is not the trajectory's, as its {} differ; name the run file that made it, with "
                    "the same --set",
                    arguments.run_file, what));
  }
  std::ranges::for_each(run.setup.notes, print_note);
  const std::string theirs = written_under(stored, {"forces"});
  if (!stored.children.empty() && theirs != written_under(run.document, {"forces"})) {
    print_note(fmt::format("the forces are those of {}; the trajectory was made with forces = {}", arguments.run_file,
                           theirs.empty() ? "{}" : theirs));
  }
  setup.forces = run.setup.forces;
  return run.options;
}

struct Measurement {
  PlannedAnalysis plan;
  Averager averager;
  /// It takes the first frame in each stretch of so many steps.
  std::int64_t stride = 1;
};

std::vector<Measurement> plan_measurements(const AnalyseArguments& arguments, const Value& document, const Setup& setup,
                                           Frames& frames) {
  const std::vector<PlannedAnalysis> planned = load_analyses(document, setup);
  if (planned.empty()) throw InputError("there is nothing to measure; name a kind, as in --kind profile");
  const std::int64_t last_step = frames.load(-1).step;
  const std::int64_t spacing = frames.count() > 1 ? std::max<std::int64_t>(last_step - frames.load(-2).step, 1) : 1;
  std::vector<Measurement> measurements;
  for (const Value& table : analysis_tables(document)) {
    PlannedAnalysis plan = planned.at(measurements.size());
    plan.first_step = arguments.first_step.value_or(plan.first_step);
    if (plan.analysis->needs() && arguments.run_file.empty())
      throw InputError("the analysis " + plan.name + " needs the forces; name the run file with --run");
    const bool has_every = table.find("every") != nullptr;
    const std::int64_t stride = has_every ? (plan.every + spacing - 1) / spacing * spacing : 1;
    if (has_every && stride != plan.every) {
      print_note(fmt::format("{}: it takes a frame every {} steps and not every {}, as the trajectory has one every {}",
                             plan.name, stride, plan.every, spacing));
    }
    if (plan.first_step > last_step / stride * stride) {
      throw InputError(fmt::format("the analysis {} begins after its last frame, of step {}; give --from {} or less",
                                   plan.name, last_step / stride * stride, last_step / stride * stride));
    }
    measurements.push_back({plan, Averager(plan.analysis), stride});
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
             std::vector<Measurement>& measurements) {
  std::int64_t previous = -1;
  for (std::int64_t k = 0; k < frames.count(); ++k) {
    const TrajectoryFrame when = frames.load(k);
    std::optional<Simulation> simulation;
    for (auto& [plan, averager, stride] : measurements) {
      if (when.step < plan.first_step || (previous >= 0 && when.step / stride == previous / stride)) continue;
      if (plan.analysis->needs() && !simulation)
        simulation.emplace(frames.system(), forces, options,
                           Progress{.stage_first_time = when.time, .first_box = box_of_tethers(forces)});
      averager.add(
          {frames.system(), when.time, simulation ? &*simulation : nullptr, frames.trajectory()->has_velocities()});
    }
    previous = when.step;
  }
}

}  // namespace

int analyse_command(const AnalyseArguments& arguments) {
  check_flags(arguments);
  Frames frames({.path = arguments.path});
  if (frames.trajectory() == nullptr || frames.count() == 0)
    throw InputError(arguments.path + ": has no trajectory frames; run with output.trajectory set");
  frames.load(0);
  const Value stored = parse_document(frames.trajectory()->run_file(), "the trajectory's run file");
  Setup setup{frames.system(), {}};
  setup.forces.rigid_bonds = frames.trajectory()->has_rigid_bonds();
  if (arguments.run_file.empty()) add_walls_and_tethers(stored, setup);
  const SimulationOptions options =
      arguments.run_file.empty() ? SimulationOptions{} : add_forces(arguments, stored, setup);
  std::vector<Measurement> measurements =
      plan_measurements(arguments, analysis_document(arguments, stored), setup, frames);

  const std::filesystem::path beside = std::filesystem::is_directory(arguments.path)
                                           ? std::filesystem::path(arguments.path)
                                           : std::filesystem::path(arguments.path).parent_path();
  const ResultsFolder folder(arguments.out, "analysis", ResultsFolder::Use::fresh, beside);
  measure(frames, setup.forces, options, measurements);
  for (const auto& [plan, averager, stride] : measurements) {
    if (averager.frames() == 0)
      throw InputError("the analysis " + plan.name + " saw no frame; lower its first step with --from");
    const std::filesystem::path path = folder / (plan.name + ".csv");
    Table table = averager.results();
    if (plan.analysis->needs() && setup.forces.rigid_bonds && !frames.trajectory()->has_velocities())
      table.notes.emplace_back("the forces of rigid bonds lack the part that comes from the velocities");
    write_table(path, table);
    fmt::print("{}: {} frames\n", path.string(), averager.frames());
    for (const std::string& note : table.notes) print_note(plan.name + ": " + note);
  }
  return 0;
}

}  // namespace cetane::app
