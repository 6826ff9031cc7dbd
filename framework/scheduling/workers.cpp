#include "framework/scheduling/workers.hpp"

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>

#include "cetane/engine_settings.hpp"
#include "framework/support/stopwatch.hpp"

namespace cetane::detail {
namespace {

/// Longer than the usual gap between two rounds of tasks, and far shorter than a time slice.
constexpr double seconds_spinning = 200e-6;
/// After which a helper goes back to oneTBB, unless a round is under way.
constexpr std::chrono::milliseconds time_sleeping{20};

void relax_processor() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("isb");
#endif
}

}  // namespace

/// It is held for nanoseconds, so a thread that finds it taken tries again before it sleeps.
class BriefMutex {
 public:
  void lock() {
    constexpr int tries = 100;
    for (int k = 0; k < tries; ++k, relax_processor()) {
      if (mutex_.try_lock()) return;
    }
    mutex_.lock();
  }
  void unlock() { mutex_.unlock(); }

 private:
  std::mutex mutex_;
};

/// One thread's place. Its owner takes items from the front, and others from the back.
struct alignas(vector_bytes) Seat {
  std::optional<std::size_t> take(bool as_owner) {
    if (waiting.load(std::memory_order_relaxed) == 0) return {};
    const std::scoped_lock lock(mutex);
    if (items.empty()) return {};
    const std::size_t item = as_owner ? items.front() : items.back();
    as_owner ? items.pop_front() : items.pop_back();
    waiting.store(items.size(), std::memory_order_relaxed);
    return item;
  }

  void add(std::size_t first, std::size_t end, bool backwards = false) {
    const std::scoped_lock lock(mutex);
    for (std::size_t item = first; item < end; ++item) items.push_back(backwards ? first + end - 1 - item : item);
    waiting = items.size();
  }

  std::atomic<std::size_t> waiting = 0;
  BriefMutex mutex;
  std::deque<std::size_t> items;
  alignas(vector_bytes) std::atomic<bool> has_helper = false;
  Workspace workspace;
};

/// The caller of `for_each` has seat 0. It never waits for a helper that holds no item, so one that the system has
/// put aside delays no one.
class Workers::Team {
 public:
  explicit Team(int threads) : seats(threads), spins_(threads <= available_cores()) {
    for (int thread = 0; thread < threads; ++thread) seats[thread].workspace.thread = thread;
  }

  void begin(std::size_t count, const Body& body) {
    body_ = &body;
    count_ = count;
    unfinished_ = count;
    // To and fro, so that each round begins with what the last has left in the cache.
    backwards_ = !backwards_;
    for (std::size_t seat = shares(); seat-- > 0;) seats[seat].add(first_of(seat), first_of(seat + 1), backwards_);
    wake_sleepers();
  }

  void queue_again(std::size_t item) {
    ++unfinished_;
    seats[item * shares() / count_].add(item, item + 1);
    wake_sleepers();
  }

  void lead() {
    while (unfinished_ > 0) {
      if (!run_one(0)) wait_for([this] { return unfinished_ == 0 || has_items(); });
    }
    if (failed_.exchange(false)) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

  void help(std::size_t seat) {
    while (!closed_ && (run_one(seat) || wait_for([this] { return closed_ || has_items(); }) || unfinished_ > 0))
      continue;
    seats[seat].has_helper = false;
  }

  void close() {
    closed_ = true;
    wake_sleepers();
  }

  std::size_t shares() const { return std::min(count_, seats.size()); }

  std::vector<Seat> seats;

 private:
  std::size_t first_of(std::size_t seat) const { return (seat * count_ + shares() - 1) / shares(); }
  bool has_items() const {
    return std::any_of(seats.begin(), seats.end(), [](const Seat& seat) { return seat.waiting > 0; });
  }

  bool run_one(std::size_t seat) {
    std::optional<std::size_t> item;
    for (std::size_t k = 0; k < seats.size() && !item; ++k) item = seats[(seat + k) % seats.size()].take(k == 0);
    if (!item) return false;
    try {
      if (!failed_) (*body_)(*item, seats[seat].workspace);
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
    if (--unfinished_ == 0 && seat != 0) wake_sleepers();
    return true;
  }

  /// Fails if it has not come about in a while.
  template <class Condition>
  bool wait_for(Condition holds) {
    constexpr int looks_a_clock_reading = 32;
    for (const double end = seconds_now() + seconds_spinning; spins_ && seconds_now() < end;) {
      for (int look = 0; look < looks_a_clock_reading; ++look, relax_processor()) {
        if (holds()) return true;
      }
    }
    std::unique_lock lock(sleep_);
    ++sleepers_;
    const bool held = woken_.wait_for(lock, time_sleeping, holds);
    --sleepers_;
    return held;
  }

  void wake_sleepers() {
    if (sleepers_ == 0) return;
    const std::scoped_lock lock(sleep_);
    woken_.notify_all();
  }

  bool spins_;
  bool backwards_ = true;
  const Body* body_ = nullptr;
  std::size_t count_ = 0;
  std::atomic<bool> failed_ = false, closed_ = false;
  std::exception_ptr failure_;
  std::atomic<int> sleepers_ = 0;
  std::mutex sleep_;
  std::condition_variable woken_;
  alignas(vector_bytes) std::atomic<std::size_t> unfinished_ = 0;
};

Workers::Workers(int threads) : team_(std::make_shared<Team>(threads)), threads_(threads) {}

Workers::~Workers() {
  team_->close();
  free_workspaces();
}

int Workers::threads() const { return static_cast<int>(team_->seats.size()); }

void Workers::for_each(std::size_t count, const Body& body) {
  team_->begin(count, body);
  for (std::size_t seat = 1; seat < team_->shares(); ++seat) {
    std::atomic<bool>& has_helper = team_->seats[seat].has_helper;
    if (!has_helper && !has_helper.exchange(true)) threads_.start([team = team_, seat] { team->help(seat); });
  }
  team_->lead();
}

void Workers::queue_again(std::size_t item) { team_->queue_again(item); }

void Workers::free_workspaces() {
  for (Seat& seat : team_->seats) seat.workspace = Workspace(seat.workspace.thread);
}

}  // namespace cetane::detail
