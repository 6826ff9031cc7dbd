#include "framework/scheduling/step_graph.hpp"

#include <atomic>
#include <optional>

namespace cetane::detail {
namespace {

class StepGraph {
 public:
  StepGraph(Workers& workers, const NeighbourGraph& graph, int steps, const StepTasks& tasks)
      : workers_(workers), graph_(graph), steps_(steps), tasks_(tasks), arrived_(graph.size()) {}

  bool run() {
    workers_.run([this](Workspace& workspace) {
      const Stage first = tasks_.local_forces ? local_forces : forces;
      // Before the first step only a domain's own local task is outstanding.
      for (int domain = 0; domain < graph_.size() && first == local_forces; ++domain)
        arrived_[domain].count[forces] = graph_.degree(domain);
      for (int domain = graph_.size() - 1; domain > 0; --domain) spawn({first, domain, 0});
      follow({first, 0, 0}, workspace);
    });
    return !given_up_;
  }

 private:
  enum Stage : std::uint8_t { forces, advance, local_forces };
  struct Node {
    Stage stage;
    int domain;
    int step;
  };
  /// One counter a stage is enough: a neighbour cannot arrive again before the task that it released has run.
  struct alignas(vector_bytes) Arrivals {
    std::array<std::atomic<int>, 2> count{};
  };

  void spawn(Node node) {
    workers_.spawn([this, node](Workspace& workspace) { follow(node, workspace); });
  }

  bool is_last_to_arrive(const Node& node) {
    std::atomic<int>& count = arrived_[node.domain].count[node.stage];
    if (count.fetch_add(1, std::memory_order_acq_rel) < graph_.degree(node.domain)) return false;
    count.store(0, std::memory_order_relaxed);
    return true;
  }

  /// Runs a task, then stays with its domain for as long as it can, since that is in this thread's cache.
  void follow(Node node, Workspace& workspace) {
    while (!given_up_.load(std::memory_order_relaxed)) {
      const StepTasks::Task& task = node.stage == forces    ? tasks_.forces
                                    : node.stage == advance ? tasks_.advance
                                                            : tasks_.local_forces;
      if (!task(node.domain, node.step, workspace)) {
        given_up_ = true;
        return;
      }
      const Node next{node.stage == forces ? advance : forces, node.domain,
                      node.step + (node.stage == advance ? 1 : 0)};
      if (next.step == steps_) return;
      if (node.stage != local_forces) {
        for (const int neighbour : graph_.neighbours(node.domain)) {
          if (const Node theirs{next.stage, neighbour, next.step}; is_last_to_arrive(theirs)) spawn(theirs);
        }
      }
      if (node.stage == advance && tasks_.local_forces) {
        node = {local_forces, node.domain, next.step};
      } else if (is_last_to_arrive(next)) {
        node = next;
      } else {
        return;
      }
    }
  }

  Workers& workers_;
  const NeighbourGraph& graph_;
  int steps_;
  const StepTasks& tasks_;
  std::vector<Arrivals> arrived_;
  std::atomic<bool> given_up_ = false;
};

}  // namespace

bool run_step_graph(Workers& workers, const NeighbourGraph& graph, int steps, const StepTasks& tasks) {
  return StepGraph(workers, graph, steps, tasks).run();
}

}  // namespace cetane::detail
