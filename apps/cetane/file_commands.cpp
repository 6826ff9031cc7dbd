// The commands that make one file from another: new, export, convert and render.
#include <fmt/format.h>

#include "apps/cetane/commands.hpp"
#include "apps/cetane/file_names.hpp"
#include "apps/cetane/frames.hpp"
#include "apps/cetane/results_folder.hpp"
#include "apps/cetane/run_file/document.hpp"
#include "apps/cetane/run_file/run_file.hpp"
#include "apps/cetane/run_file_templates.hpp"
#include "apps/cetane/running/advice.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

void remark(std::string_view note) { fmt::print(stderr, "note: {}\n", note); }

bool changes_forces(const std::string& run_file) {
  return some_stage_has(parse_document(run_file, "the trajectory's run file"), "forces");
}

}  // namespace

std::vector<std::string> template_kinds() {
  std::vector<std::string> kinds;
  for (const auto& [name, text] : embedded::run_file_templates()) {
    if (name.ends_with(".toml")) kinds.emplace_back(name.substr(0, name.rfind('.')));
  }
  return kinds;
}

int new_command(const std::string& kind, const std::string& name) {
  const std::string path = name.empty() ? kind + ".toml" : name;
  require_free(path);
  const auto files = embedded::run_file_templates();
  const std::string_view run_file = files.at(kind + ".toml");
  for (const auto& [file, text] : files) {
    if (run_file.find(fmt::format("file = \"{}\"", file)) == std::string_view::npos) continue;
    const std::filesystem::path beside = std::filesystem::path(path).parent_path() / file;
    std::error_code ignored;
    const bool is_there = std::filesystem::exists(beside, ignored);
    if (!is_there) write_file(beside, text);
    fmt::print("{} {}, which the run file reads\n", is_there ? "Kept your" : "Wrote", beside.string());
  }
  write_file(path, run_file);
  fmt::print("Wrote {}; run it with: cetane run {}\n", path, shell_word(path));
  return 0;
}

Outcome export_command(const ExportArguments& arguments, Console& console) {
  const ResultsFolder folder(arguments.out, arguments.target);
  const RunFile run = load_run_document(arguments.file.path, arguments.file.read(), console);
  std::vector<ExportedStage> stages(run.stages.size());
  std::transform(run.stages.begin(), run.stages.end(), stages.begin(),
                 [](const PlannedStage& planned) { return planned.exported; });
  for (const std::string& note : run.setup.notes) console.note(note);
  const auto write = arguments.target == "lammps" ? export_lammps : export_gromacs;
  for (const std::string& note : write(folder.path(), run.setup, stages, run.options.seed)) console.note(note);
  if (!run.analyses.empty()) console.note("analyses are not exported");
  for (const char* key : {"output", "engine", "precision", "observer"}) {
    if (run.document.find(key) != nullptr) console.note(fmt::format("`{}` is not exported", key));
  }
  console.say(Console::Kind::result, "The input is in " + folder.path().string());
  return {folder.path()};
}

int convert_command(const FrameArguments& arguments, const std::string& to) {
  require_free(to);
  const Format format = format_to_write(to);
  Frames frames(arguments);
  if (format == Format::data) {
    frames.load(arguments.frame.value_or(-1));
    const bool lacks_forces = frames.trajectory() != nullptr && changes_forces(frames.trajectory()->run_file());
    if (lacks_forces)
      remark(
          "a stage changed the forces, and a trajectory holds only the first, so the file has none; a checkpoint or "
          "final.data has those that act");
    write_data(to, frames.system(), lacks_forces ? ForceField() : frames.forces());
    return 0;
  }
  write_file(to, [&](OutputFile& file) {
    for (std::int64_t k = 0; k < (arguments.frame ? 1 : frames.count()); ++k) {
      const TrajectoryFrame when = frames.load(arguments.frame.value_or(k));
      write_frame(file, format, frames.system(), when.step, when.time);
    }
  });
  if (format == Format::dump && frames.system().units.name == "real")
    remark("a dump does not name its units, and ASE takes them for metal; give it units=\"real\"");
  if (format == Format::dump && frames.system().has_charges())
    remark("ASE 3.22 cannot read a dump that has charges; for it, write extended XYZ");
  if (format == Format::gro && frames.system().has_charges()) remark("a .gro file has no place for the charges");
  if (format == Format::gro && !arguments.frame && frames.count() > 1)
    remark("the file has several frames, and ASE reads a .gro file only if it has one; choose one with --frame");
  return 0;
}

int render_command(const FrameArguments& arguments, const std::string& to, const View& view) {
  require_free(to);
  if (const std::string ending = lower_case(std::filesystem::path(to).extension().string());
      !ending.empty() && ending != ".png") {
    throw InputError(fmt::format("{}: Cetane does not draw {} files; end the name with .png", to, ending));
  }
  Frames frames(arguments);
  frames.load(arguments.frame.value_or(-1));
  write_file(to, Scenery(frames.system(), frames.forces()).draw(frames.system(), view));
  return 0;
}

}  // namespace cetane::app
