// The commands that make one file from another: new, export, convert and render.
#include <fmt/format.h>

#include "apps/cetane/commands.hpp"
#include "apps/cetane/data_folder.hpp"
#include "apps/cetane/frames.hpp"
#include "apps/cetane/results_folder.hpp"
#include "apps/cetane/run_file/run_file.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

void require_free(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_regular_file(path, ignored))
    throw InputError(path.string() + ": exists already; remove it, or give another name");
}

}  // namespace

int new_command(const std::string& kind, const std::string& name) {
  const std::filesystem::path path = name.empty() ? kind + ".toml" : name;
  require_free(path);
  LineReader reader(data_folder() / (kind + ".toml"));
  write_file(path, [&](OutputFile& file) {
    while (const auto line = reader.next()) file.write(std::string(*line) + "\n");
  });
  fmt::print("Wrote {0}; run it with: cetane run {0}\n", path.string());
  return 0;
}

int export_command(const ExportArguments& arguments) {
  const ResultsFolder folder(arguments.out, arguments.target);
  const RunFile run = load_run_file(arguments.file.path, arguments.file.settings);
  std::vector<ExportedStage> stages(run.stages.size());
  std::transform(run.stages.begin(), run.stages.end(), stages.begin(),
                 [](const PlannedStage& planned) { return planned.exported; });
  std::vector<std::string> notes = (arguments.target == "lammps" ? export_lammps : export_gromacs)(
      folder.path(), run.setup, stages, run.options.seed);
  if (!run.analyses.empty()) notes.emplace_back("analyses are not exported");
  for (const std::string& note : notes) fmt::print(stderr, "note: {}\n", note);
  fmt::print("The input is in {}\n", folder.path().string());
  return 0;
}

int convert_command(const FrameArguments& arguments, const std::string& to) {
  require_free(to);
  if (to.ends_with(".gz") || to.ends_with(".h5md") || to.ends_with(".h5"))
    throw InputError(to + ": cannot write this kind; end the name with .data, .xyz, .gro or .dump");
  Frames frames(arguments);
  const Format format = format_of(to);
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
  return 0;
}

int render_command(const FrameArguments& arguments, const std::string& to, const View& view) {
  require_free(to);
  Frames frames(arguments);
  frames.load(arguments.frame.value_or(-1));
  write_file(to, Scenery(frames.system(), frames.forces()).draw(frames.system(), view));
  return 0;
}

}  // namespace cetane::app
