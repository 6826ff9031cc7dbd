// The threads of one simulation.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "cetane/engine_settings.hpp"
#include "framework/support/workspace.hpp"

namespace cetane::detail {

class Workers {
 public:
  using Task = std::function<void(Workspace&)>;

  explicit Workers(int threads);
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  ~Workers();

  int threads() const { return static_cast<int>(workspaces_.size()); }

  /// Runs a task, and returns once it and all that it spawned have ended. Rethrows the first exception of any.
  void run(const Task& first);
  /// From inside a task.
  void spawn(Task task);

  /// Each thread begins with the same share of the items every time, which keeps a domain in one cache, and then
  /// helps the others.
  void for_each(std::size_t count, const std::function<void(std::size_t, Workspace&)>& body);

  void free_workspaces() {
    for (Workspace& workspace : workspaces_) workspace = Workspace(workspace.thread);
  }

 private:
  struct Pool;
  std::vector<Workspace> workspaces_;
  std::unique_ptr<Pool> pool_;
};

}  // namespace cetane::detail
