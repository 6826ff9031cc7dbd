#include "framework/scheduling/scheduler.hpp"

#include <atomic>

#include "framework/support/stopwatch.hpp"

namespace cetane::detail {

/// The phases between two barriers.
class Scheduler::Round {
 public:
  Round(Scheduler& scheduler, const NeighbourGraph& graph) : scheduler_(scheduler), graph_(graph) {}

  /// Fails if a barrier must come first.
  bool add(const StepPhase& phase, int cycle, std::int64_t step, Sync sync) {
    // What was done before the round needs no waiting for.
    const bool waits = phase.waits != Waits::own && last_public_ >= 0;
    if (waits && (phase.waits == Waits::all || sync == Sync::barrier)) return false;
    const int meeting = waits ? meetings_++ : none;
    if (waits) turns_[last_public_].releases = meeting;
    turns_.push_back({&phase, cycle, step, meeting, waits ? last_public_ : none});
    if (waits) last_public_ = none;
    if (!phase.is_private) last_public_ = static_cast<int>(turns_.size()) - 1;
    return true;
  }

  bool run(std::size_t domains) {
    progress_ = std::vector<Progress>(meetings_ > 0 ? domains : 0);
    scheduler_.for_each(
        domains, [this](std::size_t domain, Workspace& workspace) { follow(static_cast<int>(domain), workspace); });
    return !failed_;
  }

 private:
  static constexpr int none = -1;

  struct Turn {
    const StepPhase* phase;
    int cycle;
    std::int64_t step;
    int meeting;          ///< with its neighbours, that comes before it
    int awaited;          ///< their turn that it needs
    int releases = none;  ///< the meeting that it is needed for
  };
  /// Two counts are enough, since a neighbour can be at most one meeting ahead.
  struct alignas(vector_bytes) Progress {
    std::array<std::atomic<int>, 2> arrived{};
    std::size_t next_turn = 0;
  };

  bool is_last_to_arrive(int domain, int meeting) {
    std::atomic<int>& count = progress_[domain].arrived[meeting % 2];
    if (count.fetch_add(1, std::memory_order_acq_rel) < graph_.degree(domain)) return false;
    count.store(0, std::memory_order_relaxed);
    return true;
  }

  bool take(std::size_t number, int domain, Workspace& workspace) {
    const Turn& turn = turns_[number];
    const double start = scheduler_.keeps_records_ ? seconds_now() : 0;
    const bool succeeded = turn.phase->run(domain, turn.cycle, workspace);
    if (scheduler_.keeps_records_) {
      scheduler_.records_[workspace.thread].push_back({turn.phase->kind, domain, workspace.thread, turn.step,
                                                       scheduler_.barriers_, start, seconds_now(),
                                                       static_cast<int>(number), turn.awaited});
    }
    if (!succeeded) failed_ = true;
    return succeeded;
  }

  /// Stays with a domain for as long as it can, since that is in this thread's cache.
  void follow(int domain, Workspace& workspace) {
    for (std::size_t number = meetings_ > 0 ? progress_[domain].next_turn : 0;;) {
      if ((meetings_ > 0 && failed_.load(std::memory_order_relaxed)) || !take(number, domain, workspace)) return;
      if (const int meeting = turns_[number].releases; meeting != none) {
        for (const int neighbour : graph_.neighbours(domain)) {
          if (is_last_to_arrive(neighbour, meeting)) scheduler_.workers_->queue_again(neighbour);
        }
      }
      if (++number == turns_.size()) return;
      if (turns_[number].meeting == none) continue;
      progress_[domain].next_turn = number;
      if (!is_last_to_arrive(domain, turns_[number].meeting)) return;
    }
  }

  Scheduler& scheduler_;
  const NeighbourGraph& graph_;
  std::vector<Turn> turns_;
  int last_public_ = none;
  int meetings_ = 0;
  std::vector<Progress> progress_;
  std::atomic<bool> failed_ = false;
};

void Scheduler::set_threads(int threads) {
  if (workers_ && workers_->threads() == threads) return;
  workers_.reset();
  workers_ = std::make_unique<Workers>(threads);
  records_.resize(std::max<std::size_t>(records_.size(), threads));
}

bool Scheduler::run(std::span<const StepPhase> phases, Course course, Sync sync, const NeighbourGraph& graph) {
  for (std::size_t at = course.first, end = at + course.count; at < end;) {
    Round round(*this, graph);
    for (; at < end; ++at) {
      const auto cycle = static_cast<int>(at / phases.size());
      if (!round.add(phases[at % phases.size()], cycle, course.first_step + cycle, sync)) break;
    }
    if (!round.run(graph.size())) return false;
  }
  return true;
}

void Scheduler::run(TaskRecord::Kind kind, std::int64_t step, std::size_t domains, const Workers::Body& body) {
  const StepPhase phase{kind, Waits::all, [&](int domain, int /*cycle*/, Workspace& workspace) {
                          body(domain, workspace);
                          return true;
                        }};
  const NeighbourGraph unused;
  Round round(*this, unused);
  round.add(phase, 0, step, Sync::barrier);
  round.run(domains);
}

void Scheduler::for_each(std::size_t count, const Workers::Body& body) {
  ++barriers_;
  workers_->for_each(count, body);
}

std::vector<TaskRecord> Scheduler::records() const {
  std::vector<TaskRecord> all;
  for (const std::vector<TaskRecord>& some : records_) all.insert(all.end(), some.begin(), some.end());
  std::sort(all.begin(), all.end(), [](const TaskRecord& a, const TaskRecord& b) { return a.start < b.start; });
  return all;
}

void Scheduler::reset_records(bool keeps_them) {
  barriers_ = 0;
  keeps_records_ = keeps_them;
  for (std::vector<TaskRecord>& some : records_) some.clear();
}

}  // namespace cetane::detail
