#include "cetane/engine_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <queue>
#include <span>

namespace cetane {
namespace {

template <class T>
using EarliestFirst = std::priority_queue<T, std::vector<T>, std::greater<>>;

/// List scheduling of one round's tasks, with the dependencies of neighbour synchronisation.
double makespan(std::span<const TaskRecord> tasks, const std::vector<DomainReport>& domains, int cores) {
  using Kind = TaskRecord::Kind;
  std::map<std::tuple<Kind, int, std::int64_t>, std::size_t> place;
  for (std::size_t k = 0; k < tasks.size(); ++k) place[{tasks[k].kind, tasks[k].domain, tasks[k].step}] = k;
  std::vector<std::vector<std::size_t>> successors(tasks.size());
  std::vector<int> awaited(tasks.size());
  for (std::size_t k = 0; k < tasks.size(); ++k) {
    const TaskRecord& task = tasks[k];
    const auto follows = [&](Kind kind, int domain, std::int64_t step) {
      if (const auto before = place.find({kind, domain, step}); before != place.end()) {
        successors[before->second].push_back(k);
        ++awaited[k];
      }
    };
    const auto [kind, step] =
        task.kind == Kind::advance ? std::pair(Kind::forces, task.step) : std::pair(Kind::advance, task.step - 1);
    follows(kind, task.domain, step);
    if (task.kind == Kind::forces) follows(Kind::local_forces, task.domain, task.step);
    if (task.kind == Kind::local_forces || static_cast<std::size_t>(task.domain) >= domains.size()) continue;
    for (const int neighbour : domains[task.domain].neighbours) follows(kind, neighbour, step);
  }

  EarliestFirst<std::pair<double, std::size_t>> ready;
  EarliestFirst<double> free_at(std::greater<>(), std::vector<double>(cores, 0.0));
  std::vector<double> released(tasks.size());
  for (std::size_t k = 0; k < tasks.size(); ++k) {
    if (awaited[k] == 0) ready.emplace(0, k);
  }
  double last_end = 0;
  while (!ready.empty()) {
    const auto [from, k] = ready.top();
    const double end = std::max(from, free_at.top()) + tasks[k].end - tasks[k].start;
    ready.pop();
    free_at.pop();
    free_at.push(end);
    last_end = std::max(last_end, end);
    for (const std::size_t next : successors[k]) {
      released[next] = std::max(released[next], end);
      if (--awaited[next] == 0) ready.emplace(released[next], next);
    }
  }
  return last_end;
}

}  // namespace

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

double EngineReport::predicted_seconds(int cores) const {
  double total = 0;
  double last_end = tasks.empty() ? 0 : tasks.front().start;
  for (auto first = tasks.begin(); first != tasks.end();) {
    const auto end =
        std::find_if(first, tasks.end(), [&](const TaskRecord& task) { return task.round != first->round; });
    total += first->start - last_end + makespan({first, end}, domains, cores);
    for (; first != end; ++first) last_end = std::max(last_end, first->end);
  }
  return total;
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
