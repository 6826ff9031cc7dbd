// Measures what two cores pay for working together, in the way that domains do.
#include <algorithm>
#include <array>
#include <numeric>

#include "cetane/engine_report.hpp"
#include "framework/scheduling/workers.hpp"
#include "framework/support/stopwatch.hpp"

namespace cetane {
namespace {

/// Small enough for a core's own cache.
constexpr std::size_t words = 16'384;
constexpr int samples = 201;

double median(std::vector<double> values) {
  std::ranges::nth_element(values, values.begin() + std::ssize(values) / 2);
  return values[values.size() / 2];
}

struct alignas(detail::vector_bytes) Side {
  void write() { std::iota(exported.begin(), exported.end(), ++total); }
  void read(const Side& other) {
    total += std::accumulate(other.exported.begin(), other.exported.end(), std::uint64_t{0});
  }

  std::vector<std::uint64_t> exported = std::vector<std::uint64_t>(words);
  std::uint64_t total = 0;
  double seconds = 0;
};

}  // namespace

CoreCosts measure_core_costs() {
  if (available_cores() < 2) return {};
  detail::Workers workers(2);
  std::array<Side, 2> sides;
  const auto on_both = [&](auto work) {
    detail::Stopwatch all;
    workers.for_each(2, [&](std::size_t side, detail::Workspace&) {
      detail::Stopwatch own;
      work(side);
      sides[side].seconds = own.lap();
    });
    return std::pair(std::max(sides[0].seconds, sides[1].seconds), all.lap());
  };
  std::vector<double> signals;
  const auto exchange = [&](std::size_t across) {
    double seconds = 0;
    // The first turn only puts the lines in their state.
    for (int turn = 0; turn < 2; ++turn) {
      const double writing = on_both([&](std::size_t side) { sides[side].write(); }).first;
      const auto [reading, with_signals] = on_both([&](std::size_t side) { sides[side].read(sides[side ^ across]); });
      signals.push_back((with_signals - reading) / 2);
      seconds = writing + reading;
    }
    return seconds;
  };
  std::vector<double> per_byte(samples);
  for (double& seconds : per_byte) seconds = (exchange(1) - exchange(0)) / (words * sizeof(std::uint64_t));
  return {std::max(median(per_byte), 0.0), median(signals)};
}

}  // namespace cetane
