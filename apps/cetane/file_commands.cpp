// The commands that make one file from another: new, export, convert and render.
#include <fmt/format.h>

#include "apps/cetane/commands.hpp"
#include "apps/cetane/frames.hpp"
#include "apps/cetane/results_folder.hpp"
#include "apps/cetane/run_file/run_file.hpp"
#include "apps/cetane/run_file_templates.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

void require_free(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_regular_file(path, ignored))
    throw InputError(path.string() + ": exists already; remove it, or give another name");
}

/// `format_of` takes any unknown name for a data file. That suits reading, but a file must be what its name says.
Format format_to_write(const std::filesystem::path& path) {
  constexpr std::array data_endings{"", ".data", ".dat", ".lmp", ".lammps", ".lmpdat", ".lammpsdata", ".lammps-data"};
  constexpr std::array other_formats{".gz", ".bz2", ".xz",  ".zst", ".h5",  ".h5md", ".pdb",  ".dcd",  ".xtc", ".trr",
                                     ".nc", ".gsd", ".cif", ".psf", ".top", ".mol2", ".traj", ".toml", ".csv", ".png"};
  const std::string ending = lower_case(path.extension().string());
  const auto is_among = [&](const auto& endings) { return std::ranges::find(endings, ending) != endings.end(); };
  const Format format = format_of(path);
  // LAMMPS's own examples are named data.NAME.
  const bool is_named_data = is_among(data_endings) || lower_case(path.filename().string()).starts_with("data.");
  if (is_among(other_formats) || (format == Format::data && !is_named_data)) {
    throw InputError(fmt::format("{}: Cetane does not write {} files; end the name with .data, .xyz, .gro or .dump",
                                 path.string(), ending));
  }
  return format;
}

/// As a shell would take it for one word.
std::string as_argument(const std::string& name) {
  const bool is_plain = std::ranges::all_of(name, [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("_+-./").find(static_cast<char>(c)) != std::string_view::npos;
  });
  if (is_plain) return name;
  std::string word = "'";
  for (const char c : name) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return word + "'";
}

void remark(std::string_view note) { fmt::print(stderr, "note: {}\n", note); }

}  // namespace

std::vector<std::string> template_kinds() {
  std::vector<std::string> kinds;
  for (const auto& [name, text] : embedded::run_file_templates()) kinds.emplace_back(name.substr(0, name.rfind('.')));
  return kinds;
}

int new_command(const std::string& kind, const std::string& name) {
  const std::string path = name.empty() ? kind + ".toml" : name;
  require_free(path);
  write_file(path, embedded::run_file_templates().at(kind + ".toml"));
  fmt::print("Wrote {}; run it with: cetane run {}\n", path, as_argument(path));
  return 0;
}

int export_command(const ExportArguments& arguments) {
  const ResultsFolder folder(arguments.out, arguments.target);
  const RunFile run = load_run_file(arguments.file.path, arguments.file.settings);
  std::vector<ExportedStage> stages(run.stages.size());
  std::transform(run.stages.begin(), run.stages.end(), stages.begin(),
                 [](const PlannedStage& planned) { return planned.exported; });
  for (const std::string& note : run.setup.notes) remark(note);
  const auto write = arguments.target == "lammps" ? export_lammps : export_gromacs;
  for (const std::string& note : write(folder.path(), run.setup, stages, run.options.seed)) remark(note);
  if (!run.analyses.empty()) remark("analyses are not exported");
  for (const char* key : {"output", "engine", "precision"}) {
    if (run.document.find(key) != nullptr) remark(fmt::format("`{}` is not exported", key));
  }
  fmt::print("The input is in {}\n", folder.path().string());
  return 0;
}

int convert_command(const FrameArguments& arguments, const std::string& to) {
  require_free(to);
  const Format format = format_to_write(to);
  Frames frames(arguments);
  if (format == Format::data) {
    frames.load(arguments.frame.value_or(-1));
    write_data(to, frames.system(), frames.forces());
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
