// Plain threads, whose every hand-off ThreadSanitizer can see. They stand in for oneTBB's in that build only.
#include <future>
#include <list>
#include <thread>

#include "cetane/engine_settings.hpp"
#include "framework/scheduling/threads.hpp"

int cetane::available_cores() { return static_cast<int>(std::thread::hardware_concurrency()); }

namespace cetane::detail {

struct Threads::Pool {
  std::list<std::future<void>> running;
};

Threads::Threads(int /*count*/) : pool_(std::make_unique<Pool>()) {}
Threads::~Threads() = default;

void Threads::start(std::function<void()> work) {
  pool_->running.remove_if(
      [](const auto& one) { return one.wait_for(std::chrono::seconds(0)) == std::future_status::ready; });
  pool_->running.push_back(std::async(std::launch::async, std::move(work)));
}

}  // namespace cetane::detail
