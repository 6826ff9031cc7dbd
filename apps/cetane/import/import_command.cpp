// Brings a study over from LAMMPS or GROMACS.
#include <fmt/format.h>

#include <cstdlib>
#include <cstring>

#include "apps/cetane/commands.hpp"
#include "apps/cetane/import/study_writer.hpp"
#include "apps/cetane/import/toml_text.hpp"
#include "apps/cetane/results_folder.hpp"
#include "apps/cetane/run_file/run_file.hpp"
#include "apps/cetane/running/advice.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

/// The first line that only one of the two could have decides, and else the name's ending.
bool is_gromacs_topology(const std::filesystem::path& input) {
  const std::filesystem::path name = lower_case(input.filename().string());
  const std::string ending = (name.extension() == ".gz" ? name.stem() : name).extension().string();
  if (ending == ".gro" || ending == ".mdp" || ending == ".tpr" || ending == ".ndx")
    throw InputError(input.string() + ": this is no topology; name the .top file, and give --conf, --mdp and --index");
  LineReader reader(input);
  std::vector<std::string_view> words;
  while (const auto line = reader.next()) {
    const std::string text = plain_punctuation(*line);
    split_words(text, words);
    if (words.empty()) continue;
    if (words[0].starts_with('[')) return true;
    if (words.size() > 1 && (words[0] == "units" || words[0] == "read_data" || words[0] == "include")) return false;
    if (words.size() > 1 && parse_integer(words[0]) && words[1] == "atoms") {
      throw InputError(input.string() +
                       ": this is a data file; name the script that reads it, or give it as system.read in a run file");
    }
  }
  return ending == ".top" || ending == ".itp";
}

ImportedStudy read_gromacs_input(const ImportArguments& arguments) {
  if (!arguments.variables.empty())
    throw InputError(arguments.input + ": this is a GROMACS topology, and --var is for LAMMPS scripts; leave it out");
  const auto file = [&](const std::string& given, const char* usual) {
    return given.empty() ? std::filesystem::path(arguments.input).parent_path() / usual : std::filesystem::path(given);
  };
  GromacsFiles files{arguments.input, file(arguments.conf, "conf.gro"), file(arguments.mdp, "grompp.mdp"),
                     file(arguments.index, "index.ndx")};
  Problems problems;
  const auto require = [&](const std::filesystem::path& path, const char* option) {
    if (std::error_code ignored; !std::filesystem::exists(path, ignored))
      problems.add(fmt::format("{}: there is no such file; name the right one with {}", path.string(), option));
  };
  require(files.conf, "--conf");
  require(files.mdp, "--mdp");
  if (!arguments.index.empty()) require(*files.index, "--index");
  problems.raise();
  if (std::error_code ignored; !std::filesystem::exists(*files.index, ignored)) files.index.reset();
  return import_gromacs(files);
}

ImportedStudy read_lammps_input(const ImportArguments& arguments) {
  Problems problems;
  for (const auto& [option, value] :
       {std::pair{"--conf", arguments.conf}, {"--mdp", arguments.mdp}, {"--index", arguments.index}}) {
    if (!value.empty())
      problems.add(fmt::format("{}: this is a LAMMPS script, and {} is for GROMACS topologies; leave it out",
                               arguments.input, option));
  }
  std::map<std::string, std::string> variables;
  for (const std::string& setting : arguments.variables) {
    const std::size_t sign = setting.find('=');
    if (sign == 0 || sign == std::string::npos) {
      problems.add(fmt::format("--var {}: write it as NAME=VALUE", shown(setting)));
    } else if (!variables.emplace(setting.substr(0, sign), setting.substr(sign + 1)).second) {
      problems.add(fmt::format("--var {}: that variable is given twice; keep one", shown(setting)));
    }
  }
  problems.raise();
  return import_lammps(arguments.input, variables);
}

/// A folder in which the files wait until they are known to run.
class Draft {
 public:
  explicit Draft(const std::filesystem::path& folder) : folder_(folder), path_(folder / "import.part") {
    std::filesystem::remove_all(path_);
    std::filesystem::create_directory(path_);
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const std::filesystem::path& path() const { return path_; }

  /// With the files' final places.
  std::string reworded(std::string message) const {
    const std::string from = (path_ / "").string();
    const std::string to = (folder_ / "").string();
    for (auto at = message.find(from); at != std::string::npos; at = message.find(from, at + to.size()))
      message.replace(at, from.size(), to);
    return message;
  }

  /// The run file comes last, so that it is never without the others.
  void publish() const {
    const std::vector<std::filesystem::path> files(std::filesystem::directory_iterator(path_), {});
    for (const std::filesystem::path& file : files) {
      if (file.filename() != run_file_name) std::filesystem::rename(file, folder_ / file.filename());
    }
    std::filesystem::rename(path_ / run_file_name, folder_ / run_file_name);
  }

 private:
  std::filesystem::path folder_, path_;
};

/// A refused draft is not kept, so its lines give way to the input's.
std::string placed_in_input(std::string problem, const Draft& draft, const std::string& input,
                            const std::vector<Remark>& origins) {
  if (problem.starts_with(draft.path().string()))
    problem.erase(0, problem.find(": ", draft.path().string().size()) + 2);
  std::size_t stage = origins.size();
  if (problem.starts_with("stage.")) stage = std::strtoul(problem.c_str() + std::strlen("stage."), nullptr, 10);
  return fmt::format("{}: Cetane cannot run this: {}", stage < origins.size() ? origins[stage].place : input,
                     draft.reworded(problem));
}

/// Does all that `run` does before its first step. Returns the notes.
std::vector<std::string> try_out(const Draft& draft, const std::string& input, const std::vector<Remark>& origins) {
  Problems problems;
  std::vector<std::string> notes;
  try {
    RunFile run = load_run_file(draft.path() / run_file_name, {});
    for (const std::string& note : run.setup.notes) notes.push_back(draft.reworded(note));
    Simulation simulation = start_simulation(run);
    check_stages(run, simulation);
  } catch (const InputError& error) {
    for (const std::string& problem : error.problems()) problems.add(placed_in_input(problem, draft, input, origins));
  } catch (const Instability& error) {
    problems.add(input + ": Cetane cannot run this: " + error.what());
  }
  problems.raise();
  return notes;
}

void require_no_files_in(const std::string& folder) {
  if (std::error_code ignored; !std::filesystem::is_directory(folder, ignored)) return;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() != ".part")
      throw InputError(folder + ": the folder is not empty, and nothing is overwritten; name another with --out");
  }
}

}  // namespace

Outcome import_command(const ImportArguments& arguments, Console& console) {
  require_no_files_in(arguments.out);
  ImportedStudy study =
      is_gromacs_topology(arguments.input) ? read_gromacs_input(arguments) : read_lammps_input(arguments);
  std::vector<std::string> notes = notes_on(study);
  std::vector<Remark> origins(study.stages.size());
  std::ranges::transform(study.stages, origins.begin(), &ImportedStage::origin);
  const std::size_t sites = study.setup.system.size();

  const ResultsFolder folder(arguments.out, "imported", ResultsFolder::Use::fresh, "");
  const Draft draft(folder.path());
  std::string source = std::filesystem::path(arguments.input).filename().string();
  for (const std::string& setting : arguments.variables) source += " --var " + shell_word(setting);
  write_study(draft.path(), std::move(study), source);
  for (const std::string& note : try_out(draft, arguments.input, origins)) notes.push_back(note);
  draft.publish();

  for (const std::string& note : notes) console.note(note);
  const std::string path = (folder / run_file_name).string();
  console.say(Console::Kind::result,
              fmt::format("Wrote {}, with {} sites and {} stage{}; {}: cetane {} {}", path, sites, origins.size(),
                          origins.size() == 1 ? "" : "s", origins.empty() ? "see its energies with" : "run it with",
                          origins.empty() ? "energy" : "run", shell_word(path)));
  return {folder.path()};
}

}  // namespace cetane::app
