// The threads of one simulation, and the queues from which they take their tasks.
//
// A thread with nothing to do spins for a moment and then sleeps. It never yields, as oneTBB's own waits do: beside a
// job of low priority, a yield hands that job a whole time slice, which is many steps long.
#pragma once

#include <functional>
#include <memory>

#include "framework/scheduling/threads.hpp"
#include "framework/support/workspace.hpp"

namespace cetane::detail {

class Workers {
 public:
  using Body = std::function<void(std::size_t item, Workspace&)>;

  explicit Workers(int threads);
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  ~Workers();

  int threads() const;

  /// Runs the body on each item, and on those that it queues again, and ends with a barrier. Each thread begins with
  /// the same share of the items every time, which keeps a domain in one cache, and then helps the others.
  /// Rethrows the first exception of any.
  void for_each(std::size_t count, const Body& body);
  /// From inside the body.
  void queue_again(std::size_t item);

  void free_workspaces();

 private:
  class Team;
  std::shared_ptr<Team> team_;  ///< which a helper may still hold when this has gone
  Threads threads_;
};

}  // namespace cetane::detail
