#include <fmt/format.h>

#include "apps/cetane/run_file/built_system.hpp"
#include "apps/cetane/run_file/functions.hpp"
#include "apps/cetane/run_file/going_on.hpp"
#include "apps/cetane/run_file/part_files.hpp"
#include "apps/cetane/run_file/sections.hpp"
#include "cetane/thermostats.hpp"

namespace cetane::app {
namespace {

using namespace std::string_view_literals;

/// What can be known before the system is.
struct Source {
  std::filesystem::path file;
  ReadOptions options;
  std::optional<Recipe> recipe;
  std::optional<StoredModel> model;
};

void refuse_keys_of_files(const Field& system) {
  for (const auto& [key, cause] :
       {std::pair{"read", "the system is both read and built; keep either this key or [build]"},
        {"masses",
         "a built system has the masses of its force field; give a 'site' entry with the new mass in a table of your "
         "own, and list that last in build.force_field"},
        {"dimensions", "[build] makes systems in three dimensions only; leave the key out, or read a file"},
        {"atom_style", "it tells how to read a file, and this system is built; leave it out"},
        {"bonding", "it tells how to read a file, and this system is built; leave it out"},
        {"ignore_charges", "it tells how to read a file, and this system is built; leave it out"}}) {
    if (system[key]) system[key].complain(cause);
  }
}

Source read_source(const Field& root, const std::filesystem::path& folder) {
  constexpr std::array all_units{Units::real(), Units::metal(), Units::lj()};
  const Field system = root["system"];
  Source source;
  ReadOptions& options = source.options;
  options.units = all_units[root["units"]
                                .required("\"real\", \"metal\" or \"lj\"")
                                .choice<int>(std::array{"real"sv, "metal"sv, "lj"sv})
                                .value_or(0)];
  if (root["build"]) {
    source.recipe = read_recipe(root, options.units, folder);
    refuse_keys_of_files(system);
    read_force_settings(root["forces"], folder, options);
    return source;
  }
  const std::string name =
      system["read"].required("the name of a LAMMPS data file, or a [build] table").text().value_or("");
  source.file = find_input(folder, name);
  if ((source.model = find_model(root, source.file))) {
    const std::string_view units = options.units.name;
    system["read"].attempt([&] { options = source.model->options(); });
    // Without forces, it was converted from a file that may not have named its units.
    if (options.forces.cutoff == 0) options.units = *std::ranges::find(all_units, units, &Units::name);
    if (root["units"] && options.units.name != units)
      root["units"].complain(
          fmt::format("{} is in {} units; say the same here", source.file.string(), options.units.name));
  }
  const std::vector<Field> periodic = system["periodic"].items(3);
  for (std::size_t axis = 0; axis < periodic.size(); ++axis)
    options.periodic[axis] = periodic[axis].flag().value_or(true);
  options.periodic_given = options.periodic_given || !periodic.empty();
  read_file_hints(system, options);
  options.dimensions = static_cast<int>(system["dimensions"].integer(2, 3).value_or(options.dimensions));
  options.ignore_charges = system["ignore_charges"].flag().value_or(false);
  if (std::error_code ignored; options.forces.cutoff == 0 && !root["forces"]["metals"] &&
                               (name.empty() || std::filesystem::exists(source.file, ignored)))
    root["forces"]["cutoff"].required("the distance at which pair forces end");
  read_force_settings(root["forces"], folder, options);
  return source;
}

void read_output(const Field& output, OutputPlan& plan) {
  plan.thermo = output["thermo"].integer(0).value_or(plan.thermo);
  plan.trajectory = output["trajectory"].integer(0).value_or(0);
  plan.checkpoint = output["checkpoint"].integer(0);
  plan.velocities = output["velocities"].flag().value_or(plan.velocities);
  plan.compress = output["compress"].flag().value_or(plan.compress);
  plan.pictures = output["pictures"].integer(0).value_or(0);
  read_view(output["view"], plan.view);
}

/// The paper's Thin systems keep one molecule in `thin`; its Flat ones keep the lowest share `trim` of the mobile ones.
System thinned(const System& system, std::int64_t thin, double trim) {
  const Molecules molecules = find_molecules(system);
  std::array<std::vector<std::size_t>, 2> mobile_and_frozen;
  for (std::size_t k = 0; k < molecules.size(); ++k) {
    const bool frozen =
        std::all_of(molecules[k].begin(), molecules[k].end(), [&](SiteIndex site) { return system.is_frozen(site); });
    mobile_and_frozen[frozen ? 1 : 0].push_back(k);
  }
  std::vector<std::size_t>& mobile = mobile_and_frozen[0];
  std::vector<double> height(molecules.size());
  for (const std::size_t k : mobile)
    height[k] = system.box.wrap(centre_of_mass(system, molecules[k]))[system.box.dimensions - 1];
  std::stable_sort(mobile.begin(), mobile.end(), [&](std::size_t a, std::size_t b) { return height[a] < height[b]; });
  mobile.resize(static_cast<std::size_t>(std::ceil(trim * static_cast<double>(mobile.size()))));
  std::sort(mobile.begin(), mobile.end());
  std::vector<bool> keep(system.size());
  for (const std::vector<std::size_t>& kind : mobile_and_frozen) {
    for (std::size_t k = 0; k < kind.size(); k += thin) {
      for (const SiteIndex site : molecules[kind[k]]) keep[site] = true;
    }
  }
  return subset(system, keep);
}

/// Freezes, thins, replicates and warms the system. Without one, it only checks the keys.
void reshape(const Field& field, std::uint64_t seed, System* system) {
  const std::vector<int> frozen = TypeNames(system).list_or_none(field["frozen"]);
  const auto thin = field["thin"].integer(1);
  const auto trim = field["trim"].number({0, 1, true});
  const auto temperature = field["temperature"].number(not_negative);
  std::array<int, 3> copies{1, 1, 1};
  const std::vector<Field> counts = field["replicate"].items(3);
  for (std::size_t axis = 0; axis < counts.size(); ++axis)
    copies[axis] = static_cast<int>(counts[axis].integer(1, INT32_MAX).value_or(1));
  if (system == nullptr) return;
  for (const int type : frozen) system->freeze(type);
  if (thin || trim) *system = thinned(*system, thin.value_or(1), trim.value_or(1));
  field["replicate"].attempt([&] { *system = replicate(std::move(*system), copies); });
  if (temperature) thermalise(*system, *temperature, seed);
}

void note_split_types(std::string_view kind, std::size_t before, std::size_t after, std::vector<std::string>& notes) {
  if (after == before) return;
  notes.push_back(
      fmt::format("some rigid {0}s shared a type with flexible ones, and now have {0} types of their own, from {1} on. "
                  "A stage's coefficients for the old types "
                  "do not reach them",
                  kind, before + 1));
}

/// All that needs the system's types. It is read twice: for its form alone, and again once there is a system.
void read_with_system(const Field& root, RunFile& run, bool has_system) {
  System* const system = has_system ? &run.setup.system : nullptr;
  read_groups(root["groups"], run.path.parent_path(), system);
  reshape(root["system"], run.options.seed, system);
  if (has_system && system->sites.empty()) return;
  const TypeNames types(system);
  read_system_forces(root["forces"], run.path.parent_path(), types, run.setup);
  read_charges(root["system"]["charges"], system);
  const ForceField& forces = run.setup.forces;
  const std::pair whole_types(forces.bonds.size(), forces.angles.size());
  const std::vector<int> built_rigid = root["build"] ? forces.rigid_bond_types : std::vector<int>();
  read_forces_of_sites(root["forces"], run.path.parent_path(), system, run.setup.forces);
  // A choice of bonds adds to those that a file, or rigid water, has brought into a built system.
  if (root["forces"]["bonds"]["rigid"].written() != "false") {
    std::ranges::copy_if(built_rigid, std::back_inserter(run.setup.forces.rigid_bond_types),
                         [&](int type) { return !forces.is_rigid_bond(type); });
  }
  note_split_types("bond", whole_types.first, forces.bonds.size(), run.setup.notes);
  note_split_types("angle", whole_types.second, forces.angles.size(), run.setup.notes);
  run.stages =
      read_stages(root["stage"], run.path.parent_path(), run.setup.system.units, has_system ? &run.setup : nullptr);
  run.analyses = read_analyses(root["analysis"], has_system ? &run.setup : nullptr, run.stages);
  plan_spring_results(root["stage"], run, has_system);
}

/// Once a stage has changed the box, only the run can tell whether a cutoff fits into it.
void check_changed_forces(const Field& root, RunFile& run) {
  System& system = run.setup.system;
  const Box first_box = system.box;
  const std::vector<Field> stages = root["stage"].one_or_more();
  for (std::size_t k = 0; k < run.stages.size(); ++k) {
    const ExportedStage& stage = run.stages[k].exported;
    if (stage.forces) {
      require_long_tables(stages[k]["forces"], *stage.forces);
      stages[k]["forces"].attempt([&] { validate(*stage.forces, system); });
    }
    constexpr double ample = 1000;
    if (stage.barostat || !stage.strain_rates.empty()) system.box.hi = first_box.lo + ample * first_box.edges();
  }
  system.box = first_box;
}

}  // namespace

void read_view(const Field& field, View& view) {
  view.width = static_cast<int>(field["width"].integer(16, View::max_pixels).value_or(view.width));
  view.height = static_cast<int>(field["height"].integer(16, View::max_pixels).value_or(view.height));
  view.azimuth = field["azimuth"].number().value_or(view.azimuth);
  view.elevation = field["elevation"].number().value_or(view.elevation);
  view.zoom = field["zoom"].number({0, 1000, true}).value_or(view.zoom);
  view.colouring = field["colour"].choice<Colouring>(colouring_names).value_or(view.colouring);
  view.site_size = field["site_size"].number({0, 10, true}).value_or(view.site_size);
  view.clip = field["clip"].number({0, 1}).value_or(view.clip);
}

SimulationOptions read_options(const Field& root) {
  return {root["precision"].choice<Precision>(std::array{"mixed"sv, "double"sv}).value_or(Precision::mixed),
          static_cast<std::uint64_t>(root["seed"].integer(0, INT64_MAX).value_or(1)), read_engine(root["engine"])};
}

std::int64_t RunFile::total_steps() const {
  std::int64_t steps = 0;
  for (const PlannedStage& planned : stages) steps = std::min(steps + planned.stage.steps, std::int64_t{1} << 60U);
  return steps;
}

const Stage& RunFile::first_dynamics() const {
  for (const PlannedStage& planned : stages) {
    if (!planned.minimisation) return planned.stage;
  }
  throw InputError(path.string() + ": there is no stage to run; add [[stage]] with steps and a timestep");
}

RunFile load_run_file(const std::filesystem::path& path, const std::vector<std::string>& settings) {
  return load_run_document(path, read_run_document(path, settings));
}

Value read_run_document(const std::filesystem::path& path, const std::vector<std::string>& settings) {
  Value document = read_document(path);
  for (const std::string& setting : settings) apply_setting(document, setting);
  return document;
}

RunFile load_run_document(const std::filesystem::path& path, Value document, Console& console) {
  RunFile run;
  run.path = path;
  run.document = std::move(document);

  Problems problems;
  const Field root(&run.document, "", path.string(), problems);
  run.options = read_options(root);
  read_output(root["output"], run.output);
  run.observers = read_observer_functions(root["observer"]);
  const Source source = read_source(root, path.parent_path());
  run.setup.system.units = source.options.units;
  read_with_system(root, run, false);
  report_unknown_keys(run.document, problems);
  problems.raise();

  if (source.recipe) {
    build_system(root, *source.recipe, run, console);
    problems.raise();
  } else {
    run.setup = read_system(source.file, source.options);
    keep_model(root, source.file, source.model, run.setup);
    problems.raise();
  }
  read_with_system(root, run, true);
  if (source.model) root["forces"].attempt([&] { source.model->require_own_pairs(run.setup.forces); });
  problems.raise();
  require_long_tables(root["forces"], run.setup.forces);
  root["forces"].attempt([&] { validate(run.setup.forces, run.setup.system); });
  problems.raise();
  check_changed_forces(root, run);
  problems.raise();
  note_idle_keys(root, run);
  note_idle_chemistry(root, run);
  note_idle_springs(root["stage"], run);
  if (source.recipe) note_plates_driven_in_part(run);
  problems.raise();
  return run;
}

void check_stages(const RunFile& run, Simulation& simulation) {
  Problems problems;
  std::shared_ptr<const ForceField> acting;
  for (PlannedStage planned : run.stages) {
    acting = planned.exported.forces ? planned.exported.forces : acting;
    try {
      (planned.minimisation ? planned.minimisation->forces : planned.stage.forces) = acting;
      planned.minimisation ? simulation.check_minimisation(*planned.minimisation) : simulation.check(planned.stage);
    } catch (const InputError& error) {
      problems.add(error, planned.place + ": ");
    }
  }
  problems.raise();
}

Simulation start_simulation(RunFile& run, const std::optional<Progress>& progress) {
  try {
    return {std::move(run.setup.system), run.setup.forces, run.options, progress};
  } catch (const InputError& error) {
    Problems problems;
    problems.add(error, run.path.string() + ": ");
    problems.raise();
    throw;
  }
}

}  // namespace cetane::app
