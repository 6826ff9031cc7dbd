// Replays recorded tasks on any count of cores, as the workers would take them.
#include <algorithm>
#include <deque>
#include <map>
#include <queue>
#include <span>

#include "cetane/engine_report.hpp"

namespace cetane {
namespace {

class Replay {
 public:
  Replay(const std::vector<DomainReport>& domains, int cores, const CoreCosts& costs)
      : domains_(domains),
        cores_(cores),
        costs_(cores > 1 && domains.size() > 1 ? costs : CoreCosts{}),
        last_core_(domains.size()) {
    for (int domain = 0; domain < std::ssize(domains); ++domain) last_core_[domain] = home_of(domain);
  }

  double seconds_of_round(std::span<const TaskRecord> tasks) {
    link(tasks);
    std::vector<std::deque<std::size_t>> queues(cores_);
    std::vector<std::optional<std::size_t>> next_of(cores_);
    std::vector<std::size_t> first_tasks;
    for (std::size_t k = 0; k < tasks.size(); ++k) {
      if (awaited_[k] == 0) first_tasks.push_back(k);
    }
    std::ranges::sort(first_tasks, {}, [&](std::size_t k) { return tasks[k].domain; });
    for (const std::size_t k : first_tasks) queues[home_of(tasks[k].domain)].push_back(k);

    using Ending = std::tuple<double, int, std::size_t>;
    std::priority_queue<Ending, std::vector<Ending>, std::greater<>> running;
    std::vector<bool> is_busy(cores_);
    for (double now = costs_.seconds_a_signal;;) {
      for (const bool steals : {false, true}) {
        for (int core = 0; core < cores_; ++core) {
          if (is_busy[core]) continue;
          const auto task = next_of[core] ? std::exchange(next_of[core], std::nullopt) : take(queues, core, steals);
          if (!task) continue;
          is_busy[core] = true;
          running.emplace(now + seconds_on(core, tasks[*task]), core, *task);
        }
      }
      if (running.empty()) return now + costs_.seconds_a_signal;
      const auto [end, core, task] = running.top();
      running.pop();
      now = end;
      is_busy[core] = false;
      for (const std::size_t next : successors_[task]) {
        if (--awaited_[next] > 0) continue;
        tasks[next].domain == tasks[task].domain ? void(next_of[core] = next)
                                                 : queues[home_of(tasks[next].domain)].push_back(next);
      }
    }
  }

 private:
  bool is_known(int domain) const { return domain < std::ssize(domains_); }
  int home_of(int domain) const {
    const std::size_t count = std::max<std::size_t>(domains_.size(), domain + 1);
    return static_cast<int>(domain * std::min<std::size_t>(cores_, count) / count);
  }

  void link(std::span<const TaskRecord> tasks) {
    std::map<std::pair<int, int>, std::size_t> place;
    for (std::size_t k = 0; k < tasks.size(); ++k) place[{tasks[k].domain, tasks[k].turn}] = k;
    successors_.assign(tasks.size(), {});
    awaited_.assign(tasks.size(), 0);
    for (std::size_t k = 0; k < tasks.size(); ++k) {
      const auto follows = [&](int domain, int turn) {
        const auto before = place.find({domain, turn});
        if (before == place.end()) return;
        successors_[before->second].push_back(k);
        ++awaited_[k];
      };
      follows(tasks[k].domain, tasks[k].turn - 1);
      if (tasks[k].awaited < 0 || !is_known(tasks[k].domain)) continue;
      for (const int neighbour : domains_[tasks[k].domain].neighbours) follows(neighbour, tasks[k].awaited);
    }
  }

  std::optional<std::size_t> take(std::vector<std::deque<std::size_t>>& queues, int core, bool steals) const {
    for (int k = 0; k < (steals ? cores_ : 1); ++k) {
      std::deque<std::size_t>& queue = queues[(core + k) % cores_];
      if (queue.empty()) continue;
      const std::size_t task = k == 0 ? queue.front() : queue.back();
      k == 0 ? queue.pop_front() : queue.pop_back();
      return task;
    }
    return {};
  }

  /// The two tasks of a step that read other domains share their traffic. A domain that changes cores takes its state
  /// along.
  double seconds_on(int core, const TaskRecord& task) {
    constexpr double bytes_a_site = 100;
    double bytes = 0;
    if (is_known(task.domain)) {
      const DomainReport& domain = domains_[task.domain];
      if (std::exchange(last_core_[task.domain], core) != core)
        bytes += bytes_a_site * static_cast<double>(domain.sites);
      for (const auto& [other, count] : domain.bytes_read) {
        if (task.kind != TaskRecord::Kind::local_forces && last_core_[other] != core)
          bytes += static_cast<double>(count) / 2;
      }
    }
    return task.end - task.start + bytes * costs_.seconds_a_byte + (task.awaited >= 0 ? costs_.seconds_a_signal : 0);
  }

  const std::vector<DomainReport>& domains_;
  int cores_;
  CoreCosts costs_;
  std::vector<int> last_core_;  ///< by domain
  std::vector<std::vector<std::size_t>> successors_;
  std::vector<int> awaited_;
};

}  // namespace

double EngineReport::predicted_seconds(int cores) const { return predicted_seconds(cores, {}); }

double EngineReport::predicted_seconds(int cores, const CoreCosts& costs) const {
  Replay replay(domains, std::max(cores, 1), costs);
  double total = 0;
  double last_end = tasks.empty() ? 0 : tasks.front().start;
  for (auto first = tasks.begin(); first != tasks.end();) {
    const auto end =
        std::find_if(first, tasks.end(), [&](const TaskRecord& task) { return task.round != first->round; });
    total += first->start - last_end + replay.seconds_of_round({first, end});
    for (; first != end; ++first) last_end = std::max(last_end, first->end);
  }
  return total;
}

}  // namespace cetane
