// The embedded-atom force. A table costs a load for each lane, so the pairs inside the cutoff are first packed side by
// side. They then go in batches through short loops, each of which does one thing.
#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/metal_kernels.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/metal_kernels.hpp"
#include "framework/kernels/packing-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

using Overlap = std::optional<std::array<std::uint32_t, 2>>;

constexpr std::size_t four = 4;
constexpr std::size_t batch_size = 256;
/// A spill holds this with room to add up.
constexpr double largest_spill = 0x1p100;

constexpr std::size_t round_up(std::size_t count, std::size_t unit) { return (count + unit - 1) / unit * unit; }

/// What the two passes share.
template <class Real>
class MetalPass {
 protected:
  using Int = IntOf<Real>;
  static constexpr auto lane_limit = static_cast<Real>(std::int64_t{1} << metal_lane_bits<Real>);

  MetalPass(const MetalJob& its_job, MetalSums& its_sums, std::size_t width)
      : job(its_job), pairs(job.pairs.get<Real>()), sums(its_sums) {
    sums.spills.clear();
    for (const MetalBlock& block : job.blocks) std::fill_n(&sums.values[block.slot * width], block.slots * width, 0);
  }

  static HWY_INLINE Mask<Real> fits(Vec<Real> values) { return hn::Lt(hn::Abs(values), all(lane_limit)); }

  /// The slow path of a value that no lane holds, for the pair's site or for its partner.
  HWY_NOINLINE void spill(std::size_t pair, bool on_site, std::array<Real, 3> values) {
    const std::array slots{static_cast<std::uint32_t>(pairs.sites[pair / four]),
                           static_cast<std::uint32_t>(pairs.partners[pair])};
    Spill& large = sums.spills.emplace_back(Spill{slots[on_site ? 0 : 1], {}});
    for (int axis = 0; axis < 3; ++axis) {
      if (std::abs(values[axis]) < largest_spill) {
        large.force[axis] = static_cast<Int128>(std::rint(values[axis]));
      } else {
        overlap = slots;
      }
    }
  }

  /// Adds up the `count` values of the pairs from `first` on, which are in quanta. A mirrored pair counts half.
  template <class Add>
  HWY_INLINE void tally(const Real* values, std::size_t first, std::size_t count, double quantum, Add add) const {
    const auto first_mirrored = static_cast<Int>(job.first_mirrored);
    const Int* const partners = &pairs.partners[first];
    alignas(vector_bytes) Int rounded_values[batch_size];
    for (std::size_t done = 0; done < count; done += batch_size) {
      const std::size_t size = std::min(batch_size, count - done);
      for (std::size_t at = done; at < done + size; at += lanes<Real>) {
        const Vec<Real> value = load(values + at);
        const Vec<Int> half = to_integer(hn::IfThenElseZero(fits(value), value));
        store(half + hn::IfThenElseZero(hn::Lt(load(partners + at), all(first_mirrored)), half),
              rounded_values + at - done);
        if (HWY_LIKELY(hn::AllTrue(Tag<Real>(), fits(value)))) continue;
        for (std::size_t k = at; k < at + lanes<Real>; ++k) {
          if (std::abs(values[k]) < lane_limit) continue;
          add(values[k] * quantum / 2);
          if (partners[k] < first_mirrored) add(values[k] * quantum / 2);
        }
      }
      std::int64_t halves = 0;
      for (std::size_t k = 0; k < size; ++k) halves += rounded_values[k];
      // In two parts, each of which a double holds exactly.
      const std::int64_t low = halves % (std::int64_t{1} << 24);
      add(static_cast<double>(low) * quantum / 2);
      add(static_cast<double>(halves - low) * quantum / 2);
    }
  }

  const MetalJob& job;
  MetalPairs<Real>& pairs;
  MetalSums& sums;
  Overlap overlap;
};

/// Finds the pairs inside the cutoff, sums the densities, and keeps all slopes.
template <class Real>
class DensityPass : MetalPass<Real> {
  using Pass = MetalPass<Real>;
  using Pass::job, Pass::pairs, Pass::sums;
  using Int = IntOf<Real>;
  using V = Vec<Real>;

 public:
  DensityPass(const MetalJob& its_job, MetalSums& densities) : Pass(its_job, densities, 1) {}

  Overlap run() {
    make_room();
    write_records();
    pairs.count = 0;
    const std::vector<Run>& rows = job.list.rows;
    for (const Run *row = rows.data(), *const end = row + rows.size(); row != end;) {
      const std::size_t count = pack(row, end);
      find_intervals(count);
      read_densities(job.model.to_site, count, true, pairs.site_slopes, taken_);
      if (job.model.is_alloy) read_densities(job.model.to_partner, count, false, pairs.partner_slopes, given_);
      read_pair_energies(count);
      add_densities(count);
      if (job.tally != nullptr) {
        Pass::tally(fractions_, pairs.count, count, job.model.force_quantum,
                    [this](double energy) { job.tally->energy.add(energy); });
      }
      pairs.count += count;
    }
    return Pass::overlap;
  }

 private:
  void make_room() {
    std::size_t longest = 0;
    for (const Run& row : job.list.rows) longest = std::max<std::size_t>(longest, row.end - row.begin);
    const std::size_t filled = (job.list.rows.empty() ? 0 : job.list.rows.back().end) + four * job.list.rows.size();
    const std::size_t most = filled + (filled / batch_size + 2) * block_size;
    pairs.records.resize(four * job.slots.size());
    pairs.sites.resize((most + longest) / four);
    pairs.partners.resize(most);
    pairs.site_slopes.resize(most);
    pairs.partner_slopes.resize(job.model.is_alloy ? most : 0);
    pairs.pair_slopes.resize(most);
    const std::size_t room = batch_size + longest + 2 * block_size;
    for (Real** values : {&distances_, &fractions_}) *values = job.workspace.template take<Real>(room).data();
    for (Int** values : {&intervals_, &taken_, &given_}) *values = job.workspace.template take<Int>(room).data();
  }

  /// A record's last value is where the tables begin that have its site as the partner.
  void write_records() {
    Axes<const Int> positions{};
    if constexpr (sizeof(Real) == 4) {
      positions = job.slots.coarse.axes();
    } else {
      positions = job.slots.fine.axes();
    }
    const auto intervals = static_cast<Int>(job.model.intervals);
    for (const MetalBlock& block : job.blocks) {
      for (std::size_t slot = block.slot, end = slot + block.slots; slot < end; ++slot) {
        const std::array<Int, four> record{positions[0][slot], positions[1][slot], positions[2][slot],
                                           job.classes[slot] * intervals};
        std::memcpy(&pairs.records[four * slot], record.data(), sizeof record);
      }
    }
  }

  static HWY_INLINE Vec<Int> load_slots(const std::int32_t* slots) {
    if constexpr (sizeof(Int) == 4) {
      return load(slots);
    } else {
      return hn::PromoteTo(Tag<Int>(), hn::LoadU(hn::Rebind<std::int32_t, Tag<Int>>(), slots));
    }
  }

  /// Takes rows until a batch is full. Gives its count of pairs, in whole vectors of any width.
  HWY_NOINLINE std::size_t pack(const Run*& next, const Run* end) {
    const auto reach = static_cast<Real>(job.model.cutoff / job.model.position_quantum);
    const V cutoff2 = all(reach * reach);
    const auto classes = static_cast<Int>(job.model.classes);
    const Int* const records = pairs.records.data();
    const std::int32_t* const listed = job.list.partners.data();
    Int* const partners = &pairs.partners[pairs.count];
    Int* const sites = &pairs.sites[pairs.count / four];
    Real* const distances = distances_;
    Int* const intervals = intervals_;
    std::size_t count = 0;
    // A site with itself, in the interval of zeros.
    const auto fill_up = [&](Int site, std::size_t unit) HWY_ATTR {
      for (std::size_t k = 0; k < unit; k += lanes<Int>) {
        store(all(site), partners + count + k);
        store(all<Real>(1), distances + count + k);
        store(all<Int>(0), intervals + count + k);
      }
      count = round_up(count, unit);
    };
    Run row{};
    while (next != end && count < batch_size) {
      row = *next++;
      const Int* const own = records + four * row.site;
      const Triple<Int> site{all(own[0]), all(own[1]), all(own[2])};
      const Vec<Int> tables = all<Int>(1 + own[3] * classes);
      for (std::size_t k = 0; k * four < row.end - row.begin; k += lanes<Int>)
        store(all(static_cast<Int>(row.site)), sites + count / four + k);
      for (std::size_t at = row.begin; at < row.end; at += lanes<Real>) {
        const std::array<Vec<Int>, 4> theirs = load_records(records, listed + at);
        const Triple<Real> apart = separation<Real>({theirs[0], theirs[1], theirs[2]}, site);
        const V r2 = dot(apart, apart);
        const Mask<Real> inside =
            hn::And(hn::Lt(r2, cutoff2), hn::FirstN(Tag<Real>(), std::min<std::size_t>(row.end - at, lanes<Real>)));
        const Mask<Int> chosen = hn::RebindMask(Tag<Int>(), inside);
        store(packed<Real>(r2, inside), distances + count);
        store(packed<Int>(load_slots(listed + at), chosen), partners + count);
        store(packed<Int>(tables + theirs[3], chosen), intervals + count);
        count += hn::CountTrue(Tag<Real>(), inside);
      }
      fill_up(static_cast<Int>(row.site), four);
    }
    std::fill_n(sites + count / four, block_size / four, static_cast<Int>(row.site));
    fill_up(static_cast<Int>(row.site), block_size);
    return count;
  }

  /// Turns r² into 1/r. Between the table's end and the cutoff, value and slope stay as they were, as in LAMMPS.
  HWY_NOINLINE void find_intervals(std::size_t count) {
    const V per_quantum = all(static_cast<Real>(job.model.position_quantum / job.model.distance_step));
    const V last = all(static_cast<Real>(job.model.intervals - 1));
    Real* const distances = distances_;
    Real* const fractions = fractions_;
    Int* const intervals = intervals_;
    for (std::size_t at = 0; at < count; at += lanes<Real>) {
      const V r = hn::Sqrt(load(distances + at));
      const V place = r * per_quantum;
      const V interval = hn::Floor(hn::Min(place, last));
      store(all<Real>(1) / r, distances + at);
      store(hn::Min(place - interval, all<Real>(1)), fractions + at);
      store(load(intervals + at) + to_integer(interval), intervals + at);
    }
  }

  /// The value, and the slope by the interval.
  static HWY_INLINE std::array<V, 2> read(const Real* table, const Int* intervals, V t) {
    const std::array<V, 4> c = load_records(table, intervals);
    const V first = fused(c[3], t, c[2]);
    const V second = fused(first, t, c[1]);
    return {fused(second, t, c[0]), fused(fused(c[3], t, first), t, second)};
  }

  HWY_NOINLINE void read_densities(const InPrecision<Column>& tables, std::size_t count, bool on_site,
                                   Column<Real>& all_slopes, Int* densities) {
    const Real* const table = tables.get<Real>().data();
    const Real* const inverses = distances_;
    const Real* const fractions = fractions_;
    const Int* const intervals = intervals_;
    Real* const slopes = &all_slopes[pairs.count];
    for (std::size_t at = 0; at < count; at += lanes<Real>) {
      const std::array<V, 2> density = read(table, intervals + at, load(fractions + at));
      const Mask<Real> held = Pass::fits(density[0]);
      store(density[1] * load(inverses + at), slopes + at);
      store(to_integer(hn::IfThenElseZero(held, density[0])), densities + at);
      if (HWY_LIKELY(hn::AllTrue(Tag<Real>(), held))) continue;
      alignas(vector_bytes) Real values[lanes<Real>];
      store(density[0], values);
      for (std::size_t lane = 0; lane < lanes<Real>; ++lane) {
        if (std::abs(values[lane]) < Pass::lane_limit) continue;
        Pass::spill(pairs.count + at + lane, on_site, {values[lane]});
        if (!job.model.is_alloy) Pass::spill(pairs.count + at + lane, false, {values[lane]});
      }
    }
  }

  /// The table holds r φ. It leaves φ, in quanta, in place of the fractions.
  HWY_NOINLINE void read_pair_energies(std::size_t count) {
    const MetalModel& model = job.model;
    const V quanta_an_interval = all(static_cast<Real>(model.distance_step / model.position_quantum));
    const V to_energy = all(static_cast<Real>(1 / (model.position_quantum * model.force_quantum)));
    const V to_force = all(static_cast<Real>(1 / (model.distance_step * model.position_quantum * model.force_quantum)));
    const Real* const table = model.pair_energy.get<Real>().data();
    const Real* const inverses = distances_;
    Real* const fractions = fractions_;
    const Int* const intervals = intervals_;
    Real* const slopes = &pairs.pair_slopes[pairs.count];
    for (std::size_t at = 0; at < count; at += lanes<Real>) {
      const std::array<V, 2> z = read(table, intervals + at, load(fractions + at));
      const V inverse = load(inverses + at);
      store((z[0] * (inverse * quanta_an_interval) - z[1]) * (inverse * (inverse * to_force)), slopes + at);
      store(z[0] * (inverse * to_energy), fractions + at);
    }
  }

  HWY_NOINLINE void add_densities(std::size_t count) {
    std::int64_t* const densities = sums.values.data();
    const Int* const partners = &pairs.partners[pairs.count];
    const Int* const sites = &pairs.sites[pairs.count / four];
    const Int* const taken = taken_;
    const Int* const given = job.model.is_alloy ? given_ : taken_;
    for (std::size_t at = 0; at < count; at += four) {
      std::int64_t own = 0;
      for (std::size_t k = 0; k < four; ++k) {
        own += taken[at + k];
        densities[partners[at + k]] += given[at + k];
      }
      densities[sites[at / four]] += own;
    }
  }

  // For each pair of a batch.
  Real *distances_ = nullptr, *fractions_ = nullptr;
  Int *intervals_ = nullptr, *taken_ = nullptr, *given_ = nullptr;
};

template <class Real>
class ForcePass : MetalPass<Real> {
  using Pass = MetalPass<Real>;
  using Pass::job, Pass::pairs, Pass::sums;
  using Int = IntOf<Real>;
  using V = Vec<Real>;
  static constexpr std::size_t width = MetalSums::force_width;

 public:
  ForcePass(const MetalJob& its_job, MetalSums& forces) : Pass(its_job, forces, width) {}

  Overlap run() {
    for (const MetalBlock& block : job.blocks) {
      for (std::size_t slot = block.slot, end = slot + block.slots; slot < end; ++slot)
        pairs.records[four * slot + 3] = std::bit_cast<Int>(static_cast<Real>(job.pulls[slot]));
    }
    const double length = power_of_two_above(job.model.cutoff);
    for (std::size_t first = 0; first < pairs.count; first += batch_size) {
      const std::size_t count = std::min(batch_size, pairs.count - first);
      find_forces(first, count, static_cast<Real>(job.model.position_quantum / length));
      add_forces(first, count);
      for (std::size_t k = 0; k < 6 && job.tally != nullptr; ++k) {
        Pass::tally(virials_[k], first, count, job.model.force_quantum * length,
                    [this, k](double virial) { job.tally->virial.add(k, virial); });
      }
    }
    return Pass::overlap;
  }

 private:
  /// On the partners. It is the same from both sides of a pair, since the two pulls are added with no fusing.
  HWY_NOINLINE void find_forces(std::size_t first, std::size_t count, Real to_virial) {
    const Int* const records = pairs.records.data();
    const Int* const partners = &pairs.partners[first];
    const Int* const sites = &pairs.sites[first / four];
    const Real* const site_slopes = &pairs.site_slopes[first];
    const Real* const partner_slopes = job.model.is_alloy ? &pairs.partner_slopes[first] : site_slopes;
    const Real* const pair_slopes = &pairs.pair_slopes[first];
    const bool measures = job.tally != nullptr;
    for (std::size_t at = 0; at < count; at += lanes<Real>) {
      Int site_of_lane[lanes<Real>];
#pragma GCC unroll 16
      for (std::size_t lane = 0; lane < lanes<Real>; ++lane) site_of_lane[lane] = sites[at / four + lane / four];
      const std::array<Vec<Int>, 4> own = load_records(records, site_of_lane);
      const std::array<Vec<Int>, 4> theirs = load_records(records, partners + at);
      const Triple<Real> apart = separation<Real>({theirs[0], theirs[1], theirs[2]}, {own[0], own[1], own[2]});
      const V pulls = hn::BitCast(Tag<Real>(), own[3]) * load(site_slopes + at) +
                      hn::BitCast(Tag<Real>(), theirs[3]) * load(partner_slopes + at);
      Triple<Real> f = scaled(pulls + load(pair_slopes + at), apart);
      if (measures) {
        const Triple<Real> r = scaled(all(to_virial), apart);
        const std::array<V, 6> parts{r.x * f.x, r.y * f.y, r.z * f.z, r.x * f.y, r.x * f.z, r.y * f.z};
        for (std::size_t k = 0; k < parts.size(); ++k) store(parts[k], virials_[k] + at);
      }
      const Mask<Real> held = hn::And(hn::And(Pass::fits(f.x), Pass::fits(f.y)), Pass::fits(f.z));
      if (HWY_UNLIKELY(!hn::AllTrue(Tag<Real>(), held))) {
        alignas(vector_bytes) Real values[3][lanes<Real>];
        store(f, {values[0], values[1], values[2]}, 0);
        const std::uint32_t held_lanes = bits_of<Real>(held);
        for (std::size_t lane = 0; lane < lanes<Real>; ++lane) {
          if ((held_lanes >> lane & 1U) != 0) continue;
          Pass::spill(first + at + lane, false, {values[0][lane], values[1][lane], values[2][lane]});
          Pass::spill(first + at + lane, true, {-values[0][lane], -values[1][lane], -values[2][lane]});
        }
        f = {hn::IfThenElseZero(held, f.x), hn::IfThenElseZero(held, f.y), hn::IfThenElseZero(held, f.z)};
      }
      hn::StoreInterleaved4(to_integer(f.x), to_integer(f.y), to_integer(f.z), all<Int>(0), Tag<Int>(),
                            forces_ + width * at);
    }
  }

  HWY_NOINLINE void add_forces(std::size_t first, std::size_t count) {
    const hn::CappedTag<std::int64_t, width> wide;
    const hn::Rebind<Int, decltype(wide)> narrow;
    const Int* const partners = &pairs.partners[first];
    const Int* const sites = &pairs.sites[first / four];
    for (std::size_t axis = 0; axis < 3; axis += hn::MaxLanes(wide)) {
      std::int64_t* const totals = sums.values.data() + axis;
      for (std::size_t at = 0; at < count; at += four) {
        auto own = hn::Zero(wide);
        for (std::size_t k = 0; k < four; ++k) {
          const auto force = widened(wide, hn::Load(narrow, forces_ + width * (at + k) + axis));
          std::int64_t* const theirs = totals + width * partners[at + k];
          hn::Store(hn::Load(wide, theirs) + force, wide, theirs);
          own = own + force;
        }
        std::int64_t* const site = totals + width * sites[at / four];
        hn::Store(hn::Load(wide, site) - own, wide, site);
      }
    }
  }

  alignas(vector_bytes) Int forces_[width * batch_size];
  alignas(vector_bytes) Real virials_[6][batch_size];
};

Overlap sum_densities(const MetalJob& job, MetalSums& sums) {
  const Workspace::Scope scope(job.workspace);
  return job.model.is_double ? DensityPass<double>(job, sums).run() : DensityPass<float>(job, sums).run();
}

Overlap sum_forces(const MetalJob& job, MetalSums& sums) {
  return job.model.is_double ? ForcePass<double>(job, sums).run() : ForcePass<float>(job, sums).run();
}

}  // namespace
}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cetane::detail {

std::optional<std::array<std::uint32_t, 2>> sum_metal_densities(const MetalJob& job, MetalSums& densities) {
  return CETANE_KERNEL(job.simd, sum_densities)(job, densities);
}

std::optional<std::array<std::uint32_t, 2>> sum_metal_forces(const MetalJob& job, MetalSums& forces) {
  return CETANE_KERNEL(job.simd, sum_forces)(job, forces);
}

}  // namespace cetane::detail
#endif
