// Sums pair forces over a list of tiles.
#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/tile_kernel.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/pair_function-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

/// Keeps g++ from adding a row's base anew for every tile.
template <class T>
HWY_INLINE T* settled(T* pointer) {
  asm("" : "+r"(pointer));
  return pointer;
}

/// Coefficients that lie ready for a tile's two patterns.
template <class Real>
class ByPattern {
 public:
  static constexpr bool measures = false;

  struct Ready {
    const Real* values;
    HWY_INLINE Vec<Real> operator[](std::size_t coefficient) const { return load(values + coefficient * tile_size); }
  };

  struct OfRow {
    const Real* table;
    const std::uint16_t* pattern_of;
  };

  ByPattern(const PairJob& /*job*/, const TileList& list)
      : table_(list.coefficients.get<Real>().data()), pattern_of_(list.pattern_of.data()), patterns_(list.patterns) {}
  HWY_INLINE OfRow of(const TileRow& row, std::size_t lane) const {
    return {settled(table_ + pattern_of_[row.slot / segment_size] * patterns_ * unit + lane),
            settled(pattern_of_ + row.base / segment_size)};
  }
  HWY_INLINE Ready of(const OfRow& row, const Tile& tile, std::size_t /*lane*/) const {
    return {row.table + std::size_t{row.pattern_of[tile.segment]} * unit};
  }

 private:
  static constexpr std::size_t unit = TileList::pattern_unit / sizeof(Real);

  const Real* table_;
  const std::uint16_t* pattern_of_;
  std::size_t patterns_;
};

/// Coefficients that each lane looks up by its two classes.
template <class Law, bool Measures>
class ByClass {
 public:
  using Real = typename Law::Real;
  using Int = IntOf<Real>;
  static constexpr bool measures = Measures;

  struct OfRow {
    Vec<Int> offsets;
    const PairClass* classes;
  };

  ByClass(const PairJob& job, const TileList& /*list*/)
      : law_(job.model), table_(job.model), count_(job.model.classes), classes_(job.slots.classes.data()) {}
  HWY_INLINE OfRow of(const TileRow& row, std::size_t lane) const {
    alignas(vector_bytes) Int offsets[segment_size];
    for (std::size_t i = 0; i < segment_size; ++i) offsets[i] = static_cast<Int>(classes_[row.slot + i] * count_);
    return {row_lanes(offsets, lane), classes_ + row.base};
  }
  HWY_INLINE auto of(const OfRow& row, const Tile& tile, std::size_t lane) const {
    const hn::CappedTag<Int, segment_size> segment;
    const hn::Rebind<std::int32_t, decltype(segment)> words;
    const hn::Rebind<PairClass, decltype(segment)> narrow;
    alignas(vector_bytes) Int partners[segment_size];
    for (std::size_t j = 0; j < segment_size; j += hn::MaxLanes(segment)) {
      const auto classes = hn::PromoteTo(words, hn::LoadU(narrow, row.classes + tile.offset() + j));
      if constexpr (sizeof(Int) == 4) {
        hn::Store(classes, segment, partners + j);
      } else {
        hn::Store(widened(segment, classes), segment, partners + j);
      }
    }
    return table_.template find<Measures>(row.offsets + partner_lanes(partners, lane), law_);
  }

 private:
  Law law_;
  CoefficientTable<Real> table_;
  std::size_t count_;
  const PairClass* classes_;
};

template <class Law, class Source>
class TileKernel {
 public:
  static HWY_NOINLINE bool run(const PairJob& job, const TileList& list) {
    const TileKernel kernel(job, list);
    const Function function(job.model);
    const Source source(job, list);
    Watch watch;
    for (const TileRow& row : list.rows) {
      const bool returns = row.sharing == Sharing::mutual || (row.sharing == Sharing::frozen && job.frozen_forces);
      const std::size_t first = lanes<Real> == tile_size ? 0 : row.first_lane();
      const std::size_t end = fills_row ? first + lanes<Real> : row.end_lane();
      for (std::size_t lane = first; lane < end; lane += lanes<Real>) {
        if (Law::is_fixed && returns) {
          kernel.sum_row(function, source, row, lane, true, watch);
        } else {
          kernel.sum_row(function, source, row, lane, !Law::is_fixed && returns, watch);
        }
      }
    }
    for (const SlotRange range : job.wanted) kernel.fold_sums(range);
    return watch.all_held();
  }

 private:
  using Real = typename Law::Real;
  using Int = IntOf<Real>;
  using Watch = OverflowWatch<Real>;
  using Function = PairFunction<Law>;
  using Begun = typename Function::Begun;

  /// A partner's forces are summed in whole vectors, and only folded to its four sites at the end: a tile then needs
  /// no shuffle.
  static constexpr std::size_t width = std::max<std::size_t>(lanes<Real>, segment_size);
  /// Whether one vector takes all of a row's lanes.
  static constexpr bool fills_row = 2 * lanes<Real> >= tile_size;
  static constexpr std::size_t lanes_a_slot = 3 * width / segment_size;

  /// Setting the sums now also brings them into the cache in order, which is far quicker than as the tiles ask for
  /// them.
  TileKernel(const PairJob& job, const TileList& list)
      : job_(job), list_(list), sums_(job.workspace.take<Int>(job.wanted[1].end * lanes_a_slot).data()) {
    for (const SlotRange range : {job.wanted[1], job.wanted[0]}) {
      for (std::size_t at = range.begin * lanes_a_slot; at < range.end * lanes_a_slot; at += lanes<Int>)
        store(all(Watch::rest), sums_ + at);
    }
  }

  HWY_INLINE void sum_row(const Function& function, const Source& source, const TileRow& row, std::size_t lane,
                          bool returns_force, Watch& watch) const {
    const Axes<const Int> positions = positions_for<Real>(job_.slots);
    const Axes<const Int> partners{settled(positions[0] + row.base), settled(positions[1] + row.base),
                                   settled(positions[2] + row.base)};
    const auto of_row = source.of(row, lane);
    const Triple<Int> site = row_lanes(positions, row.slot, lane);
    Int* const sums = settled(sums_ + row.base * lanes_a_slot + lane % width);
    Triple<Int> own = Watch::resting();
    RowTally<Real> tally(function.law.is_charged);
    const Real* const charges = job_.slots.charges.get<Real>().data();
    const Real* const partner_charges = function.law.is_charged ? settled(charges + row.base) : nullptr;
    const Vec<Real> charge = function.law.is_charged ? row_lanes(charges + row.slot, lane) : all<Real>(0);

    using Given = typename Function::template Given<decltype(source.of(of_row, Tile{}, lane))>;
    const auto given_for = [&](const Tile& tile) CETANE_INLINE_LAMBDA {
      return Given{mask_of<Real>(tile.mask >> (fills_row ? 0 : lane - row.first_lane())),
                   function.law.is_charged ? charge * partner_lanes(partner_charges + tile.offset(), lane) : charge,
                   source.of(of_row, tile, lane)};
    };
    const auto begin = [&](const Tile& tile, const Given& given) CETANE_INLINE_LAMBDA {
      return function.begin(site, partner_lanes(partners, tile.offset(), lane), given);
    };
    // Gives the sum that is to be watched.
    const auto finish = [&](const Tile& tile, const Begun& pair, const Given& given) CETANE_INLINE_LAMBDA {
      const Triple<Real> exact = function.force(pair, given);
      const Triple<Int> force = to_integers(exact);
      if constexpr (Source::measures) tally.add(function.measures(pair, exact, given), watch);
      own = minus(own, force);
      if (!returns_force) return own;
      const Axes<Int> theirs = axes_at(sums, tile.offset());
      const Triple<Int> sum = plus(load(as_const(theirs), 0), force);
      store(sum, theirs, 0);
      return sum;
    };

    const Tile* tile = list_.tiles.data() + row.begin;
    const Tile* const end = tile + row.count;
    if constexpr (Law::is_fixed && std::is_same_v<Source, ByPattern<Real>>) {
      // Software pipelining: two tiles' divisions are under way while an earlier one's forces are formed. It begins
      // two tiles past the row's end, and drops them.
      const auto begin_at = [&](std::size_t k) CETANE_INLINE_LAMBDA { return begin(tile[k], given_for(tile[k])); };
      auto first = begin_at(0);
      auto second = begin_at(1);
      while (true) {
        const auto third = begin_at(2);
        watch.first_of_two(finish(*tile, first, given_for(*tile)));
        if (++tile == end) break;
        first.become(begin_at(2));
        watch.second_of_two(finish(*tile, second, given_for(*tile)));
        if (++tile == end) break;
        second.become(begin_at(2));
        watch.first_of_two(finish(*tile, third, given_for(*tile)));
        if (++tile == end) break;
        watch.second_of_two(own);
      }
      watch.second_of_two(own);  // and with it what the last `first_of_two` left over
    } else {
      for (; tile != end; ++tile) {
        const Given given = given_for(*tile);
        watch.first_of_two(finish(*tile, begin(*tile, given), given));
        watch.second_of_two(own);
      }
    }

    add_to_row(own, row.slot, lane, watch);
    if constexpr (Source::measures) tally.add_to(*job_.tally, row.sharing == Sharing::mirrored ? 1 : 2);
  }

  static HWY_INLINE Axes<Int> axes_at(Int* sums, std::size_t slot) {
    Int* const x = sums + slot * 3 * width / segment_size;
    return {x, x + width, x + 2 * width};
  }

  HWY_INLINE void add_to_row(const Triple<Int>& own, std::size_t slot, std::size_t lane, Watch& watch) const {
    if constexpr (sizeof(Int) == 4 && segment_size < lanes<Real>) {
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

  void fold_sums(SlotRange range) const {
    const hn::CappedTag<std::int64_t, segment_size> wide;
    const hn::Rebind<Int, decltype(wide)> narrow;
    // The sum of the lanes' distances from rest fits one lane, though the sum of the lanes may wrap.
    const auto rests =
        hn::Set(narrow, static_cast<Int>(std::make_unsigned_t<Int>{Watch::rest} * (width / segment_size)));
    const Axes<std::int64_t> forces = job_.slots.force.axes();
    const Int* sums = sums_ + range.begin * lanes_a_slot;
    for (std::size_t slot = range.begin; slot < range.end; slot += segment_size) {
      for (std::int64_t* const force : forces) {
        for (std::size_t j = 0; j < segment_size; j += hn::MaxLanes(wide)) {
          auto total = hn::Load(narrow, sums + j) - rests;
          for (std::size_t group = segment_size; group < width; group += segment_size)
            total = total + hn::Load(narrow, sums + group + j);
          hn::Store(hn::Load(wide, force + slot + j) + widened(wide, total), wide, force + slot + j);
        }
        sums += width;
      }
    }
  }

  const PairJob& job_;
  const TileList& list_;
  Int* sums_;
};

template <class Real, PairForm Form, bool Charged>
using FixedKernel = TileKernel<FixedLaw<Real, Form, Charged>, ByPattern<Real>>;

template <class Law, bool Measures>
using ByClassKernel = TileKernel<Law, ByClass<Law, Measures>>;

template <class Real, bool Measures>
auto kernel_by_class(const PairModel& model) {
  if constexpr (std::is_same_v<Real, float> && lanes<Real> != 1) {
    if (model.has_own_numerators()) return ByClassKernel<FixedLaw<Real, PairForm::lennard_jones, false>, Measures>::run;
  }
  return ByClassKernel<AnyLaw<Real>, Measures>::run;
}

template <PairForm Form>
auto mixed_kernel_for(const PairModel& model) {
  return model.is_charged ? FixedKernel<float, Form, true>::run : FixedKernel<float, Form, false>::run;
}

/// Only the usual cases have kernels of their own, since each takes long to compile.
template <class Real>
auto tile_kernel_for(const PairJob& job, const TileList& list) {
  const PairModel& model = job.model;
  if (job.tally != nullptr) return kernel_by_class<Real, true>(model);
  if constexpr (lanes<Real> != 1) {
    if (list.patterns > 0) {
      if constexpr (std::is_same_v<Real, double>) {
        if (model.has_own_numerators()) return FixedKernel<Real, PairForm::lennard_jones, false>::run;
      } else if (!model.is_charged || CoulombFunction<Real>::is_usual(model.coulomb)) {
        return model.form == PairForm::table      ? mixed_kernel_for<PairForm::table>(model)
               : model.form == PairForm::smoothed ? mixed_kernel_for<PairForm::smoothed>(model)
                                                  : mixed_kernel_for<PairForm::lennard_jones>(model);
      }
      return TileKernel<AnyLaw<Real>, ByPattern<Real>>::run;
    }
  }
  return kernel_by_class<Real, false>(model);
}

std::size_t float_lanes() { return lanes<float>; }

bool sum_tiles(const PairJob& job, const TileList& list) {
  return (job.model.is_double ? tile_kernel_for<double>(job, list) : tile_kernel_for<float>(job, list))(job, list);
}

}  // namespace
}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cetane::detail {

bool sum_tiles(const PairJob& job, const TileList& list) {
  const Workspace::Scope scope(job.workspace);
  return CETANE_KERNEL(job.simd, sum_tiles)(job, list);
}

bool takes_whole_tiles(Simd simd, bool is_double) {
  return !is_double && CETANE_KERNEL(simd, float_lanes)() == tile_size;
}

}  // namespace cetane::detail
#endif
