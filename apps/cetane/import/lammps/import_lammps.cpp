// Follows a LAMMPS script from its first line to a study.
#include "apps/cetane/import/lammps/commands.hpp"
#include "cetane/text.hpp"

namespace cetane::app {

ImportedStudy lammps::import_within(const Limits& limits, const std::filesystem::path& path,
                                    const std::map<std::string, std::string>& variables) {
  Script script;
  script.limits = limits;
  script.folder = path.parent_path();
  for (const auto& [name, value] : variables) {
    script.variables[name] = {Variable::Kind::list, {value}};
    script.unused_variables.insert(name);
  }
  const Origin whole{path.filename().string(), ""};
  script.origin = whole;
  try {
    follow_file(script, path, whole.place);
    script.origin = whole;
    if (script.runs.empty()) script.attempt(whole, [&] { end_without_run(script); });
    script.attempt(whole, [&] { make_study(script); });
  } catch (const Halt& halt) {
    script.report.run_follows();
    script.report.refuse(script.origin, {halt.text});
  }
  script.report.raise();
  for (const std::string& name : script.unused_variables)
    script.report.leave_out(whole,
                            fmt::format("--var {} has no effect, since the script does not use it", shown(name)));
  script.report.hand_over(script.study);
  return std::move(script.study);
}

ImportedStudy import_lammps(const std::filesystem::path& script, const std::map<std::string, std::string>& variables) {
  return lammps::import_within({}, script, variables);
}

}  // namespace cetane::app
