// How the engine starts a domain's task, for its own source files.
#pragma once

#include "framework/engine/engine.hpp"
#include "framework/support/stopwatch.hpp"

namespace cetane::detail {

template <class Body>
void Engine::run_task(TaskRecord::Kind kind, std::size_t domain, std::int64_t step, Workspace& workspace, Body body) {
  const double start = records_tasks_ ? seconds_now() : 0;
  body(*domains_[domain], workspace);
  if (records_tasks_) {
    records_[workspace.thread].push_back(
        {kind, static_cast<int>(domain), workspace.thread, step, round_, start, seconds_now()});
  }
}

/// A barrier follows.
template <class Body>
void Engine::on_all_domains(TaskRecord::Kind kind, Body body) {
  ++round_;
  workers_->for_each(domains_.size(),
                     [&](std::size_t domain, Workspace& workspace) { run_task(kind, domain, step_, workspace, body); });
}

}  // namespace cetane::detail
