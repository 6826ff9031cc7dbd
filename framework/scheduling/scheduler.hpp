// Runs any list of phases on all domains, under any synchronisation. No task waits: the last one that it needs
// releases it.
#pragma once

#include <span>

#include "cetane/engine_report.hpp"
#include "framework/scheduling/neighbour_graph.hpp"
#include "framework/scheduling/workers.hpp"

namespace cetane::detail {

/// Who must have finished the phases before.
enum class Waits { own, neighbours, all };

/// One task for each domain.
struct StepPhase {
  TaskRecord::Kind kind;
  Waits waits;
  /// `cycle` counts the passes through the list. If it returns false, the course is given up.
  std::function<bool(int domain, int cycle, Workspace&)> run;
  bool is_private = false;  ///< no other domain needs what it does, so none waits for it
};

/// A stretch of the list, which repeats.
struct Course {
  std::size_t first = 0, count = 1;
  std::int64_t first_step = 0;  ///< of cycle 0, for the records
};

class Scheduler {
 public:
  /// Fewer or more threads from now on.
  void set_threads(int threads);
  int threads() const { return workers_->threads(); }

  /// Returns whether every task ran and succeeded. Under `Sync::barrier` a phase in which one fails is still finished
  /// by all, and no later one that waits for another domain begins.
  [[nodiscard]] bool run(std::span<const StepPhase> phases, Course course, Sync sync, const NeighbourGraph& graph);
  /// One phase on so many domains.
  void run(TaskRecord::Kind kind, std::int64_t step, std::size_t domains, const Workers::Body& body);
  /// Work that is no part of a step, and is not recorded.
  void for_each(std::size_t count, const Workers::Body& body);

  void free_workspaces() { workers_->free_workspaces(); }

  std::int64_t barriers() const { return barriers_; }
  /// In the order in which they began.
  std::vector<TaskRecord> records() const;
  void reset_records(bool keeps_them);

 private:
  class Round;

  std::unique_ptr<Workers> workers_;
  std::int64_t barriers_ = 0;
  bool keeps_records_ = false;
  std::vector<std::vector<TaskRecord>> records_;  ///< by thread
};

}  // namespace cetane::detail
