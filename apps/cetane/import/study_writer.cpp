#include "apps/cetane/import/study_writer.hpp"

#include <fmt/format.h>

#include "apps/cetane/import/forces_text.hpp"
#include "apps/cetane/import/group_descriptions.hpp"
#include "apps/cetane/import/remark_lines.hpp"
#include "apps/cetane/import/stage_text.hpp"
#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

constexpr const char* data_file_name = "system.data";

/// `write_data` stores a model in comments, and widens an open box. Here the run file alone holds the model.
void write_plain_data(const std::filesystem::path& path, const System& system, const ForceField& coefficients) {
  const std::filesystem::path stored = path.string() + ".stored";
  write_data(stored, system, coefficients);
  write_file(path, [&](OutputFile& file) {
    LineReader reader(stored);
    reader.next();
    file.write(fmt::format("LAMMPS data file for {}, units = {}\n", run_file_name, system.units.name));
    while (const auto line = reader.next()) {
      if (line->starts_with("# cetane model ")) continue;
      if (line->ends_with("hi") && line->find('#') == std::string_view::npos) {
        const int axis = (*line)[line->size() - 3] - 'x';
        file.write(fmt::format("{0} {1} {2}lo {2}hi", system.box.lo[axis], system.box.hi[axis], "xyz"[axis]));
      } else {
        file.write(*line);
      }
      file.write("\n");
    }
  });
  std::filesystem::remove(stored);
}

std::vector<Vec3> positions_as_read(const std::filesystem::path& path, const System& system) {
  ReadOptions options;
  options.units = system.units;
  options.periodic = system.box.periodic;
  options.dimensions = system.box.dimensions;
  options.needs_forces = false;
  return read_data(path, options).system.positions;
}

/// In a run file, a tether that is written as before keeps its anchors. One that is tied anew gets a group of its own.
void tell_tethers_apart(ImportedStudy& study) {
  System& system = study.setup.system;
  std::map<std::shared_ptr<const ExternalForce>, std::shared_ptr<const ExternalForce>> renamed;
  std::vector<std::shared_ptr<const ExternalForce>> before = study.setup.forces.external;
  for (ImportedStage& imported : study.stages) {
    if (!imported.stage.forces) continue;
    ForceField forces = *imported.stage.forces;
    for (auto& force : forces.external) {
      if (renamed.contains(force)) force = renamed.at(force);
      const auto* tethers = dynamic_cast<const Tethers*>(force.get());
      if (tethers == nullptr || std::ranges::count(before, force) > 0) continue;
      Tethers::Parameters anew = tethers->parameters();
      const auto looks_the_same = [&](const auto& other) {
        const auto* old = dynamic_cast<const Tethers*>(other.get());
        return old != nullptr && std::ranges::is_permutation(old->parameters().types, anew.types) &&
               old->parameters().stiffness == anew.stiffness && old->parameters().axes == anew.axes;
      };
      if (std::ranges::none_of(before, looks_the_same)) continue;
      anew.types = {system.add_group(fmt::format("tied-anew-{}", renamed.size() + 1),
                                     [&](SiteIndex site) { return tethers->ties(system.kind_of(site)); })};
      force = renamed[force] = std::make_shared<Tethers>(anew);
    }
    before = forces.external;
    imported.stage.forces = std::make_shared<ForceField>(std::move(forces));
  }
}

std::string heading(const ImportedStudy& study, const std::string& source) {
  std::string text = toml_comment("Imported from " + source + ".");
  if (!study.replaced.empty()) text += "#\n# Replaced by an equivalent:\n";
  for (const std::string& line : replaced_lines(study)) text += toml_comment(line, "  ");
  if (!study.left_out.empty()) text += "#\n# Left out:\n";
  for (const std::string& line : left_out_lines(study)) text += toml_comment(line, "  ");
  const Units& units = study.setup.system.units;
  const std::uint64_t seed = study.seed.value_or(1) & std::uint64_t{INT64_MAX};
  return text + '\n' +
         TomlKeys()
             .add("units", toml_word(units.name),
                  fmt::format("{}, {}, {}, {}, {}", units.length, units.time, units.energy, units.temperature,
                              units.pressure))
             .add_if(seed != 1, "seed", std::to_string(seed))
             .in_lines();
}

TomlKeys system_keys(const ImportedStudy& study, const KindNames& names) {
  const System& system = study.setup.system;
  std::vector<int> frozen;
  for (int type = 0; type < std::ssize(system.types); ++type) {
    if (system.types[type].frozen) frozen.push_back(type);
  }
  for (int group = 0; group < std::ssize(system.groups); ++group) {
    if (system.groups[group].frozen) frozen.push_back(first_group + group);
  }
  const ForceField lists = long_lists_of(study.setup.forces);
  std::string contents =
      fmt::format("{} sites, with their {}masses", system.size(), system.has_charges() ? "charges and " : "");
  for (const auto& [kind, is_there] : {std::pair{"pairs", !lists.pairs.empty()},
                                       {"bonds", !lists.bonds.empty() && !system.bonds.empty()},
                                       {"angles", !lists.angles.empty() && !system.angles.empty()},
                                       {"torsions", !lists.torsions.empty() && !system.torsions.empty()},
                                       {"impropers", !lists.impropers.empty() && !system.impropers.empty()},
                                       {"listed 1-4 pairs", !system.listed_pairs.empty()}}) {
    if (is_there) contents += fmt::format("{} {}", contents.ends_with("masses") ? ", and coefficients of" : ",", kind);
  }
  return TomlKeys()
      .add("read", toml_word(data_file_name), contents)
      .add("periodic", fmt::format("[{}]", fmt::join(system.box.periodic, ", ")))
      .add_if(system.box.dimensions != 3, "dimensions", std::to_string(system.box.dimensions))
      .add_if(!frozen.empty(), "frozen", names.list(frozen))
      .add_if(study.temperature.has_value(), "temperature", toml_number(study.temperature.value_or(0)),
              "draws new velocities");
}

TomlKeys output_keys(const ImportedStudy& study) {
  const bool has_frames = study.trajectory.value_or(0) > 0;
  return TomlKeys()
      .add_if(study.thermo.value_or(1000) != 1000, "thermo", std::to_string(study.thermo.value_or(0)))
      .add_if(has_frames, "trajectory", std::to_string(study.trajectory.value_or(0)))
      .add_if(has_frames && !study.trajectory_has_velocities, "velocities", "false")
      .add_if(study.checkpoint.has_value(), "checkpoint", std::to_string(study.checkpoint.value_or(0)));
}

std::string section(std::string_view title, const TomlKeys& keys) {
  return keys.empty() ? "" : fmt::format("\n{}\n{}", title, keys.in_lines());
}

std::string stage_sections(const ImportedStudy& study, const KindNames& names, ForcesText& forces_text,
                           Problems& problems) {
  std::string text;
  ForceField forces = study.setup.forces;
  for (const auto& [stage, origin] : study.stages) {
    try {
      const std::string comment = toml_comment(origin.place + (origin.text.empty() ? "" : ": " + origin.text));
      text += section(comment + "[[stage]]", stage_keys(stage, names));
      if (!stage.forces) continue;
      const ForceField before = std::exchange(forces, without_repetition(*stage.forces));
      text +=
          section(fmt::format("{:<36} # from this stage on", "[stage.forces]"), forces_text.changes(before, forces));
    } catch (const InputError& error) {
      problems.add(error, origin.place + ": ");
    }
  }
  return text;
}

}  // namespace

std::vector<std::string> notes_on(const ImportedStudy& study) {
  std::vector<std::string> notes(study.setup.notes.size());
  std::ranges::transform(study.setup.notes, notes.begin(), printable);
  for (const std::string& line : replaced_lines(study)) notes.push_back(line);
  for (const std::string& line : left_out_lines(study)) notes.push_back("left out: " + line);
  return notes;
}

void write_study(const std::filesystem::path& folder, ImportedStudy study, const std::string& source) {
  System& system = study.setup.system;
  study.setup.forces = without_repetition(std::move(study.setup.forces));
  tell_tethers_apart(study);
  write_plain_data(folder / data_file_name, system, long_lists_of(study.setup.forces));
  if (!system.groups.empty()) system.positions = positions_as_read(folder / data_file_name, system);

  const KindNames names(system);
  const DescribedGroups groups = describe_groups(system, names);
  ForcesText forces_text(system, names);
  Problems problems;
  std::string text =
      heading(study, source) + section("[system]", system_keys(study, names)) + section("[groups]", groups.keys);
  try {
    text += section("[forces]", forces_text.first(study.setup.forces));
  } catch (const InputError& error) {
    problems.add(error, source + ": ");
  }
  text += stage_sections(study, names, forces_text, problems);
  text += section(fmt::format("{:<36} # intervals in steps", "[output]"), output_keys(study));
  problems.raise();

  if (!groups.index.empty()) write_file(folder / index_file_name, groups.index);
  for (const auto& [name, table] : forces_text.tables()) write_file(folder / name, table);
  write_file(folder / run_file_name, text);
}

}  // namespace cetane::app
