// Copies small clusters side by side and back, which is several times faster than gathering and scattering.
#if defined(CETANE_CLUSTER_BATCH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CETANE_CLUSTER_BATCH_INL
#undef CETANE_CLUSTER_BATCH_INL
#else
#define CETANE_CLUSTER_BATCH_INL
#endif

#include "framework/kernels/cluster_kernel.hpp"
#include "framework/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {

inline constexpr std::size_t batch_clusters = 32;
/// A number for each cluster of a batch, and room for a vector that begins at the last.
struct alignas(vector_bytes) BatchRow : std::array<double, batch_clusters + vector_bytes / sizeof(double)> {};
using BatchRows = std::array<BatchRow, 3>;

template <std::size_t sites>
class ClusterBatch {
 public:
  using Values = std::array<BatchRows, sites>;

  /// Spare lanes repeat the last cluster.
  HWY_INLINE ClusterBatch(std::span<const PlacedCluster> clusters, std::uint32_t first_site) : size_(clusters.size()) {
    for (std::size_t i = 0; i < size_; ++i) {
      const std::uint32_t first = clusters[i].first - first_site;
      for (std::size_t k = 0; k < sites; ++k) places_[i][k] = first + clusters[i].cluster->sites[k];
    }
    for (std::size_t i = 0; i < size_;) {
      const std::size_t count = packed_from(i);
      if (count == 1) {
        singles_[single_count_++] = i;
      } else if constexpr (sites == 3) {
        runs_[run_count_++] = run_at(i, count);
      }
      i += count;
    }
    for (std::size_t i = size_; i % lanes<double> != 0; ++i) {
      places_[i] = places_[size_ - 1];
      singles_[single_count_ + spare_count_++] = i;
    }
  }

  void copy_in(const Axes<const double>& from, Values& to) const {
    for (const Run& run : std::span(runs_).first(run_count_)) {
      for (int axis = 0; axis < 3; ++axis) {
        std::array<Vec<double>, 3> values{all(0.0), all(0.0), all(0.0)};
        hn::LoadInterleaved3(Tag<double>(), from[axis] + run.place, values[0], values[1], values[2]);
        for (std::size_t k = 0; k < 3; ++k) store(values[k], &to[run.order[k]][axis][run.first]);
      }
    }
    for (const std::size_t i : std::span(singles_).first(single_count_ + spare_count_)) {
      for (std::size_t k = 0; k < sites; ++k) {
        for (int axis = 0; axis < 3; ++axis) to[k][axis][i] = from[axis][places_[i][k]];
      }
    }
  }

  void add_back(const Values& from, double factor, const Axes<double>& to) const {
    for (const Run& run : std::span(runs_).first(run_count_)) {
      const Mask<double> in_run = hn::FirstN(Tag<double>(), run.count);
      for (int axis = 0; axis < 3; ++axis) {
        std::array<Vec<double>, 3> values{all(0.0), all(0.0), all(0.0)};
        hn::LoadInterleaved3(Tag<double>(), to[axis] + run.place, values[0], values[1], values[2]);
        for (std::size_t k = 0; k < 3; ++k) {
          const Vec<double> change = load(&from[run.order[k]][axis][run.first]) * all(factor);
          values[k] = hn::IfThenElse(in_run, values[k] + change, values[k]);
        }
        hn::StoreInterleaved3(values[0], values[1], values[2], Tag<double>(), to[axis] + run.place);
      }
    }
    for (const std::size_t i : std::span(singles_).first(single_count_)) {
      for (std::size_t k = 0; k < sites; ++k) {
        for (int axis = 0; axis < 3; ++axis) to[axis][places_[i][k]] += from[k][axis][i] * factor;
      }
    }
  }

 private:
  /// Up to a vector of three-site clusters that lie end to end, as water and the middle of an alkane do.
  struct Run {
    std::size_t first, count;
    std::uint32_t place;
    std::array<std::uint8_t, 3> order;  ///< of a cluster's sites in memory
  };

  HWY_INLINE std::size_t packed_from(std::size_t first) const {
    std::size_t count = 1;
    if constexpr (sites == 3) {
      const auto [a, b, c] = places_[first];
      if (std::max({a, b, c}) - std::min({a, b, c}) != 2) return 1;
      for (; count < std::min(lanes<double>, size_ - first); ++count) {
        const auto& next = places_[first + count];
        if (next[0] != a + 3 * count || next[1] != b + 3 * count || next[2] != c + 3 * count) break;
      }
    }
    return count;
  }

  HWY_INLINE Run run_at(std::size_t first, std::size_t count) const {
    Run run{first, count, std::ranges::min(places_[first]), {}};
    for (std::size_t k = 0; k < sites; ++k) run.order[places_[first][k] - run.place] = static_cast<std::uint8_t>(k);
    return run;
  }

  std::size_t size_, run_count_ = 0, single_count_ = 0, spare_count_ = 0;
  std::array<std::array<std::uint32_t, sites>, batch_clusters> places_;
  std::array<Run, batch_clusters / 2> runs_;
  std::array<std::size_t, batch_clusters> singles_;  ///< and then the spare lanes
};

}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
