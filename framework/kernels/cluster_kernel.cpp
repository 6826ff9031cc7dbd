#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/cluster_kernel.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/cluster_kernel.hpp"
#include "framework/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

/// Newton's method on all of a cluster's links at once. Clusters are copied side by side a batch at a time, which is
/// several times faster than gathering and scattering.
template <SmallCluster::Shape shape>
class ClusterSolver {
 public:
  ClusterSolver(const ConstraintJob& job, const ClusterList& list) : job_(job), list_(list) {
    for (int axis = 0; axis < 3; ++axis) inverse_periods_[axis] = list.periods[axis] > 0 ? 1 / list.periods[axis] : 0;
  }

  bool solve(double* pushes) {
    bool held = true;
    for (std::size_t done = 0; done < list_.clusters.size(); done += batch) {
      const auto clusters = list_.clusters.subspan(done, std::min(batch, list_.clusters.size() - done));
      copy_in(clusters);
      for (std::size_t at = 0; at < clusters.size(); at += lanes<double>) held &= solve_lanes(at);
      add_moves(clusters);
      for (std::size_t i = 0; i < clusters.size() && pushes != nullptr; ++i) {
        for (std::size_t k = 0; k < links; ++k) *pushes++ = pushes_[k][i];
      }
    }
    return held;
  }

 private:
  using V = Vec<double>;
  using Field = ConstraintJob::Field;
  static constexpr std::size_t batch = 32;
  static constexpr std::size_t arms = SmallCluster::arms_of(shape);
  static constexpr std::size_t links = SmallCluster::links_of(shape);
  static constexpr std::size_t sites = arms + 1;
  using Row = std::array<double, batch>;
  using Rows = std::array<Row, 3>;
  using Arms = std::array<Rows, arms>;
  using Links = std::array<Triple<double>, links>;
  using Moves = std::array<Triple<double>, sites>;
  using Numbers = std::array<V, links>;

  static constexpr std::size_t end_of(std::size_t link, std::size_t end) {
    return SmallCluster::ends_of(shape, link)[end];
  }

  HWY_INLINE std::array<std::size_t, sites> places_of(const PlacedCluster& placed) const {
    std::array<std::size_t, sites> places{};
    for (std::size_t k = 0; k < sites; ++k) places[k] = placed.first - list_.first_site + placed.cluster->sites[k];
    return places;
  }

  template <class T>
  static HWY_INLINE void copy_arms(const Axes<T>& from, const std::array<std::size_t, sites>& places, Arms& to,
                                   std::size_t i) {
    for (int axis = 0; axis < 3; ++axis) {
      const double centre = from[axis][places[0]];
      for (std::size_t k = 0; k < arms; ++k) to[k][axis][i] = from[axis][places[k + 1]] - centre;
    }
  }

  /// Spare lanes repeat the last cluster.
  void copy_in(std::span<const PlacedCluster> clusters) {
    for (std::size_t i = 0; i < clusters.size() || i % lanes<double> != 0; ++i) {
      const PlacedCluster& placed = clusters[std::min(i, clusters.size() - 1)];
      const std::array<std::size_t, sites> places = places_of(placed);
      copy_arms(job_.reference, places, reference_, i);
      copy_arms(job_.field, places, field_, i);
      if (job_.kind == Field::accelerations) copy_arms(job_.velocities, places, turning_, i);
      centre2_[i] = norm2(Vec3{job_.field[0][places[0]], job_.field[1][places[0]], job_.field[2][places[0]]});
      for (std::size_t k = 0; k < sites; ++k) inverse_masses_[k][i] = placed.cluster->inverse_masses[k];
      for (std::size_t k = 0; k < links; ++k) lengths2_[k][i] = placed.cluster->lengths2[k];
    }
  }

  void add_moves(std::span<const PlacedCluster> clusters) const {
    const bool carries_velocities = job_.is_positions() && job_.velocities[0] != nullptr;
    const double per_time = job_.per_time;
    for (std::size_t i = 0; i < clusters.size(); ++i) {
      const std::array<std::size_t, sites> places = places_of(clusters[i]);
      for (int axis = 0; axis < 3; ++axis) {
        for (std::size_t k = 0; k < sites; ++k) {
          const double move = moves_[k][axis][i];
          job_.field[axis][places[k]] += move;
          if (carries_velocities) job_.velocities[axis][places[k]] += move * per_time;
        }
      }
    }
  }

  /// A link may cross the box in a molecule that closes on itself.
  HWY_INLINE V nearest_image(V apart, int axis) const {
    const V boxes = fused(apart, all(inverse_periods_[axis]), all(rounding_bias)) - all(rounding_bias);
    return fused(boxes, all(-list_.periods[axis]), apart);
  }

  HWY_INLINE void load_links(const Arms& from, std::size_t at, bool are_positions, Links& to) const {
    for (std::size_t k = 0; k < arms; ++k) {
      to[k] = {load(&from[k][0][at]), load(&from[k][1][at]), load(&from[k][2][at])};
      if (are_positions) to[k] = {nearest_image(to[k].x, 0), nearest_image(to[k].y, 1), nearest_image(to[k].z, 2)};
    }
    if constexpr (links > arms) to[2] = minus(to[1], to[0]);
  }

  HWY_INLINE V inverse_mass(std::size_t site, std::size_t at) const { return load(&inverse_masses_[site][at]); }

  /// How much link `row` shrinks along link `column` for a unit push on the latter.
  HWY_INLINE V coupling(std::size_t row, std::size_t column, std::size_t at) const {
    const V first = inverse_mass(end_of(row, 0), at);
    const V second = inverse_mass(end_of(row, 1), at);
    if (row == column) return first + second;
    if (end_of(row, 0) == end_of(column, 0)) return first;
    if (end_of(row, 1) == end_of(column, 1)) return second;
    return hn::Neg(end_of(row, 0) == end_of(column, 1) ? first : second);
  }

  HWY_INLINE void find_moves(const Numbers& pushes, const Links& reference, std::size_t at, Moves& moves) const {
    const V zero = all(0.0);
    for (Triple<double>& move : moves) move = {zero, zero, zero};
#pragma GCC unroll 4
    for (std::size_t k = 0; k < links; ++k) {
      const Triple<double> push = scaled<double>(pushes[k], reference[k]);
      moves[end_of(k, 0)] = plus(moves[end_of(k, 0)], push);
      moves[end_of(k, 1)] = minus(moves[end_of(k, 1)], push);
    }
#pragma GCC unroll 5
    for (std::size_t k = 0; k < sites; ++k) moves[k] = scaled<double>(inverse_mass(k, at), moves[k]);
  }

  /// Turns the errors into the pushes that mend them. The matrix is close to a positive definite one, so it needs no
  /// pivoting.
  HWY_INLINE void solve_linear(const Links& gradients, const Links& reference, std::size_t at, Numbers& right) const {
    std::array<Numbers, links> matrix;
#pragma GCC unroll 4
    for (std::size_t row = 0; row < links; ++row) {
#pragma GCC unroll 4
      for (std::size_t column = 0; column < links; ++column)
        matrix[row][column] = coupling(row, column, at) * dot(gradients[row], reference[column]);
#pragma GCC unroll 4
      for (std::size_t pivot = 0; pivot < row; ++pivot) {
        const V factor = hn::Neg(matrix[row][pivot] * matrix[pivot][pivot]);
        for (std::size_t column = pivot + 1; column < links; ++column)
          matrix[row][column] = fused(factor, matrix[pivot][column], matrix[row][column]);
        right[row] = fused(factor, right[pivot], right[row]);
      }
      matrix[row][row] = all(1.0) / matrix[row][row];
    }
#pragma GCC unroll 4
    for (std::size_t done = 0; done < links; ++done) {
      const std::size_t row = links - 1 - done;
      for (std::size_t column = row + 1; column < links; ++column)
        right[row] = fused(hn::Neg(matrix[row][column]), right[column], right[row]);
      right[row] = right[row] * matrix[row][row];
    }
  }

  /// Each link's error is its constant plus its gradient times its change, and its square must be within the limit.
  HWY_INLINE void set_aims(const Links& start, std::size_t at, Numbers& constants, Numbers& limits) const {
    const V tolerance2 = all(job_.tolerance * job_.tolerance);
    V size2 = load(&centre2_[at]);
    for (std::size_t k = 0; k < arms; ++k) size2 = size2 + dot(start[k], start[k]);
#pragma GCC unroll 4
    for (std::size_t k = 0; k < links; ++k) {
      const V length2 = load(&lengths2_[k][at]);
      constants[k] = job_.is_positions() ? hn::Neg(length2) : all(0.0);
      // Far from the origin, rounding sets the limit.
      limits[k] = length2 * (job_.is_positions() ? tolerance2 * length2 + all(1e-30) * size2 : tolerance2 * size2);
    }
    if (job_.kind != Field::accelerations) return;
    Links turning;
    load_links(turning_, at, false, turning);
    for (std::size_t k = 0; k < links; ++k) {
      constants[k] = dot(turning[k], turning[k]);
      limits[k] = limits[k] + tolerance2 * constants[k] * constants[k];
    }
  }

  bool solve_lanes(std::size_t at) {
    const bool is_positions = job_.is_positions();
    Links reference;
    Links start;
    load_links(reference_, at, true, reference);
    load_links(field_, at, is_positions, start);
    Numbers constants;
    Numbers limits;
    set_aims(start, at, constants, limits);

    const V zero = all(0.0);
    const V scale = all(is_positions ? 0.5 : 1.0);
    Numbers pushes;
    Moves moves;
    for (V& push : pushes) push = zero;
    for (Triple<double>& move : moves) move = {zero, zero, zero};
    bool held = false;
    for (int round = 0; round < job_.most_rounds; ++round) {
      Links gradients;
      Numbers errors;
      Mask<double> holds = hn::Eq(zero, zero);
#pragma GCC unroll 4
      for (std::size_t k = 0; k < links; ++k) {
        const Triple<double> change = plus(start[k], minus(moves[end_of(k, 1)], moves[end_of(k, 0)]));
        gradients[k] = is_positions ? change : reference[k];
        errors[k] = (dot(gradients[k], change) + constants[k]) * scale;
        holds = hn::And(holds, hn::Le(errors[k] * errors[k], limits[k]));
      }
      held = hn::AllTrue(Tag<double>(), holds);
      if (held) break;
      solve_linear(gradients, reference, at, errors);
      for (std::size_t k = 0; k < links; ++k) pushes[k] = pushes[k] + hn::IfThenZeroElse(holds, errors[k]);
      find_moves(pushes, reference, at, moves);
    }
    for (std::size_t k = 0; k < links; ++k) store(pushes[k], &pushes_[k][at]);
#pragma GCC unroll 5
    for (std::size_t k = 0; k < sites; ++k) {
      // Adding zero drops the sign of a zero, which would tell whether other lanes needed a round.
      store(moves[k].x + zero, &moves_[k][0][at]);
      store(moves[k].y + zero, &moves_[k][1][at]);
      store(moves[k].z + zero, &moves_[k][2][at]);
    }
    return held;
  }

  const ConstraintJob job_;
  const ClusterList list_;
  Vec3 inverse_periods_;
  alignas(vector_bytes) Arms reference_;
  Arms field_, turning_;
  Row centre2_;  ///< of the field
  std::array<Row, sites> inverse_masses_;
  std::array<Row, links> lengths2_, pushes_;
  std::array<Rows, sites> moves_;
};

bool constrain_clusters(const ConstraintJob& job, const ClusterList& list, double* pushes) {
  switch (list.clusters[0].cluster->shape) {
    case SmallCluster::one_arm:
      return ClusterSolver<SmallCluster::one_arm>(job, list).solve(pushes);
    case SmallCluster::two_arms:
      return ClusterSolver<SmallCluster::two_arms>(job, list).solve(pushes);
    case SmallCluster::three_arms:
      return ClusterSolver<SmallCluster::three_arms>(job, list).solve(pushes);
    case SmallCluster::four_arms:
      return ClusterSolver<SmallCluster::four_arms>(job, list).solve(pushes);
    default:
      return ClusterSolver<SmallCluster::triangle>(job, list).solve(pushes);
  }
}

}  // namespace
}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cetane::detail {

bool constrain_clusters(Simd simd, const ConstraintJob& job, const ClusterList& list, double* pushes) {
  return CETANE_KERNEL(simd, constrain_clusters)(job, list, pushes);
}

}  // namespace cetane::detail
#endif
