#include <fmt/format.h>

#include <numbers>

#include "cetane/analyses.hpp"
#include "cetane/maths.hpp"
#include "molecules/analyses/selection.hpp"

namespace cetane {
namespace {

/// Sites by cell, with cells at least `range` wide. Along an open axis, strays fall into the outermost.
class CellGrid {
 public:
  CellGrid(const System& system, const std::vector<bool>& chosen, double range) : box_(system.box) {
    const double most = maths::cbrt(static_cast<double>(system.size())) + 3;
    for (int axis = 0; axis < box_.dimensions; ++axis)
      counts_[axis] = static_cast<int>(std::clamp(box_.edges()[axis] / range, 1.0, most));
    cells_.resize(static_cast<std::size_t>(counts_[0]) * counts_[1] * counts_[2]);
    for (SiteIndex site = 0; site < system.size(); ++site) {
      const Vec3 at = box_.wrap(system.positions[site]);
      if (chosen[site]) cells_[(along(0, at) * counts_[1] + along(1, at)) * counts_[2] + along(2, at)].push_back(site);
    }
  }

  template <class Visit>
  void for_each_near(Vec3 point, Visit visit) const {
    const Vec3 at = box_.wrap(point);
    std::array<int, 3> first{};
    std::array<int, 3> end{};
    for (int axis = 0; axis < 3; ++axis) {
      const bool all = counts_[axis] < 3;
      first[axis] = all ? 0 : along(axis, at) - 1 + counts_[axis];
      end[axis] = all ? counts_[axis] : first[axis] + 3;
    }
    for (int x = first[0]; x < end[0]; ++x) {
      for (int y = first[1]; y < end[1]; ++y) {
        for (int z = first[2]; z < end[2]; ++z)
          std::ranges::for_each(cells_[(x % counts_[0] * counts_[1] + y % counts_[1]) * counts_[2] + z % counts_[2]],
                                visit);
      }
    }
  }

 private:
  int along(int axis, Vec3 at) const {
    return counts_[axis] == 1
               ? 0
               : static_cast<int>(std::clamp((at[axis] - box_.lo[axis]) / box_.edges()[axis] * counts_[axis], 0.0,
                                             counts_[axis] - 1.0));
  }

  Box box_;
  std::array<int, 3> counts_{1, 1, 1};
  std::vector<std::vector<SiteIndex>> cells_;
};

class RadialDistribution final : public Analysis {
 public:
  RadialDistribution(const System& system, double bin, double range, const std::vector<int>& types,
                     const std::vector<int>& other_types)
      : units_(system.units),
        dimensions_(system.box.dimensions),
        bins_(detail::count_bins(range, bin)),
        width_(range / static_cast<double>(bins_)),
        centres_(detail::select_sites(system, types)),
        others_(detail::select_sites(system, other_types.empty() ? types : other_types)),
        molecule_of_(system.size()) {
    for (int axis = 0; axis < 3; ++axis) {
      if (system.box.wraps(axis) && 2 * range > system.box.edges()[axis])
        throw InputError(
            fmt::format("g(r) can reach half the box, {:.4g}; shorten its range", system.box.edges()[axis] / 2));
    }
    // A substrate block is no molecule here.
    std::iota(molecule_of_.begin(), molecule_of_.end(), 0);
    const Molecules molecules = find_molecules(system);
    for (std::size_t k = 0; k < molecules.size(); ++k) {
      if (std::all_of(molecules[k].begin(), molecules[k].end(),
                      [&](SiteIndex site) { return system.type_of(site).frozen; }))
        continue;
      for (const SiteIndex site : molecules[k]) molecule_of_[site] = molecules[k].front();
    }
  }

  /// The counts of pairs, then the centres, and the density of pairs in an ideal gas.
  std::vector<double> sample(const Frame& frame, std::vector<double>& /*memory*/) const override {
    const System& system = frame.system;
    const double range = width_ * static_cast<double>(bins_);
    const CellGrid grid(system, others_, range);
    const auto others = static_cast<double>(std::count(others_.begin(), others_.end(), true));
    std::vector<double> sums(bins_ + 2);
    for (SiteIndex site = 0; site < system.size(); ++site) {
      if (!centres_[site]) continue;
      ++sums[bins_];
      sums[bins_ + 1] += (others - (others_[site] ? 1 : 0)) / system.box.volume();
      grid.for_each_near(system.positions[site], [&](SiteIndex other) {
        const double r2 = norm2(system.box.nearest_image(system.positions[other] - system.positions[site]));
        if (r2 < range * range && molecule_of_[other] != molecule_of_[site])
          ++sums[std::min(static_cast<std::size_t>(std::sqrt(r2) / width_), bins_ - 1)];
      });
    }
    return sums;
  }

  Table results(const std::vector<double>& means) const override {
    const auto ball = [&](std::size_t bin) {
      return std::numbers::pi * (dimensions_ == 3 ? 4.0 / 3 : 1) *
             maths::pow(width_ * static_cast<double>(bin), dimensions_);
    };
    Table table;
    double within = 0;
    for (std::size_t bin = 0; bin < bins_; ++bin) {
      table.add("r", std::string(units_.length), (static_cast<double>(bin) + 0.5) * width_);
      table.add_average("g", "", detail::ratio(means[bin], means[bins_ + 1] * (ball(bin + 1) - ball(bin))));
      table.add_average("neighbours_within", "", within += means[bin] / means[bins_]);
    }
    return table;
  }

 private:
  Units units_;
  int dimensions_;
  std::size_t bins_;
  double width_;
  std::vector<bool> centres_, others_;
  std::vector<SiteIndex> molecule_of_;
};

}  // namespace

AnalysisPtr radial_distribution(const System& system, double bin, double range, const std::vector<int>& types,
                                const std::vector<int>& other_types) {
  return std::make_shared<RadialDistribution>(system, bin, range, types, other_types);
}

}  // namespace cetane
