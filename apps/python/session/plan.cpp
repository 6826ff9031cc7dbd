#include "apps/python/session/plan.hpp"

#include <fmt/format.h>

#include "apps/cetane/run_file/built_system.hpp"
#include "apps/cetane/run_file/functions.hpp"
#include "cetane/at_scope_end.hpp"

namespace cetane::app {
namespace {

Value whole_number(std::int64_t value, const std::string& origin) {
  return {.kind = Value::Kind::scalar, .scalar = value, .origin = origin};
}

/// Those for the whole run, and then those of `keys`, which are held to the last of the stages.
Value all_analyses(std::span<const Value> lasting, const Value& keys, std::size_t stages) {
  Value list{.kind = Value::Kind::list,
             .children = {lasting.begin(), lasting.end()},
             .key = "analysis",
             .origin = keys.origin};
  for (Value analysis : items_under(keys, "analysis")) {
    if (analysis.find("stage") != nullptr)
      throw InputError(keys.origin +
                       ": analysis.stage: it measures the stage that it is given with; leave the key out");
    if (analysis.kind == Value::Kind::table)
      apply_setting(analysis, "stage", whole_number(static_cast<std::int64_t>(stages) - 1, keys.origin), keys.origin);
    list.children.push_back(std::move(analysis));
  }
  return {.children = {std::move(list)}};
}

}  // namespace

struct Plan::Added {
  std::vector<PlannedAnalysis> analyses;
  std::size_t lasting_analyses = 0;
  std::vector<PlannedObserver> observers;
  std::optional<std::int64_t> thermo_interval;
  std::vector<std::string> notes;
};

Plan::Plan(RunFile run)
    : run_(std::move(run)),
      given_stages_(run_.stages.size()),
      lasting_analyses_(run_.analyses.size()),
      lasting_observers_(run_.observers.size()),
      thermo_interval_(run_.output.thermo),
      notes_given_(run_.setup.notes.begin(), run_.setup.notes.end()) {}

bool Plan::is_for_whole_run(const PlannedAnalysis& planned) const {
  return &planned < run_.analyses.data() + lasting_analyses_;
}

bool Plan::drops_given_stages(Place place) const {
  return place.stages < given_stages_ ||
         (place.stages == given_stages_ && place.stages > 0 && place.steps < run_.stages[place.stages - 1].stage.steps);
}

/// Appends it to the stages.
Plan::Added Plan::read_stage(const Value& keys, const std::filesystem::path& folder, Problems& problems) {
  const Field root(&keys, "", keys.origin, problems);
  const std::int64_t first_step = run_.total_steps();
  const auto changed = std::find_if(run_.stages.rbegin(), run_.stages.rend(),
                                    [](const PlannedStage& planned) { return planned.exported.forces != nullptr; });
  // The readers want a run of this stage alone, and are lent the system for it.
  RunFile alone{.path = run_.path,
                .document = {},
                .options = run_.options,
                .setup = {},
                .stages = {},
                .analyses = {},
                .observers = {},
                .output = {}};
  alone.setup.forces = changed != run_.stages.rend() ? *changed->exported.forces : run_.setup.forces;
  const auto with_system = [&](const std::function<void()>& work) {
    std::swap(alone.setup.system, run_.setup.system);
    const detail::AtScopeEnd give_back([&] { std::swap(alone.setup.system, run_.setup.system); });
    work();
  };
  with_system([&] { alone.stages = read_stages(root["stage"], folder, alone.setup.system.units, &alone.setup); });
  Added added{.analyses = {},
              .observers = read_observer_functions(root["observer"]),
              .thermo_interval = root["thermo"].integer(0),
              .notes = {}};
  (void)root["analysis"];
  if (!added.observers.empty() && !alone.stages.empty() && alone.stages[0].minimisation)
    root["observer"].complain("a minimisation has no steps to look at; leave it out");
  report_unknown_keys(keys, problems);
  problems.raise();
  if (const auto& forces = alone.stages.at(0).exported.forces) require_long_tables(root["stage"]["forces"], *forces);

  run_.stages.push_back(alone.stages[0]);
  const std::span<const Value> lasting = items_under(std::as_const(run_.document), "analysis");
  if (!lasting.empty()) added.lasting_analyses = load_analyses(run_.document, run_.setup, run_.stages).size();
  if (!lasting.empty() || root["analysis"])
    alone.analyses = load_analyses(all_analyses(lasting, keys, run_.stages.size()), run_.setup, run_.stages);
  with_system([&] {
    plan_spring_results(root["stage"], alone, true, first_step);
    problems.raise();
    note_idle_keys(root, alone);
    note_idle_chemistry(root, alone);
    note_idle_springs(root["stage"], alone);
    if (run_.document.find("build") != nullptr) note_plates_driven_in_part(alone);
  });
  problems.raise();
  added.analyses = std::move(alone.analyses);
  added.notes = std::move(alone.setup.notes);
  return added;
}

std::vector<std::string> Plan::add_stage(const Value& keys, const std::filesystem::path& folder, Place place,
                                         const std::function<void(const PlannedStage&)>& check) {
  const bool drops = drops_given_stages(place);
  const auto cut = static_cast<std::ptrdiff_t>(place.stages);
  const std::ptrdiff_t last_begun = std::max<std::ptrdiff_t>(cut - 1, 0);
  const std::vector<PlannedStage> before(run_.stages.begin() + last_begun, run_.stages.end());
  const std::optional<Value> document = drops ? std::optional(run_.document) : std::nullopt;
  run_.stages.resize(place.stages);
  if (cut > 0) run_.stages.back().stage.steps = place.steps;
  // They may name the stages that go.
  if (drops) run_.document.erase("analysis");
  Added added;
  try {
    Problems problems;
    added = read_stage(keys, folder, problems);
    check(run_.stages.back());
  } catch (...) {
    run_.stages.resize(last_begun);
    run_.stages.insert(run_.stages.end(), before.begin(), before.end());
    if (document) run_.document = *document;
    throw;
  }

  write_stage_down(*keys.find("stage"), place);
  if (added.lasting_analyses == 0) drop_outdated_forces(place);
  run_.analyses = std::move(added.analyses);
  lasting_analyses_ = added.lasting_analyses;
  run_.observers.resize(lasting_observers_);
  run_.observers.insert(run_.observers.end(), added.observers.begin(), added.observers.end());
  thermo_interval_ = added.thermo_interval.value_or(run_.output.thermo);
  std::erase_if(added.notes, [this](const std::string& note) { return !notes_given_.insert(note).second; });
  if (drops) {
    given_stages_ = 0;
    added.notes.push_back(
        fmt::format("{}: this stage takes the place of what is left of its own stages{}; to run those, "
                    "give no timestep",
                    run_.path.string(), document->find("analysis") != nullptr ? ", and ends its analyses" : ""));
  }
  return added.notes;
}

/// Tables are large, and of the stages that have begun only the last forces can be needed again.
void Plan::drop_outdated_forces(Place place) {
  int found = 0;
  for (std::size_t k = place.stages; k-- > 0 && found < 2;) {
    PlannedStage& planned = run_.stages[k];
    if (!planned.exported.forces || ++found < 2) continue;
    planned.exported.forces = planned.stage.forces = nullptr;
    if (planned.minimisation) planned.minimisation->forces = nullptr;
  }
}

/// A trajectory keeps the run file, to be analysed by.
void Plan::write_stage_down(const Value& stage, Place place) {
  Value* list = run_.document.find("stage");
  if (list == nullptr) list = &run_.document.children.emplace_back(Value{.kind = Value::Kind::list, .key = "stage"});
  if (list->kind == Value::Kind::table) *list = {.kind = Value::Kind::list, .children = {*list}, .key = "stage"};
  list->children.resize(place.stages);
  if (place.stages > 0 && list->children.back().find("steps") != nullptr)
    apply_setting(list->children.back(), "steps", whole_number(place.steps, stage.origin), stage.origin);
  list->children.push_back(stage);
}

void Plan::change_engine(const Value& keys, const std::function<void(const EngineSettings&)>& check) {
  const Value* const old = run_.document.find("engine");
  Value engine = old != nullptr ? *old : Value{.origin = keys.origin};
  for (const Value& key : keys.children) apply_setting(engine, key.key, key, keys.origin);
  Problems problems;
  const Field field(&engine, "", keys.origin, problems);
  const EngineSettings settings = read_engine(field);
  if (keys.find("culling") != nullptr && settings.search != Search::culling)
    field["culling"].complain("does nothing unless `search` is \"culling\"");
  report_unknown_keys(engine, problems);
  problems.raise();
  check(settings);
  run_.options.engine = settings;
  apply_setting(run_.document, "engine", std::move(engine), keys.origin);
}

}  // namespace cetane::app
