// Workers on plain threads, whose every hand-off ThreadSanitizer can see. It stands in for oneTBB in that build only.
#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <thread>

#include "framework/scheduling/workers.hpp"

int cetane::available_cores() { return static_cast<int>(std::thread::hardware_concurrency()); }

namespace cetane::detail {

struct Workers::Pool {
  /// Runs tasks until `done` holds. The lock is not held during a task, so it orders only what oneTBB orders too.
  template <class Done>
  void work(Workspace& workspace, Done done) {
    std::unique_lock lock(mutex);
    while (changed.wait(lock, [&] { return done() || !queue.empty(); }), !done()) {
      Task task = std::move(queue.front());
      queue.pop_front();
      lock.unlock();
      std::exception_ptr thrown;
      try {
        task(workspace);
      } catch (...) {
        thrown = std::current_exception();
      }
      task = nullptr;
      lock.lock();
      if (thrown && !failure) failure = thrown;
      if (--unfinished == 0) changed.notify_all();
    }
  }

  std::mutex mutex;
  std::condition_variable changed;
  std::deque<Task> queue;
  std::size_t unfinished = 0;
  std::exception_ptr failure;
  bool closing = false;
  std::vector<std::thread> threads;
};

Workers::Workers(int threads) : pool_(std::make_unique<Pool>()) {
  for (int thread = 0; thread < threads; ++thread) workspaces_.emplace_back(thread);
  for (int thread = 1; thread < threads; ++thread) {
    pool_->threads.emplace_back(
        [this, thread] { pool_->work(workspaces_[thread], [this] { return pool_->closing; }); });
  }
}

Workers::~Workers() {
  {
    const std::lock_guard lock(pool_->mutex);
    pool_->closing = true;
  }
  pool_->changed.notify_all();
  for (std::thread& thread : pool_->threads) thread.join();
}

void Workers::run(const Task& first) {
  spawn(first);
  pool_->work(workspaces_[0], [this] { return pool_->unfinished == 0; });
  if (pool_->failure) std::rethrow_exception(std::exchange(pool_->failure, nullptr));
}

void Workers::spawn(Task task) {
  const std::lock_guard lock(pool_->mutex);
  pool_->queue.push_back(std::move(task));
  ++pool_->unfinished;
  pool_->changed.notify_all();
}

}  // namespace cetane::detail
