// The program's commands that fill a folder. Each tells its watch of that folder.
#include "apps/cetane/commands.hpp"

#include "apps/python/bindings/python_console.hpp"
#include "apps/python/bindings/state.hpp"

namespace cetane::python {
namespace {

/// A path, any tree in place of the file's, and the changes.
using Source = std::tuple<py::str, py::object, py::list>;

app::RunFileArguments file_of(const Source& source, const std::string& origin) {
  const std::string path = string_of(std::get<0>(source));
  return {path, {}, document_of(path, std::get<1>(source), std::get<2>(source), origin)};
}

template <class Arguments>
void carry_out(app::Outcome (*command)(const Arguments&, app::Console&), const Arguments& arguments,
               const py::object& watch) {
  PythonConsole console(watch);
  const app::Outcome outcome = [&] {
    const py::gil_scoped_release unlocked;
    return command(arguments, console);
  }();
  watch.attr("folder") = text_of(outcome.folder.string());
  if (outcome.instability) throw Instability(*outcome.instability);
  if (outcome.status == app::failed)
    throw std::runtime_error("cases with the same physics gave different bits; see " + outcome.folder.string());
}

void run(const Source& source, const py::str& out, std::optional<std::int64_t> steps, bool resume,
         std::optional<int> port, const py::str& replay, const py::object& watch) {
  carry_out(
      app::run_command,
      {file_of(source, "run()"), string_of(out), steps, resume, port.has_value(), port.value_or(0), string_of(replay)},
      watch);
}

using Labelled = std::vector<std::pair<py::str, py::object>>;

void study(const std::vector<Source>& sources, const std::vector<std::pair<py::str, Labelled>>& varied,
           const py::str& out, std::int64_t steps, const py::object& watch) {
  app::StudyArguments arguments{{}, {}, string_of(out), steps};
  for (const Source& source : sources) arguments.files.push_back(file_of(source, "study()"));
  for (const auto& [key, values] : varied) {
    arguments.varied.push_back({string_of(key), {}});
    for (const auto& [label, value] : values)
      arguments.varied.back().values.emplace_back(string_of(label), value_of(value, "vary"));
  }
  carry_out(app::study_command, arguments, watch);
}

void export_input(const Source& source, const py::str& target, const py::str& out, const py::object& watch) {
  carry_out(app::export_command, {file_of(source, "export()"), string_of(target), string_of(out)}, watch);
}

std::vector<std::string> strings_of(const py::list& texts) {
  std::vector<std::string> strings;
  for (const py::handle text : texts) strings.push_back(string_of(text));
  return strings;
}

void import_input(const py::str& input, const py::str& out, const py::list& variables, const py::str& conf,
                  const py::str& mdp, const py::str& index, const py::object& watch) {
  carry_out(
      app::import_command,
      {string_of(input), string_of(out), strings_of(variables), string_of(conf), string_of(mdp), string_of(index)},
      watch);
}

void analyse(const py::str& path, const py::object& analyses, const py::str& run_file, const py::str& out,
             const py::object& watch) {
  app::AnalyseArguments arguments{string_of(path), string_of(run_file), string_of(out), {}, {}, {}};
  if (!analyses.is_none()) arguments.settings.push_back("analysis=" + app::to_inline_toml(value_of(analyses, "")));
  carry_out(app::analyse_command, arguments, watch);
}

}  // namespace

app::Value document_of(const std::string& path, const py::object& tree, const py::list& changes,
                       const std::string& origin) {
  app::Value document = tree.is_none() ? app::read_document(path) : value_of(tree, origin);
  for (const py::handle change : changes) {
    const auto [key, value] = change.cast<std::pair<py::str, py::object>>();
    app::apply_setting(document, string_of(key), value.is_none() ? std::nullopt : std::optional(value_of(value, "set")),
                       "set " + string_of(key));
  }
  return document;
}

void bind_commands(py::module_& module) {
  using py::arg;
  module.def("run", run, arg("source"), arg("out"), arg("steps"), arg("resume"), arg("port"), arg("replay"),
             arg("watch"));
  module.def("study", study, arg("sources"), arg("varied"), arg("out"), arg("steps"), arg("watch"));
  module.def("export", export_input, arg("source"), arg("target"), arg("out"), arg("watch"));
  module.def("import_input", import_input, arg("path"), arg("out"), arg("variables"), arg("conf"), arg("mdp"),
             arg("index"), arg("watch"));
  module.def("analyse", analyse, arg("path"), arg("analyses"), arg("run_file"), arg("out"), arg("watch"));
}

}  // namespace cetane::python
