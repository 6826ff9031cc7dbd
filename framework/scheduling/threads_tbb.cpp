// Threads from oneTBB.
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>

#include <optional>

#include "cetane/engine_settings.hpp"
#include "framework/scheduling/threads.hpp"

int cetane::available_cores() { return tbb::info::default_concurrency(); }

namespace cetane::detail {

struct Threads::Pool {
  explicit Pool(int count) : arena(count) {
    // An arena gets more threads than cores only with this. It is process-wide, so it is never used to lower the limit.
    if (count > available_cores()) oversubscription.emplace(tbb::global_control::max_allowed_parallelism, count);
  }

  std::optional<tbb::global_control> oversubscription;
  tbb::task_arena arena;
};

Threads::Threads(int count) : pool_(std::make_unique<Pool>(count)) {}
Threads::~Threads() = default;

void Threads::start(std::function<void()> work) { pool_->arena.enqueue(std::move(work)); }

}  // namespace cetane::detail
