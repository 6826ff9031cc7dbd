// Where a simulation's helping threads come from.
#pragma once

#include <functional>
#include <memory>

namespace cetane::detail {

class Threads {
 public:
  /// So many, with the caller's own.
  explicit Threads(int count);
  Threads(const Threads&) = delete;
  Threads& operator=(const Threads&) = delete;
  ~Threads();

  /// Has another thread do this, as soon as one is free. That may be after this object has gone.
  void start(std::function<void()> work);

 private:
  struct Pool;
  std::unique_ptr<Pool> pool_;
};

}  // namespace cetane::detail
