#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/constraint_kernel.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/constraint_kernel.hpp"
#include "framework/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

/// Newton's method.
class ChainSolver {
 public:
  using V = Vec<double>;

  HWY_INLINE ChainSolver(const ConstraintJob& job, const double* lengths2, Workspace& workspace)
      : job_(job), end_((job.count + lanes<double> - 1) / lanes<double> * lanes<double>) {
    // Zeros behind the last site spare each loop a mask.
    lengths2_ = take_bordered<double>(workspace, job.count);
    std::copy_n(lengths2, job.count, lengths2_);
    for (double*& axis : links_) axis = take_bordered<double>(workspace, job.count);
    for (Rows& rows : rows_)
      rows = {take_bordered<double>(workspace, job.count), take_bordered<double>(workspace, job.count),
              take_bordered<double>(workspace, job.count)};
    for (std::size_t at = 0; at < end_; at += lanes<double>) store(difference(job.reference, at), links_, at);
  }

  HWY_INLINE bool solve(double* pushes) {
    for (int round = 0; round < job_.most_rounds; ++round) {
      if (find_errors()) return true;
      find_couplings();
      push(reduce(!job_.is_positions() ? 0 : round == 0 ? negligible_at_first : negligible_later), pushes);
    }
    return false;
  }

 private:
  static constexpr std::size_t widest_vector = vector_bytes / sizeof(double);

  /// Couplings that leave about as much as that round of Newton's method does by itself. Each row is judged alone, so
  /// that a molecule's result does not depend on its company.
  static constexpr double negligible_at_first = 4e-3, negligible_later = 1e-4;

  /// Row i reads: push[i] = right + lower × push[i − stride] + upper × push[i + stride].
  struct Rows {
    double *lower, *upper, *right;
  };

  HWY_INLINE Mask<double> is_rigid(std::size_t at) const { return hn::Gt(load(lengths2_ + at), all(0.0)); }

  HWY_INLINE Triple<double> difference(const Axes<const double>& field, std::size_t at) const {
    const Mask<double> rigid = is_rigid(at);
    const Triple<double> link = minus(load(field, at + 1), load(field, at));
    return {hn::IfThenElseZero(rigid, link.x), hn::IfThenElseZero(rigid, link.y), hn::IfThenElseZero(rigid, link.z)};
  }

  /// Returns whether all links are within the tolerance.
  HWY_INLINE bool find_errors() const {
    const Axes<const double> field = as_const(job_.field);
    bool held = true;
    for (std::size_t at = 0; at < end_; at += lanes<double>) {
      const Triple<double> here = load(field, at);
      const Triple<double> change = minus(load(field, at + 1), here);
      const V length2 = load(lengths2_ + at);
      V error = dot(job_.is_positions() ? change : load(as_const(links_), at), change);
      V allowed2 = all(job_.tolerance * job_.tolerance) * (dot(here, here) + dot(change, change));
      if (job_.is_positions()) {
        error = (error - length2) * all(0.5);
        // Far from the origin, rounding sets the limit.
        allowed2 = all(job_.tolerance * job_.tolerance) * length2 + all(1e-30) * dot(here, here);
      } else if (job_.kind == ConstraintJob::Field::accelerations) {
        const Triple<double> turning = difference(as_const(job_.velocities), at);
        error = error + dot(turning, turning);
      }
      const Mask<double> off = hn::AndNot(hn::Le(error * error, allowed2 * length2), is_rigid(at));
      held &= hn::AllFalse(Tag<double>(), off);
      store(hn::IfThenElseZero(off, error), rows_[0].right + at);
    }
    return held;
  }

  HWY_INLINE void find_couplings() const {
    const Axes<const double> links = as_const(links_);
    const Axes<const double> links_before{links[0] - 1, links[1] - 1, links[2] - 1};
    const Rows rows = rows_[0];
    for (std::size_t at = 0; at < end_; at += lanes<double>) {
      const Mask<double> rigid = is_rigid(at);
      const Triple<double> link = load(links, at);
      const Triple<double> gradient = job_.is_positions() ? difference(as_const(job_.field), at) : link;
      const V first = load(job_.inverse_masses + at);
      const V second = load(job_.inverse_masses + at + 1);
      const V inverse = all(1.0) / ((first + second) * dot(gradient, link));
      store(hn::IfThenElseZero(rigid, first * dot(gradient, load(links_before, at)) * inverse), rows.lower + at);
      store(hn::IfThenElseZero(rigid, second * dot(gradient, load(links, at + 1)) * inverse), rows.upper + at);
      store(hn::IfThenElseZero(rigid, load(rows.right + at) * inverse), rows.right + at);
    }
  }

  /// Parallel cyclic reduction, until the rows that are coupled lie a whole vector apart on any processor. Each pass
  /// squares the couplings. Those that are `negligible` count as none, and once none is left the rest would change
  /// nothing.
  HWY_INLINE const double* reduce(double negligible) const {
    Rows in = rows_[0];
    Rows out = rows_[1];
    for (std::size_t stride = 1; stride < widest_vector; stride *= 2, std::swap(in, out)) {
      Mask<double> any_left = hn::FirstN(Tag<double>(), 0);
      const auto keep = [&](V coupling, double* to) CETANE_INLINE_LAMBDA {
        const Mask<double> counts = hn::Gt(hn::Abs(coupling), all(negligible));
        any_left = hn::Or(any_left, counts);
        store(hn::IfThenElseZero(counts, coupling), to);
      };
      for (std::size_t at = 0; at < end_; at += lanes<double>) {
        const V lower = load(in.lower + at);
        const V upper = load(in.upper + at);
        const V inverse =
            all(1.0) / (all(1.0) - fused(lower, load(in.upper + at - stride), upper * load(in.lower + at + stride)));
        keep(lower * load(in.lower + at - stride) * inverse, out.lower + at);
        keep(upper * load(in.upper + at + stride) * inverse, out.upper + at);
        store(fused(lower, load(in.right + at - stride),
                    fused(upper, load(in.right + at + stride), load(in.right + at))) *
                  inverse,
              out.right + at);
      }
      if (hn::AllFalse(Tag<double>(), any_left)) return out.right;
    }
    return eliminate(in);
  }

  /// Thomas's algorithm on each of the interleaved systems that are left. A row waits for the one before, so that is
  /// kept in registers.
  HWY_INLINE const double* eliminate(const Rows& rows) const {
    for (std::size_t first = 0; first < std::min(widest_vector, end_); first += lanes<double>) {
      V upper = all(0.0);
      V right = upper;
      std::size_t at = first;
      for (; at < end_; at += widest_vector) {
        const V lower = load(rows.lower + at);
        const V inverse = all(1.0) / fused(hn::Neg(lower), upper, all(1.0));
        store(upper = load(rows.upper + at) * inverse, rows.upper + at);
        store(right = fused(lower, right, load(rows.right + at)) * inverse, rows.right + at);
      }
      for (right = all(0.0); at > first;) {
        at -= widest_vector;
        store(right = fused(load(rows.upper + at), right, load(rows.right + at)), rows.right + at);
      }
    }
    return rows.right;
  }

  HWY_INLINE void push(const double* sizes, double* pushes) const {
    for (int axis = 0; axis < 3; ++axis) {
      const double* const link = links_[axis];
      double* const field = job_.field[axis];
      double* const velocity = job_.is_positions() ? job_.velocities[axis] : nullptr;
      for (std::size_t at = 0; at < end_; at += lanes<double>) {
        const V change = load(job_.inverse_masses + at) *
                         (load(sizes + at) * load(link + at) - load(sizes + at - 1) * load(link + at - 1));
        store(load(field + at) + change, field + at);
        if (velocity != nullptr) store(load(velocity + at) + change * all(job_.per_time), velocity + at);
      }
    }
    for (std::size_t at = 0; at < job_.count && pushes != nullptr; ++at) pushes[at] += sizes[at];
  }

  const ConstraintJob job_;
  std::size_t end_;
  double* lengths2_ = nullptr;
  Axes<double> links_{};
  std::array<Rows, 2> rows_{};
};

bool constrain_chains(const ConstraintJob& job, const double* lengths2, double* pushes, Workspace& workspace) {
  return ChainSolver(job, lengths2, workspace).solve(pushes);
}

}  // namespace
}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cetane::detail {

bool constrain_chains(Simd simd, const ConstraintJob& job, const double* lengths2, double* pushes,
                      Workspace& workspace) {
  const Workspace::Scope scope(workspace);
  return CETANE_KERNEL(simd, constrain_chains)(job, lengths2, pushes, workspace);
}

}  // namespace cetane::detail
#endif
