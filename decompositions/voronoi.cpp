// Voronoi cells. Under balancing they are power cells: each seed has a bonus that lets its cell grow or shrink.
#include <algorithm>
#include <numeric>

#include "decompositions/cut_tree.hpp"

namespace cetane {
namespace {

struct PowerCells {
  double power(Vec3 point, std::size_t cell) const {
    return norm2(box.nearest_image(point - seeds[cell])) - bonuses[cell];
  }

  int operator()(Vec3 point) const {
    std::size_t nearest = 0;
    double least = Bounds::far;
    for (std::size_t cell = 0; cell < seeds.size(); ++cell) {
      if (const double its_power = power(point, cell); its_power < least)
        std::tie(least, nearest) = std::pair(its_power, cell);
    }
    return static_cast<int>(nearest);
  }

  Box box;
  std::vector<Vec3> seeds;
  std::vector<double> bonuses;
};

/// Points that fill the bounds evenly for any count: the additive recurrence of the generalised golden ratio.
std::vector<Load> even_points(const Space& space, std::size_t count) {
  constexpr Vec3 stride{0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
  std::vector<Load> points(count);
  for (std::size_t k = 0; k < count; ++k) {
    for (int axis = 0; axis < 3; ++axis) {
      points[k].centre[axis] = space.bounds.lo[axis] +
                               std::fmod(0.5 + stride[axis] * static_cast<double>(k), 1) * space.bounds.edges()[axis];
    }
  }
  return points;
}

/// Lloyd's step: each seed goes to the centre of its domain's loads.
void centre_seeds(PowerCells& cells, std::span<const Load> loads) {
  std::vector<Vec3> moments(cells.seeds.size());
  std::vector<double> weights(cells.seeds.size());
  for (const Load& load : loads) {
    Vec3& seed = cells.seeds[load.domain];
    if (weights[load.domain] == 0) seed = load.centre;
    moments[load.domain] += load.weight * cells.box.nearest_image(load.centre - seed);
    weights[load.domain] += load.weight;
  }
  for (std::size_t cell = 0; cell < weights.size(); ++cell) {
    if (weights[cell] > 0) cells.seeds[cell] += moments[cell] / weights[cell];
  }
}

/// Gives one cell after another the bonus at which it wins exactly its share of the loads.
void even_out(PowerCells& cells, std::vector<Load>& loads, int sweeps) {
  const std::array<int, 2> shares{1, static_cast<int>(cells.seeds.size()) - 1};
  for (Load& load : loads) load.domain = cells(load.centre);
  std::vector<Load> handicaps(loads.size());
  std::vector<int> rivals(loads.size());
  for (int turn = 0; turn < sweeps * static_cast<int>(cells.seeds.size()); ++turn) {
    const int cell = turn % static_cast<int>(cells.seeds.size());
    cells.bonuses[cell] = -Bounds::far;
    for (std::size_t k = 0; k < loads.size(); ++k)
      rivals[k] = loads[k].domain == cell ? cells(loads[k].centre) : loads[k].domain;
    cells.bonuses[cell] = 0;
    for (std::size_t k = 0; k < loads.size(); ++k) {
      handicaps[k] = {{cells.power(loads[k].centre, cell) - cells.power(loads[k].centre, rivals[k])},
                      loads[k].weight,
                      static_cast<int>(k)};
    }
    cells.bonuses[cell] = balanced_cuts(
        handicaps, [](Vec3 handicap) { return handicap.x; }, shares, 0, 0)[0];
    for (const Load& entry : handicaps)
      loads[entry.domain].domain = entry.centre.x < cells.bonuses[cell] ? cell : rivals[entry.domain];
  }
}

Partition divide_into_cells(const Space& space) {
  const auto domains = static_cast<std::size_t>(space.domains);
  PowerCells cells{space.box, {}, std::vector<double>(domains)};
  for (const Load& point : even_points(space, domains)) cells.seeds.push_back(point.centre);
  const bool balances = !space.loads.empty();
  std::vector<Load> loads =
      balances ? std::vector(space.loads.begin(), space.loads.end()) : even_points(space, 32 * domains);

  // Each pass looks at every load from every seed, so many domains get fewer passes.
  const int passes = static_cast<int>(std::min(4e6 / static_cast<double>(loads.size() * domains), 12.0));
  if (loads.front().domain < 0) {
    const Partition start = bisection().divide(space);
    for (Load& load : loads) load.domain = start.coords_to_domain(load.centre);
    for (int pass = 0; pass < passes / 2; ++pass) {
      centre_seeds(cells, loads);
      for (Load& load : loads) load.domain = cells(load.centre);
    }
  }
  centre_seeds(cells, loads);
  if (balances && domains > 1) even_out(cells, loads, passes);
  return {cells};
}

}  // namespace

Decomposition voronoi() { return {"voronoi", divide_into_cells}; }

}  // namespace cetane
