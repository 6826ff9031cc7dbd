// Workers on oneTBB.
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <optional>

#include "framework/scheduling/workers.hpp"

int cetane::available_cores() { return tbb::info::default_concurrency(); }

namespace cetane::detail {

struct Workers::Pool {
  explicit Pool(int threads) : arena(threads) {
    // An arena gets more threads than cores only with this. It is process-wide, so it is never used to lower the limit.
    if (threads > available_cores()) oversubscription.emplace(tbb::global_control::max_allowed_parallelism, threads);
  }

  std::optional<tbb::global_control> oversubscription;
  tbb::task_arena arena;
  tbb::task_group* group = nullptr;
};

Workers::Workers(int threads) : pool_(std::make_unique<Pool>(threads)) {
  for (int thread = 0; thread < threads; ++thread) workspaces_.emplace_back(thread);
}

Workers::~Workers() = default;

void Workers::run(const Task& first) {
  pool_->arena.execute([&] {
    tbb::task_group group;
    pool_->group = &group;
    group.run_and_wait([&] { first(workspaces_[tbb::this_task_arena::current_thread_index()]); });
  });
}

void Workers::spawn(Task task) {
  pool_->group->run(
      [this, task = std::move(task)] { task(workspaces_[tbb::this_task_arena::current_thread_index()]); });
}

}  // namespace cetane::detail
