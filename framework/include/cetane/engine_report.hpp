// What the engine chose, and where its time went.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cetane/engine_settings.hpp"

namespace cetane {

/// The settings that are running.
struct EngineChoice {
  int threads = 1;
  int domains = 1;
  std::string decomposition;
  Balance balance = Balance::none;
  Sync sync = Sync::barrier;
  Search search = Search::tiles;
  double skin = 0;
  bool newton = true;
  Simd simd = Simd::scalar;
  int piece = 0;  ///< 0 if no molecule is cut
  friend bool operator==(const EngineChoice&, const EngineChoice&) = default;
};

enum class Phase { migrate, search, exchange, pairs, bonded, integrate };
inline constexpr std::array<std::string_view, 6> phase_names{"migrate", "search", "exchange",
                                                             "pairs",   "bonded", "integrate"};

/// Seconds of one thread's time.
struct PhaseTimes {
  std::array<double, phase_names.size()> seconds{};

  double& operator[](Phase phase) { return seconds[static_cast<std::size_t>(phase)]; }
  double operator[](Phase phase) const { return seconds[static_cast<std::size_t>(phase)]; }
  double total() const {
    double sum = 0;
    for (const double part : seconds) sum += part;
    return sum;
  }
  PhaseTimes& operator+=(const PhaseTimes& other) {
    for (std::size_t k = 0; k < seconds.size(); ++k) seconds[k] += other.seconds[k];
    return *this;
  }
  friend PhaseTimes operator-(PhaseTimes later, const PhaseTimes& earlier) {
    for (std::size_t k = 0; k < later.seconds.size(); ++k) later.seconds[k] -= earlier.seconds[k];
    return later;
  }
};

/// One culling level: of the cases that reach it, some are computed and the rest inferred, and some pass.
struct CullingLevel {
  std::uint64_t reached = 0, computed = 0, passed = 0;

  double passed_share() const { return reached > 0 ? static_cast<double>(passed) / static_cast<double>(reached) : 0; }
  double computed_share() const {
    return reached > 0 ? static_cast<double>(computed) / static_cast<double>(reached) : 0;
  }
};
using CullingCounts = std::array<CullingLevel, 3>;

/// The parts of `Search::culling` that one domain uses.
struct CullingChoice {
  bool level1 = true, level2 = true, chain2 = false, chain3 = false;
};

struct DomainReport {
  std::size_t molecules = 0, sites = 0;
  std::size_t exported_sites = 0;  ///< once for each image that another domain reads
  std::vector<int> neighbours;
  PhaseTimes time;
  CullingChoice culling;
  std::vector<std::pair<int, std::size_t>> bytes_read{};  ///< in a step, from each domain that it imports from or to
};

/// One task, as it ran.
struct TaskRecord {
  enum class Kind { emigrate, settle, plan, local_forces, forces, advance };
  static constexpr std::array<std::string_view, 6> kind_names{"emigrate",     "settle", "plan imports",
                                                              "local forces", "forces", "advance"};
  Kind kind;
  int domain, thread;
  std::int64_t step;
  std::int64_t round;  ///< all tasks of one round end before any of the next begins
  double start, end;   ///< seconds
  int turn = 0;        ///< among its domain's tasks of the round
  int awaited = -1;    ///< the turn that its neighbours must have finished, if any
};

/// What several cores cost, beyond their tasks.
struct CoreCosts {
  double seconds_a_byte = 0;  ///< that one core reads of what another has just written, and the other then writes again
  double seconds_a_signal = 0;  ///< from one thread to another
};

/// Takes some hundredths of a second. With one core, it finds no costs.
CoreCosts measure_core_costs();

/// Counts and times since the simulation began, or since `Simulation::reset_report`.
struct EngineReport {
  EngineChoice choice;
  std::int64_t steps = 0;
  std::int64_t rebuilds = 0;    ///< migrations, each with new imports and lists
  std::int64_t replays = 0;     ///< stretches run again because a list expired before it was expected to
  std::int64_t wide_sums = 0;   ///< times that a domain's forces outgrew the vector kernels' range
  std::int64_t settled_at = 0;  ///< the step at which the automatic settings last changed
  double seconds = 0;           ///< wall-clock time spent in steps
  PhaseTimes time;
  std::vector<DomainReport> domains;
  std::vector<TaskRecord> tasks;  ///< if recording was asked for
  std::int64_t barriers = 0;      ///< times that all threads met

  /// The slowest domain's time over the mean.
  double imbalance() const;
  /// The share of the threads' time spent outside tasks.
  double waiting() const;

  /// A prediction: the time that the recorded tasks would take on so many cores, each as soon as a core and its
  /// predecessors allow. It keeps the serial time between rounds, and knows nothing of caches or memory bandwidth.
  double predicted_seconds(int cores) const;
  /// The same, with what passes between the cores charged for. Each core begins with consecutive domains.
  double predicted_seconds(int cores, const CoreCosts& costs) const;
  /// The neighbour graph, for Graphviz.
  std::string graph_as_dot() const;
  /// The recorded tasks as trace events, which Perfetto opens.
  std::string timeline_as_json() const;
};

}  // namespace cetane
