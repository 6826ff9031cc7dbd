// Which lines are followed: files, branches and loops.
#include "apps/cetane/import/lammps/commands.hpp"
#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

/// One level of `include` or `if`.
class Nesting {
 public:
  explicit Nesting(Script& script) : script_(script) {
    if (script.depth > script.limits.depth)
      throw Halt{
          fmt::format("includes and branches nest over {} deep; does a file include itself?", script.limits.depth)};
    ++script.depth;
  }
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;
  ~Nesting() { --script_.depth; }

 private:
  Script& script_;
};

Cursor open_script(Script& script, const std::filesystem::path& path, const std::string& name) {
  auto& lines = script.files[path];
  if (!lines) lines = std::make_shared<const std::vector<Line>>(read_lines(path));
  return {name, lines};
}

struct Branch {
  std::string condition;
  std::vector<std::string> commands{};
};

std::vector<Branch> read_branches(Arguments& arguments) {
  std::vector<Branch> branches{{arguments.any()}};
  arguments.choice({"then"});
  while (!arguments.empty()) {
    if (arguments.take("elif")) {
      branches.push_back({arguments.any()});
      arguments.take("then");
    } else if (arguments.take("else")) {
      branches.push_back({"1"});
    } else {
      branches.back().commands.push_back(arguments.any());
    }
  }
  return branches;
}

void note_writer(Script& script, const std::string& file) {
  const auto is_same = [&](const Script::Writer& writer) { return writer.origin.place == script.origin.place; };
  auto known = std::ranges::find_if(script.writers, is_same);
  if (known == script.writers.end()) known = script.writers.insert(known, {script.origin, {}});
  const std::string name = file.substr(file.find_last_of("/>") + 1);
  known->files.insert(name.find_first_of("*?") == std::string::npos ? name : "*");
}

}  // namespace

void follow_file(Script& script, const std::filesystem::path& path, const std::string& name) {
  const Nesting nesting(script);
  script.cursors.push_back(open_script(script, path, name));
  while (!script.has_quit && script.cursors.back().next < script.cursors.back().lines->size()) {
    Cursor& cursor = script.cursors.back();
    const Line& line = (*cursor.lines)[cursor.next++];
    script.origin = {fmt::format("{}:{}", cursor.name, line.number), ""};
    if (line.stands_in) script.replace("the command that its comment names is taken in its place");
    follow_command(script, line.text);
  }
  if (const auto& label = script.cursors.back().sought_label; label && !script.has_quit)
    throw Halt{fmt::format("the file ends without the label {} that a jump seeks; add it", shown(*label))};
  script.cursors.pop_back();
}

void commands::include(Script& script, Arguments& arguments) {
  // What follows would be refused for the lack of all that the file sets.
  const bool had_lost_atoms = std::exchange(script.has_lost_atoms, true);
  const std::string name = arguments.word();
  const std::filesystem::path path = script.file(name);
  open_script(script, path, name);
  script.has_lost_atoms = had_lost_atoms;
  follow_file(script, path, name);
}

void commands::branch(Script& script, Arguments& arguments) {
  const std::vector<Branch> branches = read_branches(arguments);
  const auto is_idle = [](const Branch& branch) { return std::ranges::all_of(branch.commands, is_harmless); };
  auto taken = branches.begin();
  try {
    while (taken != branches.end() && !holds(script, taken->condition)) ++taken;
  } catch (const Refusal&) {
    if (std::all_of(taken, branches.end(), is_idle)) return script.leave_out("it only decides what is printed");
    if (!script.jumps_since_lost) script.jumps_since_lost.emplace();
    throw;
  }
  if (taken == branches.end()) return;
  const Nesting nesting(script);
  const Origin origin = script.origin;
  for (const std::string& command : taken->commands) {
    script.origin = origin;
    if (!script.has_quit) follow_command(script, command);
  }
}

void commands::jump(Script& script, Arguments& arguments) {
  if (std::exchange(script.skips_jump, false)) return;
  if (script.jumps_since_lost && !script.jumps_since_lost->insert(script.origin.place).second) return;
  const std::string name = arguments.word();
  Cursor target = script.cursors.back();
  if (name != "SELF") target = open_script(script, script.file(name), name);
  target.next = 0;
  if (!arguments.empty()) target.sought_label = arguments.word();
  script.cursors.back() = target;
}

void commands::label(Script& script, Arguments& arguments) {
  std::optional<std::string>& sought = script.cursors.back().sought_label;
  if (sought == arguments.any()) sought.reset();
}

void commands::quit(Script& script, Arguments& /*arguments*/) { script.has_quit = true; }

void commands::clear(Script& script, Arguments& /*arguments*/) {
  script.is_cleared = !script.runs.empty();
  if (!script.is_cleared) static_cast<Model&>(script) = {};
}

void commands::shell(Script& script, Arguments& arguments) {
  const std::string program = arguments.any();
  if (program == "cd") {
    if (script.limits.stays_in_folder) refuse("it leaves the script's folder; remove it");
    script.folder /= arguments.word();
    return script.leave_out("it only says where the files are");
  }
  if (is_one_of(program, "cp mv touch echo cat date ls pwd gzip")) {
    for (const std::string& word : arguments.rest()) note_writer(script, word);
  } else if (!is_one_of(program, "mkdir rmdir rm putenv")) {
    note_writer(script, "*");
  }
  script.leave_out("no command is ever executed, and the script reads nothing that this one writes");
}

void commands::write_state(Script& script, Arguments& arguments) {
  const std::string file = arguments.any();
  // A star there stands for the step.
  if (file.find('*') == std::string::npos) note_writer(script, file);
  script.leave_out("Cetane writes final.data and a checkpoint when the last stage ends");
}

void commands::print(Script& script, Arguments& arguments) {
  while (!arguments.empty()) {
    if (is_one_of(arguments.any(), "file append") && !arguments.empty()) note_writer(script, arguments.any());
  }
  script.leave_out("it only measures or prints");
}

}  // namespace cetane::app::lammps
