// A thread's scratch memory, reused from task to task so that it stays in cache.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "framework/support/column.hpp"

namespace cetane::detail {

/// Safe to keep per thread, because no task waits while it holds any.
class alignas(vector_bytes) Workspace {
  struct Top {
    std::size_t stack = 0, used = 0;
  };

 public:
  /// Gives back, when it ends, all that was taken during its life.
  class Scope {
   public:
    explicit Scope(Workspace& workspace) : workspace_(workspace), mark_(workspace.top_) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { workspace_.top_ = mark_; }

   private:
    Workspace& workspace_;
    Top mark_;
  };

  explicit Workspace(int its_thread = 0) : thread(its_thread) {}

  /// Aligned and padded as a Column is, and holding anything.
  template <class T>
  std::span<T> take(std::size_t count) {
    static_assert(std::is_trivially_copyable_v<T>);
    const std::size_t bytes = ((count + Column<T>::padding) * sizeof(T) / vector_bytes + 1) * vector_bytes;
    while (top_.stack < stacks_.size() && top_.used + bytes > stacks_[top_.stack].size()) top_ = {top_.stack + 1, 0};
    if (top_.stack == stacks_.size()) stacks_.emplace_back(std::max(4 * bytes, least_stack));
    return {reinterpret_cast<T*>(stacks_[top_.stack].data() + std::exchange(top_.used, top_.used + bytes)), count};
  }
  template <class T>
  std::span<T> take_filled(std::size_t count, T value) {
    const std::span<T> values = take<T>(count);
    std::fill_n(values.data(), count + Column<T>::padding, value);
    return values;
  }
  template <class T>
  Axes<T> take_axes(std::size_t count) {
    return {take<T>(count).data(), take<T>(count).data(), take<T>(count).data()};
  }

  int thread;

 private:
  static constexpr std::size_t least_stack = 16U << 20U;

  std::vector<Pages> stacks_;
  Top top_;
};

/// With zeros before and after its `count` entries, for stencils that reach past the ends.
template <class T>
T* take_bordered(Workspace& workspace, std::size_t count) {
  constexpr std::size_t border = 16;
  T* const values = workspace.take<T>(count + 2 * border).data() + border;
  std::fill_n(values - border, border, T{0});
  std::fill_n(values + count, 2 * border, T{0});
  return values;
}

}  // namespace cetane::detail
