// Sums pair forces over a list of single pairs, of which few are inside the cutoff. One loop finds those, and another
// computes them. Neither knows of rows, so no branch depends on how many partners a site has.
#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/sparse_kernel.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/packing-inl.hpp"
#include "framework/kernels/pair_function-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

/// Appends the groups of the rows that are mirrored, or else of the others.
void append_groups(const TileList& tiles, bool mirrored, SparseList& list) {
  using Int = std::int32_t;
  alignas(vector_bytes) static constexpr auto of_lane = [] {
    std::array<Int, 2 * tile_size> entries{};  // a vector may begin at the second half
    for (std::uint32_t k = 0; k < tile_size; ++k)
      entries[k] = static_cast<Int>(k % segment_size * block_size + k / segment_size);
    return entries;
  }();
  std::size_t count = list.groups.size() * block_size;
  for (auto row = tiles.rows.begin(); row != tiles.rows.end();) {
    const std::uint32_t slot = row->slot / block_size * block_size;
    for (; row != tiles.rows.end() && row->slot - slot < block_size; ++row) {
      if ((row->sharing == Sharing::mirrored) != mirrored) continue;
      list.entries.resize(count + std::size_t{tile_size} * row->count);
      Int* const entries = list.entries.data();
      const std::size_t first = std::size_t{row->base} * block_size + row->slot - slot;
      const std::size_t first_lane = row->first_lane();
      const std::size_t end_lane = row->end_lane();
      for (const Tile tile : tiles.of(*row)) {
        const Vec<Int> base = all(static_cast<Int>(first + tile.offset() * block_size));
        for (std::size_t lane = first_lane; lane < end_lane; lane += lanes<Int>)
          count += append_lanes(base + load(of_lane.data() + lane), mask_of<float>(tile.mask >> (lane - first_lane)),
                                entries + count);
      }
    }
    for (std::size_t group = list.groups.size(); group * block_size < count; ++group) {
      list.groups.resize(group + 1);
      list.groups[group] = {slot, (1U << std::min<std::size_t>(count - group * block_size, block_size)) - 1};
    }
    if (count % block_size != 0) std::fill_n(&list.entries[count], block_size, 0);
    count = list.groups.size() * block_size;
  }
}

void list_sparsely(const TileList& tiles, SparseList& list) {
  list.groups.resize(0);
  append_groups(tiles, false, list);
  list.first_mirrored = list.groups.size();
  append_groups(tiles, true, list);
}

/// Each slot's position and class side by side, so that fetching a site is one load.
template <class Real>
const IntOf<Real>* make_records(const PairJob& job, std::size_t count) {
  using Int = IntOf<Real>;
  Int* const records = job.workspace.take<Int>(4 * (count + block_size)).data();
  const Axes<const Int> positions = positions_for<Real>(job.slots);
  const PairClass* const classes = job.slots.classes.data();
  for (std::size_t slot = 0; slot < count; slot += lanes<Int>) {
    const Triple<Int> at = load(positions, slot);
    hn::StoreInterleaved4(at.x, at.y, at.z, load_widened<Int>(classes + slot), Tag<Int>(), records + 4 * slot);
  }
  return records;
}

/// block[place]
HWY_INLINE Vec<std::int32_t> pick(const std::int32_t* block, Vec<std::int32_t> place) {
  using Int = std::int32_t;
  if constexpr (2 * lanes<Int> < block_size) {
    return hn::GatherIndex(Tag<Int>(), block, place);
  } else {
    const auto within = hn::IndicesFromVec(Tag<Int>(), hn::And(place, all<Int>(lanes<Int> - 1)));
    const Vec<Int> lower = hn::TableLookupLanes(load(block), within);
    if constexpr (lanes<Int> == block_size) return lower;
    return hn::IfThenElse(hn::Lt(place, all<Int>(lanes<Int>)), lower,
                          hn::TableLookupLanes(load(block + lanes<Int>), within));
  }
}

template <class Law, bool Measures>
class SparseKernel {
 public:
  static bool run(const PairJob& job, const SparseList& list, std::size_t slots_read, float reach2) {
    SparseKernel kernel(job, slots_read);
    bool held = true;
    for (std::size_t group = 0; group < list.groups.size();) {
      const bool is_mirrored = group >= list.first_mirrored;
      const std::size_t count =
          kernel.find_near(list, group, is_mirrored ? list.groups.size() : list.first_mirrored, reach2);
      held = kernel.find_forces(count, is_mirrored ? 1 : 2) && held;
      kernel.add_forces(count);
    }
    return held;
  }

 private:
  using Real = typename Law::Real;
  using Int = IntOf<Real>;
  static constexpr std::size_t batch_size = 256, room = batch_size + 2 * block_size;

  SparseKernel(const PairJob& job, std::size_t slots_read)
      : job_(job), coefficients_(job.model), coarse_(make_records<float>(job, slots_read)) {
    if constexpr (std::is_same_v<Real, float>) {
      records_ = coarse_;
    } else {
      records_ = make_records<Real>(job, slots_read);
    }
  }

  /// Takes groups until a batch is full. Gives its count of pairs.
  HWY_NOINLINE std::size_t find_near(const SparseList& list, std::size_t& next, std::size_t end, float reach2) {
    using Word = std::int32_t;
    static_assert(block_size == 4 * sizeof(Word), "an entry without its lowest bits is the offset of a record");
    const Axes<const Word> positions = std::as_const(job_.slots.coarse).axes();
    const char* const records = reinterpret_cast<const char*>(coarse_);
    const SparseList::Group* const groups = list.groups.data();
    const Word* const all_entries = list.entries.data();
    std::size_t count = 0;
    std::size_t number = next;
    for (; number < end && count < batch_size; ++number) {
      const auto [slot, filled] = groups[number];
      for (std::size_t lane = 0; lane < block_size; lane += lanes<Word>) {
        const Word* const entries = all_entries + number * block_size + lane;
        const std::array<Vec<Word>, 4> theirs = load_records_at<Word>([&](std::size_t k) {
          return reinterpret_cast<const Word*>(records + (static_cast<std::uint32_t>(entries[k]) & ~(block_size - 1)));
        });
        const Vec<Word> place = hn::And(load(entries), all<Word>(block_size - 1));
        const Triple<Word> site{pick(positions[0] + slot, place), pick(positions[1] + slot, place),
                                pick(positions[2] + slot, place)};
        const Mask<float> near = hn::And(mask_of<float>(filled >> lane),
                                         hn::Lt(distance2({theirs[0], theirs[1], theirs[2]}, site), all(reach2)));
        append_lanes(place + all(static_cast<Word>(slot)), near, sites_ + count);
        count += append_lanes(hn::ShiftRight<std::countr_zero(block_size)>(load(entries)), near, partners_ + count);
      }
    }
    next = number;
    // The last vector reads the records of these.
    std::fill_n(sites_ + count, block_size, 0);
    std::fill_n(partners_ + count, block_size, 0);
    return count;
  }

  HWY_NOINLINE bool find_forces(std::size_t count, int weight) {
    using Function = PairFunction<Law>;
    using Given = typename Function::template Given<typename CoefficientTable<Real>::Found>;
    const Function function(job_.model);
    const Vec<Int> classes = all(static_cast<Int>(job_.model.classes));
    const Real* const charges = job_.slots.charges.get<Real>().data();
    OverflowWatch<Real> watch;
    for (std::size_t at = 0; at < count; at += lanes<Real>) {
      const std::array<Vec<Int>, 4> own = load_records(records_, sites_ + at);
      const std::array<Vec<Int>, 4> theirs = load_records(records_, partners_ + at);
      const auto c = coefficients_.template find<Measures>(to_integer(to_real(own[3]) * to_real(classes)) + theirs[3],
                                                           function.law);
      alignas(vector_bytes) Real products[lanes<Real>] = {};
      for (std::size_t k = 0; k < lanes<Real> && function.law.is_charged; ++k)
        products[k] = charges[sites_[at + k]] * charges[partners_[at + k]];
      const Given given{hn::FirstN(Tag<Real>(), std::min(count - at, lanes<Real>)), load(products), c};
      const auto pair = function.begin({own[0], own[1], own[2]}, {theirs[0], theirs[1], theirs[2]}, given);
      const Triple<Real> exact = function.force(pair, given);
      const Triple<Int> force = to_integers(exact);
      watch(plus(OverflowWatch<Real>::resting(), force));
      store(force, {forces_[0], forces_[1], forces_[2]}, at);
      if constexpr (Measures) {
        RowTally<Real> tally(function.law.is_charged);
        tally.add(function.measures(pair, exact, given), watch);
        tally.add_to(*job_.tally, weight);
      }
    }
    return watch.all_held();
  }

  HWY_NOINLINE void add_forces(std::size_t count) {
    const Axes<std::int64_t> totals = job_.slots.force.axes();
    for (std::size_t k = 0; k < count; ++k) {
      const auto site = static_cast<std::uint32_t>(sites_[k]);
      const auto partner = static_cast<std::uint32_t>(partners_[k]);
      for (int axis = 0; axis < 3; ++axis) {
        const std::int64_t force = forces_[axis][k];
        add_wrapping(totals[axis][partner], force);
        add_wrapping(totals[axis][site], static_cast<std::int64_t>(-static_cast<std::uint64_t>(force)));
      }
    }
  }

  const PairJob& job_;
  CoefficientTable<Real> coefficients_;
  const std::int32_t* coarse_;
  const Int* records_;
  // For each pair of a batch.
  std::int32_t sites_[room], partners_[room];
  alignas(vector_bytes) Int forces_[3][room];
};

bool sum_sparse(const PairJob& job, const SparseList& list, std::size_t slots_read, float reach2) {
  return run_for_job<SparseKernel>(job, list, slots_read, reach2);
}

}  // namespace
}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cetane::detail {

void list_sparsely(Simd simd, const TileList& tiles, SparseList& list) {
  CETANE_KERNEL(simd, list_sparsely)(tiles, list);
}

bool sum_sparse(const PairJob& job, const SparseList& list, std::size_t slots_read, float reach2) {
  const Workspace::Scope scope(job.workspace);
  return CETANE_KERNEL(job.simd, sum_sparse)(job, list, slots_read, reach2);
}

}  // namespace cetane::detail
#endif
