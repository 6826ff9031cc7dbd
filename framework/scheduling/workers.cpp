#include "framework/scheduling/workers.hpp"

#include <atomic>

namespace cetane::detail {

void Workers::for_each(std::size_t count, const std::function<void(std::size_t, Workspace&)>& body) {
  struct alignas(vector_bytes) Share {
    std::atomic<std::size_t> taken = 0;
  };
  std::vector<Share> shares(std::min(count, workspaces_.size()));
  const auto work = [&](Workspace& workspace) {
    for (std::size_t k = 0; k < shares.size(); ++k) {
      const std::size_t share = (workspace.thread + k) % shares.size();
      const std::size_t first = count * share / shares.size();
      const std::size_t end = count * (share + 1) / shares.size();
      for (std::size_t item = 0; (item = first + shares[share].taken.fetch_add(1, std::memory_order_relaxed)) < end;)
        body(item, workspace);
    }
  };
  run([&](Workspace& workspace) {
    for (std::size_t helper = 1; helper < shares.size(); ++helper) spawn([&work](Workspace& theirs) { work(theirs); });
    work(workspace);
  });
}

}  // namespace cetane::detail
