#include "cetane/engine_report.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cetane {

double EngineReport::imbalance() const {
  double slowest = 0;
  double sum = 0;
  for (const DomainReport& domain : domains) {
    slowest = std::max(slowest, domain.time.total());
    sum += domain.time.total();
  }
  return sum > 0 ? slowest * static_cast<double>(domains.size()) / sum : 1;
}

double EngineReport::waiting() const {
  return seconds > 0 ? std::max(1 - time.total() / (seconds * choice.threads), 0.0) : 0;
}

std::string EngineReport::graph_as_dot() const {
  std::string dot = "graph domains {\n  node [shape=circle];\n";
  for (int domain = 0; domain < static_cast<int>(domains.size()); ++domain) {
    dot += fmt::format("  {0} [label=\"{0}\\n{1} sites\"];\n", domain, domains[domain].sites);
    for (const int neighbour : domains[domain].neighbours) {
      if (neighbour > domain) dot += fmt::format("  {} -- {};\n", domain, neighbour);
    }
  }
  return dot + "}\n";
}

std::string EngineReport::timeline_as_json() const {
  std::string json = "{\"traceEvents\": [";
  for (const TaskRecord& task : tasks) {
    json += fmt::format(
        "{}\n{{\"name\": \"{} {}\", \"ph\": \"X\", \"pid\": 1, \"tid\": {}, \"ts\": {:.3f}, \"dur\": {:.3f}, \"args\": "
        "{{\"step\": {}}}}}",
        &task == tasks.data() ? "" : ",", TaskRecord::kind_names[static_cast<std::size_t>(task.kind)], task.domain,
        task.thread + 1, (task.start - tasks.front().start) * 1e6, (task.end - task.start) * 1e6, task.step);
  }
  return json + "]}\n";
}

}  // namespace cetane
