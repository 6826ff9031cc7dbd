#include "framework/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/kernels/constraint_kernel.cpp"
#include <hwy/foreach_target.h>

#include "framework/kernels/constraint_kernel.hpp"
#include "framework/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {
namespace {

/// Newton's method, with each linear system solved exactly.
class ChainSolver {
 public:
  using V = Vec<double>;

  ChainSolver(const ConstraintJob& job, const double* lengths2, Workspace& workspace)
      : job_(job), lengths2_(lengths2), end_((job.count + lanes<double> - 1) / lanes<double> * lanes<double>) {
    for (double*& axis : links_) axis = take_bordered<double>(workspace, job.count);
    for (Rows& rows : rows_)
      rows = {take_bordered<double>(workspace, job.count), take_bordered<double>(workspace, job.count),
              take_bordered<double>(workspace, job.count)};
    for (std::size_t at = 0; at < end_; at += lanes<double>) store(difference(job.reference, at), links_, at);
  }

  bool solve(double* pushes) {
    for (int round = 0; round < job_.most_rounds; ++round) {
      if (set_up_rows()) return true;
      push(reduce(), pushes);
      // This system is linear. If it had no solution, the next drift finds the speeds not finite.
      if (job_.kind == ConstraintJob::Field::velocities) return true;
    }
    return false;
  }

 private:
  static constexpr std::size_t widest_vector = vector_bytes / sizeof(double);

  /// Row i reads: lower × push[i − stride] + push[i] + upper × push[i + stride] = right.
  struct Rows {
    double *lower, *upper, *right;
  };

  HWY_INLINE Mask<double> is_rigid(std::size_t at) const {
    return hn::And(hn::FirstN(Tag<double>(), std::min(job_.count - at, lanes<double>)),
                   hn::Gt(load(lengths2_ + at), all(0.0)));
  }

  HWY_INLINE Triple<double> difference(const Axes<const double>& field, std::size_t at) const {
    const Mask<double> rigid = is_rigid(at);
    const Triple<double> link = minus(load(field, at + 1), load(field, at));
    return {hn::IfThenElseZero(rigid, link.x), hn::IfThenElseZero(rigid, link.y), hn::IfThenElseZero(rigid, link.z)};
  }

  /// Returns whether all links are within the tolerance.
  bool set_up_rows() const {
    const Axes<const double> field = as_const(job_.field);
    const Axes<const double> links = as_const(links_);
    const Axes<const double> links_before{links[0] - 1, links[1] - 1, links[2] - 1};
    const Rows rows = rows_[0];
    bool held = true;
    for (std::size_t at = 0; at < end_; at += lanes<double>) {
      const Mask<double> rigid = is_rigid(at);
      const Triple<double> link = load(links, at);
      const Triple<double> change = difference(field, at);
      const Triple<double> gradient = job_.is_positions() ? change : link;
      const Triple<double> here = load(field, at);
      const V length2 = load(lengths2_ + at);
      V error = dot(gradient, change);
      V allowed2 = all(job_.tolerance * job_.tolerance) * (dot(here, here) + dot(change, change));
      if (job_.is_positions()) {
        error = (error - length2) * all(0.5);
        // Far from the origin, rounding sets the limit.
        allowed2 = all(job_.tolerance * job_.tolerance) * length2 + all(1e-30) * dot(here, here);
      } else if (job_.kind == ConstraintJob::Field::accelerations) {
        const Triple<double> turning = difference(as_const(job_.velocities), at);
        error = error + dot(turning, turning);
      }
      const Mask<double> off = hn::AndNot(hn::Le(error * error, allowed2 * length2), rigid);
      held &= hn::AllFalse(Tag<double>(), off);
      const V first = load(job_.inverse_masses + at);
      const V second = load(job_.inverse_masses + at + 1);
      const V inverse = all(1.0) / ((first + second) * dot(gradient, link));
      store(hn::IfThenElseZero(rigid, hn::Neg(first * dot(gradient, load(links_before, at)) * inverse)),
            rows.lower + at);
      store(hn::IfThenElseZero(rigid, hn::Neg(second * dot(gradient, load(links, at + 1)) * inverse)), rows.upper + at);
      store(hn::IfThenElseZero(off, error * inverse), rows.right + at);
    }
    return held;
  }

  /// Parallel cyclic reduction, until the rows that are coupled lie a whole vector apart on any processor.
  const double* reduce() const {
    int from = 0;
    for (std::size_t stride = 1; stride < widest_vector; stride *= 2, from = 1 - from) {
      const Rows in = rows_[from];
      const Rows out = rows_[1 - from];
      for (std::size_t at = 0; at < end_; at += lanes<double>) {
        const V lower = hn::Neg(load(in.lower + at));
        const V upper = hn::Neg(load(in.upper + at));
        const V inverse =
            all(1.0) / fused(lower, load(in.upper + at - stride), fused(upper, load(in.lower + at + stride), all(1.0)));
        store(lower * load(in.lower + at - stride) * inverse, out.lower + at);
        store(upper * load(in.upper + at + stride) * inverse, out.upper + at);
        store(fused(lower, load(in.right + at - stride),
                    fused(upper, load(in.right + at + stride), load(in.right + at))) *
                  inverse,
              out.right + at);
      }
    }
    return eliminate(rows_[from]);
  }

  /// Thomas's algorithm on each of the interleaved systems that are left.
  const double* eliminate(const Rows& rows) const {
    for (std::size_t at = 0; at < end_; at += lanes<double>) {
      const V lower = hn::Neg(load(rows.lower + at));
      const V inverse = all(1.0) / fused(lower, load(rows.upper + at - widest_vector), all(1.0));
      store(load(rows.upper + at) * inverse, rows.upper + at);
      store(fused(lower, load(rows.right + at - widest_vector), load(rows.right + at)) * inverse, rows.right + at);
    }
    for (std::size_t at = end_; at > 0;) {
      at -= lanes<double>;
      store(fused(hn::Neg(load(rows.upper + at)), load(rows.right + at + widest_vector), load(rows.right + at)),
            rows.right + at);
    }
    return rows.right;
  }

  void push(const double* sizes, double* pushes) const {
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
  const double* lengths2_;
  std::size_t end_;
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
