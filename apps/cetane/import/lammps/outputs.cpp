// The intervals of thermo rows, frames and restart files. Cetane has one of each for the whole run.
#include "apps/cetane/import/lammps/commands.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

/// 0 for one that changes, or cannot be known.
std::int64_t read_interval(Script& script, Arguments& arguments) {
  const auto interval = parse_integer(arguments.any());
  if (!interval || *interval < 0) script.leave_out("its interval is not a fixed number");
  return std::max<std::int64_t>(interval.value_or(0), 0);
}

void carry(Script& script, std::int64_t interval, const Origin& origin, std::optional<std::int64_t>& kept) {
  if (interval == 0) return;
  if (kept && *kept != interval)
    script.report.replace(origin, "one interval holds for all stages, that of the last run");
  kept = interval;
}

}  // namespace

void commands::thermo(Script& script, Arguments& arguments) {
  script.outputs.thermo = read_interval(script, arguments);
  script.outputs.thermo_origin = script.origin;
}

void commands::restart(Script& script, Arguments& arguments) {
  script.outputs.restart = read_interval(script, arguments);
  script.outputs.restart_origin = script.origin;
}

void commands::dump(Script& script, Arguments& arguments) {
  const std::string id = arguments.any();
  arguments.skip(1);
  const std::string style = arguments.any();
  const std::int64_t interval = read_interval(script, arguments);
  const std::vector<std::string> words = arguments.rest();
  const auto lists = [&](std::string_view columns) {
    return std::ranges::any_of(words, [&](const std::string& word) { return is_one_of(word, columns); });
  };
  const std::string family = style.substr(0, style.find('/'));
  const bool has_positions = is_one_of(family, "atom xyz dcd xtc h5md molfile extxyz") ||
                             (!is_one_of(family, "image movie local") && lists("x xs xu xsu y ys yu ysu z zs zu zsu"));
  std::erase_if(script.outputs.dumps, [&](const Outputs::Dump& dump) { return dump.id == id; });
  script.outputs.dumps.push_back({id, has_positions ? interval : 0, lists("vx vy vz velocity"), script.origin});
  if (!has_positions) script.leave_out("it only measures or prints");
}

void commands::dump_modify(Script& script, Arguments& arguments) {
  const auto dump = std::ranges::find(script.outputs.dumps, arguments.any(), &Outputs::Dump::id);
  while (!arguments.empty()) {
    if (arguments.any() == "every" && !arguments.empty() && dump != script.outputs.dumps.end() && dump->interval > 0)
      dump->interval = read_interval(script, arguments);
  }
  script.leave_out("it only shapes what is written");
}

void commands::undump(Script& script, Arguments& arguments) {
  std::erase_if(script.outputs.dumps, [id = arguments.any()](const Outputs::Dump& dump) { return dump.id == id; });
}

void carry_outputs(Script& script) {
  const Outputs& outputs = script.outputs;
  carry(script, outputs.thermo, outputs.thermo_origin, script.study.thermo);
  carry(script, outputs.restart, outputs.restart_origin, script.study.checkpoint);
  const Outputs::Dump* densest = nullptr;
  for (const Outputs::Dump& dump : outputs.dumps) {
    if (dump.interval == 0) continue;
    if (densest == nullptr || dump.interval < densest->interval) densest = &dump;
    script.study.trajectory_has_velocities = script.study.trajectory_has_velocities || dump.has_velocities;
    script.report.replace(dump.origin, "the frames of all sites go into Cetane's one trajectory");
  }
  if (densest != nullptr) carry(script, densest->interval, densest->origin, script.study.trajectory);
}

}  // namespace cetane::app::lammps
