#include "apps/cetane/running/advice.hpp"

#include <fmt/format.h>

#include "cetane/mesh.hpp"

namespace cetane::app {

std::string shell_word(const std::string& text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("_-+=./:,").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return text;
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? "'\\''" : std::string(1, c);
  return word + "'";
}

std::vector<std::string> notes_on_analyses(const RunFile& run, const RunArguments& arguments,
                                           const std::optional<Progress>& resumed) {
  const std::int64_t last = std::min(run.total_steps(), arguments.steps.value_or(INT64_MAX));
  const bool takes_steps =
      std::ranges::any_of(run.stages, [](const PlannedStage& stage) { return !stage.minimisation; });
  std::vector<std::string> notes;
  for (const PlannedAnalysis& planned : run.analyses) {
    const std::int64_t own_last = std::min(last, planned.last_step);
    if (takes_steps && own_last < last && own_last - own_last % planned.every < planned.first_step) {
      notes.push_back(
          fmt::format("the analysis {} will see no frame, and have no results: none of its steps, {} to {}, is a "
                      "multiple of its `every`, {}",
                      planned.name, planned.first_step, own_last, planned.every));
    } else if (!takes_steps || last - last % planned.every < planned.first_step) {
      notes.push_back(fmt::format(
          "the analysis {} will see no frame, and have no results: it looks every {} steps from step {}, "
          "and the run {} at step {}",
          planned.name, planned.every, planned.first_step, last < run.total_steps() ? "stops" : "ends", last));
    } else if (resumed && resumed->observed && resumed->step >= planned.first_step &&
               !resumed->observer_memories.contains(memory_name(planned))) {
      notes.push_back(fmt::format("the analysis {} is new or changed, so it counts only the frames after step {}{}",
                                  planned.name, resumed->step,
                                  resumed->step >= planned.last_step ? ", and it ends before those" : ""));
    }
  }
  return notes;
}

std::optional<std::string> note_on_minimisation(const PlannedStage& planned, const Simulation& simulation) {
  const auto result = simulation.last_minimisation();
  if (!planned.minimisation || !planned.minimisation->force || !result || result->converged) return {};
  return fmt::format("{}: the force is still above {} after {} iterations; allow more", planned.place,
                     *planned.minimisation->force, result->iterations);
}

std::optional<std::string> note_on_stretched_mesh(Simulation& simulation) {
  const Progress progress = simulation.progress(false);
  const Vec3 first = progress.first_box.value_or(simulation.box()).edges();
  double stretch = 1;
  for (int axis = 0; axis < 3; ++axis) {
    if (simulation.box().wraps(axis)) stretch = std::max(stretch, simulation.box().edges()[axis] / first[axis]);
  }
  // The error grows with the fourth power of the spacing, or faster.
  constexpr double harmless = 1.15;
  if (stretch < harmless || !choose_mesh(simulation.topology(), simulation.force_field(), progress)) return {};
  return fmt::format(
      "the box has grown {:.2f}-fold along an edge, and the charges' mesh with it, so that is less accurate than was "
      "asked; "
      "go on from final.data to have it chosen anew",
      stretch);
}

std::optional<std::string> note_on_evaporation(Simulation& simulation) {
  const Evaporation gone = simulation.evaporation();
  if (gone.molecules == 0) return {};
  return fmt::format(
      "{} {} left the box along an open axis, with {} of the {} sites. They count in no temperature, pressure, surface "
      "tension or picture's frame. To keep them, add a wall or a lid, or make the axis periodic",
      gone.molecules, gone.molecules == 1 ? "molecule has" : "molecules have", gone.sites,
      simulation.topology().size());
}

std::string resuming_command(const RunArguments& arguments, const std::filesystem::path& folder) {
  if (arguments.file.document) return "the same call, with resume=True";
  std::string command = "cetane run " + shell_word(arguments.file.path);
  for (const std::string& setting : arguments.file.settings) command += " --set " + shell_word(setting);
  if (arguments.steps) command += fmt::format(" --steps {}", *arguments.steps);
  return fmt::format("{} --out {} --resume{}", command, shell_word(folder.string()), arguments.view ? " --view" : "");
}

}  // namespace cetane::app
