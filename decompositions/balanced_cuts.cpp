#include <algorithm>
#include <numeric>

#include "cetane/decompositions.hpp"

namespace cetane {

std::vector<double> balanced_cuts(std::span<Load> loads, const std::function<double(Vec3)>& coordinate,
                                  std::span<const int> shares, double lo, double hi) {
  std::vector<std::pair<double, std::size_t>> order;
  order.reserve(loads.size());
  double weight = 0;
  for (const Load& load : loads) {
    order.emplace_back(coordinate(load.centre), order.size());
    weight += load.weight;
  }
  std::sort(order.begin(), order.end());
  const std::vector<Load> unsorted(loads.begin(), loads.end());
  for (std::size_t k = 0; k < loads.size(); ++k) loads[k] = unsorted[order[k].second];

  const double all_shares = std::accumulate(shares.begin(), shares.end(), 0.0);
  std::vector<double> cuts;
  double share = 0;
  double passed = 0;
  std::size_t next = 0;
  for (std::size_t part = 0; part + 1 < shares.size(); ++part) {
    share += shares[part] / all_shares;
    while (next < loads.size() && passed + loads[next].weight / 2 < share * weight) passed += loads[next++].weight;
    if (loads.empty()) {
      cuts.push_back(lo + share * (hi - lo));
    } else {
      const double below = next > 0 ? order[next - 1].first : std::min(lo, order.front().first);
      const double above = next < loads.size() ? order[next].first : std::max(hi, order.back().first);
      cuts.push_back((below + above) / 2);
    }
  }
  return cuts;
}

}  // namespace cetane
