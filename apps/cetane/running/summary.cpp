#include "apps/cetane/running/summary.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "cetane/mesh.hpp"

namespace cetane::app {

std::string describe_engine(const EngineChoice& choice) {
  const auto counted = [](int count, const char* noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
  };
  return fmt::format("{}, {} ({}, balance {}), {} sync, {} search, skin {:.3g}, {}", counted(choice.threads, "thread"),
                     counted(choice.domains, "domain"), choice.decomposition, name_of(choice.balance),
                     name_of(choice.sync), name_of(choice.search), choice.skin, name_of(choice.simd));
}

std::string summary_json(Simulation& simulation, const std::vector<std::string>& notes) {
  using Json = nlohmann::ordered_json;
  const EngineReport report = simulation.report();
  const EngineChoice& choice = report.choice;
  const double per_step = report.steps > 0 ? 1 / static_cast<double>(report.steps) : 0;
  Json summary{{"steps", simulation.step()},
               {"seconds_per_step", report.seconds * per_step},
               {"sites", simulation.topology().size()},
               {"time", simulation.time()},
               {"engine",
                {{"threads", choice.threads},
                 {"domains", choice.domains},
                 {"decomposition", choice.decomposition},
                 {"balance", name_of(choice.balance)},
                 {"sync", name_of(choice.sync)},
                 {"search", name_of(choice.search)},
                 {"skin", choice.skin},
                 {"piece", choice.piece},
                 {"newton", choice.newton},
                 {"simd", name_of(choice.simd)}}},
               {"settled_at_step", report.settled_at},
               {"rebuilds", report.rebuilds},
               {"barriers_per_step", static_cast<double>(report.barriers) * per_step},
               {"replays", report.replays},
               {"wide_sums", report.wide_sums},
               {"imbalance", report.imbalance()},
               {"waiting", report.waiting()}};
  for (std::size_t phase = 0; phase < phase_names.size(); ++phase) {
    summary["thread_seconds_per_step"][std::string(phase_names[phase])] = report.time.seconds[phase] * per_step;
  }
  if (choice.search == Search::culling) {
    for (const CullingLevel& level : simulation.count_culling()) {
      summary["culling"]["passed"].push_back(level.passed_share());
      summary["culling"]["computed"].push_back(level.computed_share());
    }
  }
  if (const auto mesh = choose_mesh(simulation.topology(), simulation.force_field(), simulation.progress(false))) {
    summary["mesh"] = {
        {"splitting", mesh->splitting}, {"points", mesh->points}, {"order", mesh->order}, {"error", mesh->error}};
    if (mesh->slab) summary["mesh"]["slab"] = *mesh->slab;
  }
  summary["evaporated_molecules"] = static_cast<std::int64_t>(simulation.evaporation().molecules);
  summary["notes"] = notes;
  return summary.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace cetane::app
