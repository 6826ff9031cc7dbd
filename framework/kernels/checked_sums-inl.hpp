// The integer sums that take the pair function's results, and the watch on their range.
#if defined(CETANE_CHECKED_SUMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CETANE_CHECKED_SUMS_INL
#undef CETANE_CHECKED_SUMS_INL
#else
#define CETANE_CHECKED_SUMS_INL
#endif

#include "framework/kernels/lanes-inl.hpp"
#include "framework/kernels/pair_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {

template <class Real>
HWY_INLINE Triple<IntOf<Real>> to_integers(const Triple<Real>& values) {
  return {to_integer(values.x), to_integer(values.y), to_integer(values.z)};
}

/// Sums start from `rest`, the middle of their range. No single addition can jump the values outside that range, so
/// watching the high bits after each one catches every overflow. Neither can three additions of terms that a watched
/// sum has absorbed.
template <class Real>
class OverflowWatch {
 public:
  using Int = IntOf<Real>;
  static constexpr Int rest = Int{1} << (Fixed<Real>::sum_bits - 1);

  OverflowWatch() : seen_(all<Int>(0)), left_over_(seen_) {}
  static HWY_INLINE Triple<Int> resting() { return {all(rest), all(rest), all(rest)}; }

  HWY_INLINE Vec<Int> operator()(Vec<Int> sum) {
    seen_ = hn::Or(seen_, sum);
    return sum;
  }
  HWY_INLINE Triple<Int> operator()(const Triple<Int>& sum) {
    seen_ = hn::Or(seen_, hn::Or3(sum.x, sum.y, sum.z));
    return sum;
  }
  /// Six vectors take three operations of three operands. Each first must be followed by a second.
  HWY_INLINE void first_of_two(const Triple<Int>& sum) {
    if constexpr (HWY_TARGET != HWY_AVX3) return void((*this)(sum));
    seen_ = hn::Or3(seen_, sum.x, sum.y);
    left_over_ = sum.z;
  }
  HWY_INLINE void second_of_two(const Triple<Int>& sum) {
    if constexpr (HWY_TARGET != HWY_AVX3) return void((*this)(sum));
    seen_ = hn::Or3(hn::Or3(seen_, left_over_, sum.x), sum.y, sum.z);
  }
  bool all_held() const {
    return hn::AllTrue(Tag<Int>(), hn::Eq(hn::ShiftRight<Fixed<Real>::sum_bits>(seen_), all<Int>(0)));
  }

 private:
  Vec<Int> seen_, left_over_;
};

/// The total of lanes that started from rest. Unsigned, since after an overflow they may hold anything.
template <class Real>
HWY_INLINE std::int64_t total_of(const IntOf<Real>* sums, std::size_t count) {
  std::uint64_t total = 0;
  for (std::size_t lane = 0; lane < count; ++lane)
    total += static_cast<std::uint64_t>(sums[lane]) - OverflowWatch<Real>::rest;
  return static_cast<std::int64_t>(total);
}
template <class Real>
HWY_INLINE std::int64_t total_of(Vec<IntOf<Real>> sums) {
  alignas(vector_bytes) IntOf<Real> values[lanes<Real>];
  store(sums, values);
  return total_of<Real>(values, lanes<Real>);
}

HWY_INLINE void add_wrapping(std::int64_t& sum, std::int64_t term) {
  sum = static_cast<std::int64_t>(static_cast<std::uint64_t>(sum) + static_cast<std::uint64_t>(term));
}

/// One row's share of a PairTally.
template <class Real>
class RowTally {
 public:
  /// Spelt out, since on ARM an array's own constructor is not compiled for the vectors' target.
  explicit RowTally(bool is_charged, Vec<IntOf<Real>> rest = all(OverflowWatch<Real>::rest))
      : sums_{rest, rest, rest, rest, rest, rest, rest, rest}, is_charged_(is_charged) {}
  HWY_INLINE void add(const std::array<Vec<Real>, 8>& parts, OverflowWatch<Real>& watch) {
    for (std::size_t k = 0; k < coulomb_part; ++k) sums_[k] = watch(sums_[k] + to_integer(parts[k]));
    if (is_charged_) sums_[coulomb_part] = watch(sums_[coulomb_part] + to_integer(parts[coulomb_part]));
  }
  HWY_INLINE void add_to(PairTally& tally, int weight) const {
    for (std::size_t k = 0; k < tally.size(); ++k) tally[k] += static_cast<Int128>(total_of<Real>(sums_[k])) * weight;
  }

 private:
  std::array<Vec<IntOf<Real>>, 8> sums_;
  bool is_charged_;
};

}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
