// Neighbour synchronisation: a stretch of steps in which a domain waits for its graph neighbours alone.
#pragma once

#include <functional>

#include "framework/domains/neighbour_graph.hpp"
#include "framework/scheduling/workers.hpp"

namespace cetane::detail {

/// Each takes a domain and a step of the stretch, from 0. If one returns false, the stretch is given up.
struct StepTasks {
  using Task = std::function<bool(int domain, int step, Workspace&)>;

  Task local_forces;  ///< optional; needs only the domain's own last advance
  Task forces;        ///< needs the last advance of the domain and its neighbours
  Task advance;       ///< needs the forces of the domain and its neighbours
};

/// No task waits: the last of its predecessors releases it. Returns whether all tasks ran.
[[nodiscard]] bool run_step_graph(Workers& workers, const NeighbourGraph& graph, int steps, const StepTasks& tasks);

}  // namespace cetane::detail
