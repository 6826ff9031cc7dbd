#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/mesh_site_kernels.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/lanes-inl.hpp"
#include "framework/kernels/mesh_site_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

constexpr std::size_t batch = 32;  ///< charges whose splines are found together
constexpr int highest_order = 12;

std::array<int, 2> find_cells(const double* positions, std::span<const std::uint32_t> sites, const MeshAxis& axis,
                              std::int32_t* cells, double* fractions) {
  for (std::size_t k = 0; k < sites.size(); ++k) fractions[k] = positions[sites[k]];
  std::fill_n(fractions + sites.size(), lanes<double>, positions[sites.back()]);
  const hn::Rebind<std::int32_t, Tag<double>> words;
  const Vec<double> points = all<double>(axis.points);
  const Vec<double> per_mesh = all(1.0 / axis.points);
  const Vec<double> first = all<double>(axis.first);
  const Vec<double> origin = all(axis.origin);
  const Vec<double> per_length = all(axis.per_length);
  Vec<double> least = points;
  Vec<double> most = all(0.0);
  for (std::size_t k = 0; k < sites.size(); k += lanes<double>) {
    const Vec<double> place = (load(fractions + k) - origin) * per_length;
    const Vec<double> whole = hn::Floor(place);
    store(place - whole, fractions + k);
    Vec<double> cell = whole - first;
    cell = cell - points * hn::Floor((cell + all(0.5)) * per_mesh);
    // A position that is not finite is for others to report, and must touch no memory but the patch.
    cell = hn::IfThenElseZero(hn::And(hn::Ge(cell, all(0.0)), hn::Lt(cell, points)), cell);
    hn::StoreU(hn::DemoteTo(words, cell), words, cells + k);
    least = hn::Min(least, cell);
    most = hn::Max(most, cell);
  }
  return {static_cast<int>(hn::GetLane(hn::MinOfLanes(Tag<double>(), least))),
          static_cast<int>(hn::GetLane(hn::MaxOfLanes(Tag<double>(), most)))};
}

/// The B-splines of a batch along one axis, by point and then by charge. An `Order` of 0 stands for any.
template <class Real, int Order, bool WithSlopes>
struct Splines {
  HWY_INLINE void find(const double* fractions, int order) {
    alignas(vector_bytes) Real rounded[batch];
    for (std::size_t k = 0; k < batch; ++k) rounded[k] = static_cast<Real>(fractions[k]);
    for (std::size_t k = 0; k < batch; k += lanes<Real>) {
      const Vec<Real> fraction = load(rounded + k);
      const Vec<Real> rest = all<Real>(1) - fraction;
      store(rest, weights[0] + k);
      store(fraction, weights[1] + k);
#pragma GCC unroll 4
      for (int next = 2; next < order; ++next) {
        // From the splines of order `next` to those of one more.
        const Vec<Real> share = all(Real{1} / static_cast<Real>(next));
        Vec<Real> before = all<Real>(0);
#pragma GCC unroll 6
        for (int point = 0; point <= next; ++point) {
          const Vec<Real> here = point < next ? load(weights[point] + k) : all<Real>(0);
          if (WithSlopes && next == order - 1) store(before - here, slopes[point] + k);
          const Vec<Real> rising = (fraction + all(static_cast<Real>(next - point))) * before;
          store(share * fused(rest + all(static_cast<Real>(point)), here, rising), weights[point] + k);
          before = here;
        }
      }
    }
  }

  alignas(vector_bytes) Real weights[Order > 0 ? Order : highest_order][batch];
  alignas(vector_bytes) Real slopes[Order > 0 ? Order : highest_order][batch];
};

/// A charge's points in one row of the patch take one or more of these vectors.
template <class T, int Order>
using RowTag = hn::CappedTag<T, Order == 4 ? 4 : 8>;
template <int Order>
constexpr std::size_t row_room = Order == 4   ? 4
                                 : Order == 6 ? 8
                                              : 16;

HWY_INLINE std::size_t first_point(const PatchJob& job, std::size_t site) {
  const auto along = [&](int axis) { return static_cast<std::size_t>(job.cells[axis][site] - job.first_cell[axis]); };
  return (along(2) * job.size[1] + along(1)) * job.size[0] + along(0);
}

/// Charges that follow each other lie close together, and a row that overlaps one just stored must wait for it.
constexpr std::size_t strands = 4;

template <int Order>
void spread_in_order(const PatchJob job, double scale, std::int64_t* patch) {
  const int order = Order > 0 ? Order : job.order;
  const RowTag<double, Order> tag;
  const RowTag<std::int64_t, Order> whole;
  const auto bias = hn::Set(tag, rounding_bias);
  const std::size_t row = job.size[0];
  const std::size_t plane = row * job.size[1];
  std::array<Splines<double, Order, false>, 3> splines;
  alignas(vector_bytes) double along_x[batch][row_room<Order>] = {};
  for (std::size_t first = 0; first < job.count; first += batch) {
    for (int axis = 0; axis < 3; ++axis) splines[axis].find(job.fractions[axis] + first, order);
    for (std::size_t k = 0; k < batch; ++k) {
      for (int x = 0; x < order; ++x) along_x[k][x] = splines[0].weights[x][k];
    }
    for (std::size_t turn = 0; turn < batch; ++turn) {
      const std::size_t k = turn % strands * (batch / strands) + turn / strands;
      if (first + k >= job.count) continue;
      std::int64_t* const corner = patch + first_point(job, first + k);
      for (int x = 0; x < order; x += hn::MaxLanes(tag)) {
        const auto in_row = hn::Load(tag, along_x[k] + x) * hn::Set(tag, scale * job.charges[first + k]);
        for (int z = 0; z < order; ++z) {
          const auto in_plane = in_row * hn::Set(tag, splines[2].weights[z][k]);
          std::int64_t* to = corner + z * plane + x;
          for (int y = 0; y < order; ++y, to += row) {
            const auto biased = fused(in_plane, hn::Set(tag, splines[1].weights[y][k]), bias);
            hn::StoreU(hn::LoadU(whole, to) + (hn::BitCast(whole, biased) - hn::BitCast(whole, bias)), whole, to);
          }
        }
      }
    }
  }
}

/// The sums over y and z keep the points along x apart, in lanes, so a vector's width changes no bit.
template <class Real, int Order>
void interpolate_in_order(const PatchJob job, const Real* potential, Vec3 scale, Axes<double> forces) {
  const int order = Order > 0 ? Order : job.order;
  const RowTag<Real, Order> tag;
  const std::size_t row = job.size[0];
  const std::size_t plane = row * job.size[1];
  std::array<Splines<Real, Order, true>, 3> splines;
  alignas(vector_bytes) Real rows[3][batch][row_room<Order>] = {};
  for (std::size_t first = 0; first < job.count; first += batch) {
    for (int axis = 0; axis < 3; ++axis) splines[axis].find(job.fractions[axis] + first, order);
    const std::size_t count = std::min(batch, job.count - first);
    for (std::size_t k = 0; k < count; ++k) {
      const Real* const corner = potential + first_point(job, first + k);
      for (int x = 0; x < order; x += hn::MaxLanes(tag)) {
        auto for_x = hn::Zero(tag);
        auto for_y = hn::Zero(tag);
        auto for_z = hn::Zero(tag);
        for (int z = 0; z < order; ++z) {
          auto level = hn::Zero(tag);
          auto slope = hn::Zero(tag);
          const Real* from = corner + z * plane + x;
          for (int y = 0; y < order; ++y, from += row) {
            const auto values = hn::LoadU(tag, from);
            level = fused(values, hn::Set(tag, splines[1].weights[y][k]), level);
            slope = fused(values, hn::Set(tag, splines[1].slopes[y][k]), slope);
          }
          for_x = fused(level, hn::Set(tag, splines[2].weights[z][k]), for_x);
          for_y = fused(slope, hn::Set(tag, splines[2].weights[z][k]), for_y);
          for_z = fused(level, hn::Set(tag, splines[2].slopes[z][k]), for_z);
        }
        hn::Store(for_x, tag, rows[0][k] + x);
        hn::Store(for_y, tag, rows[1][k] + x);
        hn::Store(for_z, tag, rows[2][k] + x);
      }
    }
    for (int axis = 0; axis < 3; ++axis) {
      const auto& factors = axis == 0 ? splines[0].slopes : splines[0].weights;
      const double its_scale = scale[axis];
      const double* HWY_RESTRICT const charges = job.charges + first;
      double* HWY_RESTRICT const to = forces[axis] + first;
      for (std::size_t k = 0; k < batch; ++k) {
        Real sum = 0;
        for (int x = 0; x < order; ++x) sum += rows[axis][k][x] * factors[x][k];
        to[k] = its_scale * charges[k] * sum;
      }
    }
  }
}

void spread_charges(const PatchJob& job, double scale, std::int64_t* patch) {
  (job.order == 4 ? spread_in_order<4> : job.order == 6 ? spread_in_order<6> : spread_in_order<0>)(job, scale, patch);
}

template <class Real>
void interpolate_forces(const PatchJob& job, const Real* potential, Vec3 scale, Axes<double> forces) {
  (job.order == 4   ? interpolate_in_order<Real, 4>
   : job.order == 6 ? interpolate_in_order<Real, 6>
                    : interpolate_in_order<Real, 0>)(job, potential, scale, forces);
}

}  // namespace
}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cetane::detail {

std::array<int, 2> find_cells(Simd simd, const double* positions, std::span<const std::uint32_t> sites,
                              const MeshAxis& axis, std::int32_t* cells, double* fractions) {
  return CETANE_KERNEL(simd, find_cells)(positions, sites, axis, cells, fractions);
}

void spread_charges(Simd simd, const PatchJob& job, double scale, std::int64_t* patch) {
  CETANE_KERNEL(simd, spread_charges)(job, scale, patch);
}

void interpolate_forces(Simd simd, const PatchJob& job, const float* potential, Vec3 scale, Axes<double> forces) {
  CETANE_KERNEL(simd, interpolate_forces<float>)(job, potential, scale, forces);
}
void interpolate_forces(Simd simd, const PatchJob& job, const double* potential, Vec3 scale, Axes<double> forces) {
  CETANE_KERNEL(simd, interpolate_forces<double>)(job, potential, scale, forces);
}

}  // namespace cetane::detail
#endif
