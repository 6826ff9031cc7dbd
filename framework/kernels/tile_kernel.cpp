// Sums pair forces over a list of tiles.
#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/tile_kernel.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/pair_function-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

/// Coefficients that lie ready for a tile's two patterns.
template <class Real>
class ByPattern {
 public:
  struct Ready {
    const Real* values;
    HWY_INLINE Vec<Real> operator[](std::size_t coefficient) const { return load(values + coefficient * tile_size); }
  };

  ByPattern(const PairJob& /*job*/, const TileList& list, const TileRow& row, std::size_t lane)
      : row_(list.coefficients.get<Real>().data() + row.pattern * list.patterns * stride + lane) {}
  HWY_INLINE Ready of(const Tile& tile) const { return {row_ + tile.pattern * stride}; }

 private:
  static constexpr std::size_t stride = Coefficient::for_forces * tile_size;
  const Real* row_;
};

/// Coefficients that each lane looks up by its two classes.
template <class Real>
class ByClass {
 public:
  using Int = IntOf<Real>;

  ByClass(const PairJob& job, const TileList& /*list*/, const TileRow& row, std::size_t lane)
      : table_(job.model.coefficients.get<Real>().data()),
        size_(job.model.classes * job.model.classes),
        classes_(job.slots.classes.data()),
        lane_(lane) {
    alignas(vector_bytes) Int offsets[segment_size];
    for (std::size_t i = 0; i < segment_size; ++i)
      offsets[i] = static_cast<Int>(classes_[row.slot + i] * job.model.classes);
    row_ = row_lanes(offsets, lane);
  }
  HWY_INLINE LookedUp<Real> of(const Tile& tile) const {
    alignas(vector_bytes) Int partners[std::max<std::size_t>(lanes<Int>, segment_size)];
    for (std::size_t j = 0; j < segment_size; j += lanes<Int>)
      store(load_widened<Int>(classes_ + tile.slot + j), partners + j);
    return {table_, size_, size_, row_ + partner_lanes(partners, lane_)};
  }

 private:
  const Real* table_;
  std::size_t size_;
  const PairClass* classes_;
  std::size_t lane_;
  Vec<Int> row_;
};

template <class Law, bool Measures>
class TileKernel {
 public:
  using Real = typename Law::Real;

  static bool run(const PairJob& job, const TileList& list) {
    TileKernel kernel(job, list);
    if constexpr (!Measures) {
      if (list.patterns > 0) return kernel.sum<ByPattern<Real>>();
    }
    return kernel.sum<ByClass<Real>>();
  }

 private:
  using Int = IntOf<Real>;
  using Watch = OverflowWatch<Real>;
  using Function = PairFunction<Law>;

  /// A partner's forces are summed in whole vectors, and only folded to its four sites at the end: a tile then needs
  /// no shuffle.
  static constexpr std::size_t width = std::max<std::size_t>(lanes<Real>, segment_size);
  static constexpr std::size_t lanes_a_slot = 3 * width / segment_size;

  template <class Source>
  static constexpr bool pipelined = lanes<Real> > 1 && std::is_same_v<Source, ByPattern<Real>> && !Law::is_charged;

  TileKernel(const PairJob& job, const TileList& list)
      : job_(job), list_(list), sums_(job.workspace.resting_lanes(job.slot_count * lanes_a_slot, Watch::rest)) {}

  template <class Source>
  HWY_NOINLINE bool sum() const {
    const Function function(job_.model);
    const Axes<const Int> positions = positions_for<Real>(job_.slots);
    Watch watch;
    for (const TileRow& row : list_.rows) {
      const bool returns = row.sharing == Sharing::mutual || (row.sharing == Sharing::frozen && job_.frozen_forces);
      for (std::size_t lane = 0; lane < tile_size; lane += lanes<Real>) {
        if (returns) {
          sum_row<Source, true>(function, positions, row, lane, watch);
        } else {
          sum_row<Source, false>(function, positions, row, lane, watch);
        }
      }
    }
    fold_sums();
    return watch.all_held();
  }

  template <class Source, bool ReturnsForce>
  HWY_INLINE void sum_row(const Function& function, const Axes<const Int>& positions, const TileRow& row,
                          std::size_t lane, Watch& watch) const {
    const Source coefficients(job_, list_, row, lane);
    const Triple<Int> site = row_lanes(positions, row.slot, lane);
    Int* const sums = sums_ + lane % width;
    Triple<Int> own = Watch::resting();
    RowTally<Law> tally;
    const Real* const charges = job_.slots.charges.get<Real>().data();
    const Vec<Real> charge = Law::is_charged ? row_lanes(charges + row.slot, lane) : all<Real>(0);

    const auto begin = [&](const Tile& tile) HWY_ATTR {
      return function.begin(site, partner_lanes(positions, tile.slot, lane),
                            Law::is_charged ? charge * partner_lanes(charges + tile.slot, lane) : charge,
                            mask_of<Real>(tile.mask >> lane), coefficients.of(tile));
    };
    const auto finish = [&](const Tile& tile, const typename Function::Begun& pair) HWY_ATTR {
      const Triple<Real> exact = function.force(pair, coefficients.of(tile));
      const Triple<Int> force = to_integers(exact);
      if constexpr (Measures) tally.add(function.measures(pair, exact, coefficients.of(tile)), watch);
      own = minus(own, force);
      if constexpr (ReturnsForce) {
        const Axes<Int> theirs = axes_at(sums, tile.slot);
        store(watch(plus(load(as_const(theirs), 0), force)), theirs, 0);
      } else {
        watch(own);
      }
    };

    const Tile* tile = list_.tiles.data() + row.begin;
    const Tile* const end = list_.tiles.data() + row.end;
    if constexpr (pipelined<Source>) {
      // Software pipelining: two tiles' divisions are under way while an earlier one's forces are formed. It begins
      // two tiles past the row's end, and drops them.
      auto first = begin(tile[0]);
      auto second = begin(tile[1]);
      while (true) {
        const auto third = begin(tile[2]);
        finish(*tile, first);
        if (++tile == end) break;
        first.become(begin(tile[2]));
        finish(*tile, second);
        if (++tile == end) break;
        second.become(begin(tile[2]));
        finish(*tile, third);
        if (++tile == end) break;
        if constexpr (ReturnsForce) watch(own);
      }
    } else {
      for (; tile != end; ++tile, watch(own)) finish(*tile, begin(*tile));
    }
    watch(own);

    add_to_row(own, row.slot, lane, watch);
    if constexpr (Measures) tally.add_to(*job_.tally, row.sharing == Sharing::mirrored ? 1 : 2);
  }

  static HWY_INLINE Axes<Int> axes_at(Int* sums, std::size_t slot) {
    Int* const x = sums + slot * 3 * width / segment_size;
    return {x, x + width, x + 2 * width};
  }

  HWY_INLINE void add_to_row(const Triple<Int>& own, std::size_t slot, std::size_t lane, Watch& watch) const {
    if constexpr (sizeof(Int) == 4 && lanes < Real >> segment_size) {
      // Turned about, the row's lanes are laid out as a partner's are.
      const auto turned = [&](Vec<Int> sum) HWY_ATTR {
        const Vec<Int> force = sum - all(Watch::rest);
        alignas(vector_bytes) static constexpr Int across[] = {0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15};
        alignas(vector_bytes) static constexpr Int half_across[] = {0, 4, 0, 4, 2, 6, 2, 6};
        if constexpr (lanes<Real> == tile_size)
          return hn::TableLookupLanes(force, hn::SetTableIndices(Tag<Int>(), across));
        return hn::IfThenElseZero(mask_of<Int>(lane == 0 ? 0x33 : 0xcc),
                                  hn::TableLookupLanes(force + hn::Reverse2(Tag<Int>(), force),
                                                       hn::SetTableIndices(Tag<Int>(), half_across)));
      };
      const Axes<Int> sums = axes_at(sums_, slot);
      store(watch(plus(load(as_const(sums), 0), {turned(own.x), turned(own.y), turned(own.z)})), sums, 0);
    } else {
      constexpr std::size_t lanes_a_site = std::min<std::size_t>(lanes<Real>, segment_size);
      alignas(vector_bytes) Int values[3][lanes<Real>];
      store(own, {values[0], values[1], values[2]}, 0);
      for (int axis = 0; axis < 3; ++axis) {
        for (std::size_t k = 0; k < lanes<Real>; k += lanes_a_site) {
          add_wrapping(job_.slots.force[axis][slot + (lane + k) / segment_size],
                       total_of<Real>(values[axis] + k, lanes_a_site));
        }
      }
    }
  }

  void fold_sums() const {
    const hn::CappedTag<std::int64_t, segment_size> wide;
    const hn::Rebind<Int, decltype(wide)> narrow;
    const auto widened = [&](const Int* from) HWY_ATTR {
      if constexpr (sizeof(Int) == 4) {
        return hn::PromoteTo(wide, hn::Load(narrow, from));
      } else {
        return hn::Load(narrow, from);
      }
    };
    const auto rests = hn::Set(wide, std::int64_t{Watch::rest} * std::int64_t{width / segment_size});
    const Axes<std::int64_t> forces = job_.slots.force.axes();
    const std::size_t slot_count = job_.slot_count;
    Int* sums = sums_;
    for (std::size_t slot = 0; slot < slot_count; slot += segment_size) {
      for (std::int64_t* const force : forces) {
        for (std::size_t j = 0; j < segment_size; j += hn::MaxLanes(wide)) {
          auto total = hn::Load(wide, force + slot + j) - rests;
          for (std::size_t group = 0; group < width; group += segment_size) total = total + widened(sums + group + j);
          hn::Store(total, wide, force + slot + j);
        }
        for (std::size_t k = 0; k < width; k += lanes<Int>) store(all(Watch::rest), sums + k);
        sums += width;
      }
    }
  }

  const PairJob& job_;
  const TileList& list_;
  Int* sums_;
};

bool sum_tiles(const PairJob& job, const TileList& list) { return run_for_job<TileKernel>(job, list); }

}  // namespace
}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cetane::detail {

bool sum_tiles(const PairJob& job, const TileList& list) { return CETANE_KERNEL(job.simd, sum_tiles)(job, list); }

}  // namespace cetane::detail
#endif
