// `run` and `minimize`, at which the styles and fixes in force are judged and kept.
#include "apps/cetane/import/lammps/commands.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

void apply_fixes(Script& script, Plan& plan) {
  for (const Fix& fix : script.fixes) {
    if (plan.run.is_minimisation() && !fix.acts_in_minimisation) continue;
    script.spend(1);
    const bool went_well = script.attempt(fix.origin, [&] {
      if (fix.refusal) throw Refusal(*fix.refusal);
      if (!fix.act) return;
      script.report.require_known(fix.group);
      // A fix that has been refused may make the group.
      if (!plan.run.is_whole && !script.atoms().groups.contains(fix.group)) return;
      fix.act({script, fix, script.select(script.atoms().group(fix.group), fix.group), plan});
    });
    plan.run.is_whole = plan.run.is_whole && went_well;
  }
}

/// What `fix adapt` has set stays, unless it says `reset yes`.
void keep_adaptations(Script& script, const std::vector<Adaptation>& adaptations) {
  for (const Adaptation& adaptation : adaptations) {
    if (adaptation.resets) continue;
    script.styles[site_types].lines.push_back(
        {adaptation.origin, adaptation.types, {adaptation.style}, true, adaptation.values[1], adaptation.scales});
  }
}

void take_forces(Script& script, Plan& plan) {
  Run& run = plan.run;
  const Origin pair_origin = script.styles[site_types].name.empty() ? script.origin : script.styles[site_types].origin;
  if (script.styles[site_types].name.empty()) script.replace("no pair_style is given, so that no pairs act");
  script.attempt(pair_origin, [&] {
    judge_pair_styles(script);
    run.pairs = script.pairs && plan.adaptations.empty()
                    ? script.pairs
                    : std::make_shared<const PairModel>(pair_model(script, plan.adaptations, run.stage.pair_strength));
    script.pairs = plan.adaptations.empty() ? run.pairs : nullptr;
    keep_adaptations(script, plan.adaptations);
  });
  judge_bonded_styles(script);
  if (!script.bonded) {
    script.attempt(script.origin, [&] { script.bonded = std::make_shared<const BondedModel>(bonded_model(script)); });
  }
  run.bonded = script.bonded;
  for (const auto& exclusion : script.exclusions) {
    script.spend(1);
    script.attempt(exclusion.origin, [&] { run.exclusions.push_back(exclusion.resolve(script)); });
  }
}

void require_masses(const Atoms& atoms) {
  std::set<int> massless;
  for (const Site& site : atoms.system.sites) {
    if (!atoms.has_mass[site.type]) massless.insert(site.type + 1);
  }
  if (!massless.empty()) refuse("there is no mass for type {}; give it with `mass`", fmt::join(massless, ", "));
}

/// Cetane shifts no frame, and strains all sites alike.
void check_frame(Script& script, Plan& plan) {
  const auto is_guided = [](const Cell& cell) { return std::ranges::any_of(cell.motions, &Motion::is_guided); };
  const bool has_landmarks =
      !plan.run.externals.empty() || (plan.run.is_whole && std::ranges::any_of(plan.run.cells, is_guided));
  for (const Origin& origin : plan.recentrings) {
    if (has_landmarks) {
      script.report.refuse(origin, {"it shifts the sites against walls, anchors or held sites, which Cetane does not "
                                    "do; keep the centre where it is"});
    } else {
      script.report.replace(origin, "the system as a whole is not shifted, which changes no force");
    }
  }
  for (const Integrator& integrator : plan.integrators) {
    if (std::ranges::none_of(integrator.paths, [](const auto& path) { return path.has_value(); })) continue;
    if (plan.strain)
      script.report.refuse(
          *plan.strain, {"it would carry along the sites of a `fix move`, which LAMMPS does not; use one of the two"});
    if (plan.run.scaled != nullptr)
      plan.run.scaled = script.select(plan.run.scaled->first - integrator.sites->first, "");
  }
}

void add_run(Script& script, const ExportedStage& stage, Span span, const std::string& command) {
  if (script.runs.size() == script.limits.stages)
    throw Halt{fmt::format("the script makes over {} stages; join its runs, or give its loop fewer rounds",
                           script.limits.stages)};
  script.report.run_follows();
  Plan plan;
  plan.run.origin = {script.origin.place, command};
  plan.run.stage = stage;
  for (const Fix& fix : script.fixes) {
    for (int axis = 0; axis < 3; ++axis)
      span.resized[axis] = span.resized[axis] || (fix.resizes[axis] && span.steps > 0);
  }
  if (!script.read_atoms && !std::exchange(script.has_lost_atoms, true))
    script.report.refuse(script.origin, {"there are no sites; give read_data before any run"});
  script.span = span;
  apply_fixes(script, plan);
  take_forces(script, plan);
  const bool takes_steps = stage.steps > 0 && stage.timestep;
  if (takes_steps) {
    plan.run.velocities = std::exchange(script.new_velocities, {});
    plan.run.drift_removals.insert(plan.run.drift_removals.begin(), script.drift_removals.begin(),
                                   script.drift_removals.end());
    script.drift_removals.clear();
  }
  // A pair style that has been refused may bring the masses.
  if (plan.run.pairs) script.attempt(script.origin, [&] { require_masses(script.atoms()); });
  const bool went_well = script.attempt(script.origin, [&] {
    find_motions(script, plan);
    if (takes_steps) settle_restraints(script, plan);
    settle_baths(script, plan);
    check_frame(script, plan);
    if (stage.steps > 0) follow_motions(script, plan);
  });
  plan.run.is_whole = plan.run.is_whole && went_well;
  script.span.reset();
  script.has_changed_since_run = false;
  script.has_moved = script.has_moved || stage.steps > 0;
  if (stage.steps > 0 && (!plan.run.fields.empty() || (plan.run.pairs && plan.run.pairs->charges_act())))
    script.charges_have_acted = true;
  if (stage.timestep) carry_outputs(script);
  script.runs.push_back(std::move(plan.run));
}

void add_steps(Script& script, Span span) {
  if (script.timestep <= 0) {
    if (span.steps > 0)
      script.report.refuse(script.origin, {fmt::format("the timestep is {}; give a positive one", script.timestep)});
    script.timestep = Model().timestep;
  }
  add_run(script, {.steps = span.steps, .timestep = script.timestep}, span, fmt::format("run {}", span.steps));
  const double time = static_cast<double>(span.steps) * script.timestep;
  if (script.step) *script.step += span.steps;
  if (script.time) *script.time += time;
  script.elapsed_steps += span.steps;
  script.elapsed_time += time;
}

constexpr std::int64_t highest_step = std::int64_t{1} << 52U;

struct RunRequest {
  std::int64_t steps = 0, every = 0;
  std::optional<std::int64_t> start, stop;
  std::vector<std::string> commands;
  bool sets_up = true;
};

std::int64_t present_step(const Script& script) {
  if (!script.step) refuse("it counts from the step that a minimisation has reached; put reset_timestep after that");
  return *script.step;
}

RunRequest read_request(const Script& script, Arguments& arguments) {
  RunRequest request;
  request.steps = arguments.integer(0, highest_step);
  while (!arguments.empty()) {
    const std::string_view key = arguments.one_of({"upto", "start", "stop", "pre", "post", "every"});
    if (key == "upto") request.steps -= present_step(script);
    if (key == "start") request.start = arguments.integer(0, highest_step);
    if (key == "stop") request.stop = arguments.integer(0, highest_step);
    if (key == "pre") request.sets_up = arguments.yes_or_no();
    if (key == "post") arguments.yes_or_no();
    if (key == "every") std::tie(request.every, request.commands) = std::tuple{arguments.integer(1), arguments.rest()};
  }
  if (request.steps < 0 || request.steps > INT32_MAX)
    refuse("it comes to {} steps; give from 0 to {}", request.steps, INT32_MAX);
  return request;
}

void note_missing_setup(Script& script, const RunRequest& request) {
  if (request.sets_up || script.runs.empty() || !script.has_changed_since_run) return;
  script.replace(
      "all that has changed since the last run holds at once; with `pre no`, LAMMPS takes some of it up late or never");
}

Span span_of(const Script& script, const RunRequest& request, std::int64_t steps) {
  const std::int64_t before = request.start ? present_step(script) - *request.start : 0;
  const std::int64_t after = request.stop ? *request.stop - present_step(script) : steps;
  if (before < 0 || after < steps) refuse("it does not lie between its `start` and `stop`; correct them");
  return {steps, before, before + after};
}

}  // namespace

void commands::run(Script& script, Arguments& arguments) {
  const Origin origin = script.origin;
  RunRequest request;
  // One that is refused still has its styles and fixes judged.
  if (!script.attempt(origin, [&] { request = read_request(script, arguments); })) request.steps = 1;
  if (std::ranges::all_of(request.commands, is_harmless)) {
    Span span = span_of(script, request, request.steps);
    span.restarts_ramps = request.every > 0 && request.every < request.steps && !(request.start && request.stop);
    if (request.every > 0) script.leave_out("what it does at `every` only measures or prints");
    note_missing_setup(script, request);
    return add_steps(script, span);
  }
  if (script.depth > script.limits.depth) throw Halt{"runs nest within each other's `every`; use a loop"};
  std::int64_t left = request.steps;
  do {
    script.origin = origin;
    const Span span = span_of(script, request, std::min(left, request.every));
    note_missing_setup(script, request);
    add_steps(script, span);
    left -= span.steps;
    ++script.depth;
    for (const std::string& command : request.commands) follow_command(script, command);
    --script.depth;
  } while (left > 0 && !script.has_quit);
}

void commands::minimize(Script& script, Arguments& arguments) {
  ExportedStage stage{.steps = 1};
  script.attempt(script.origin, [&] {
    const double energy_tolerance = arguments.number();
    const double force_tolerance = arguments.number();
    stage.steps = arguments.integer();
    arguments.integer();
    arguments.end();
    // LAMMPS judges by the length of the vector of all forces. A loose energy tolerance ends it long before a tight
    // force does, so Cetane's own default is then the nearer.
    const bool ends_by_energy = energy_tolerance >= 1e-6 && force_tolerance < 1;
    if (force_tolerance > 0 && !ends_by_energy)
      stage.force = force_tolerance / std::sqrt(static_cast<double>(script.atoms().size()));
  });
  add_run(script, stage, {}, "minimize");
  script.replace("Cetane minimises by FIRE, ends by the force or the iterations alone, and may find another minimum");
  if (stage.steps == 0) return;
  ++script.step_jumps;
  script.step.reset();
  script.time.reset();
}

void commands::timestep(Script& script, Arguments& arguments) { script.timestep = arguments.number(); }

void commands::reset_timestep(Script& script, Arguments& arguments) {
  const std::int64_t step = arguments.integer(0, highest_step);
  if (std::exchange(script.step, step) != step) ++script.step_jumps;
  if (arguments.take("time")) script.time = arguments.number();
  if (script.step != script.elapsed_steps) script.leave_out("Cetane counts its steps on from 0 through all stages");
}

void commands::run_style(Script& /*script*/, Arguments& arguments) {
  if (!arguments.word().starts_with("verlet"))
    refuse("Cetane has one timestep for all forces; remove it, and give the innermost step as the timestep");
}

void end_without_run(Script& script) {
  add_steps(script, {});
  script.runs.back().is_stage = false;
}

}  // namespace cetane::app::lammps
