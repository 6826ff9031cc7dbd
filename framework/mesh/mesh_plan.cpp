#include "framework/mesh/mesh_plan.hpp"

#include <numbers>

#include "cetane/maths.hpp"
#include "framework/forces/fixed_point.hpp"

namespace cetane::detail {
namespace {

double angle_of_turns(std::size_t part, std::size_t whole) {
  return 2 * std::numbers::pi * static_cast<double>(part % whole) / static_cast<double>(whole);
}

LinePlan plan_of_line(std::size_t size, bool full_precision) {
  LinePlan plan{size, {}, {}};
  std::size_t rest = size;
  for (; rest % 4 == 0; rest /= 4) plan.radices.push_back(4);
  for (std::size_t radix = 2; rest > 1; ++radix) {
    for (; rest % radix == 0; rest /= radix) plan.radices.push_back(radix);
  }
  std::vector<double> roots;
  for (std::size_t k = 0; k < size; ++k)
    roots.insert(roots.end(), {maths::cos(angle_of_turns(k, size)), -maths::sin(angle_of_turns(k, size))});
  plan.roots = rounded(roots, full_precision);
  return plan;
}

std::vector<double> spline_moduli(std::size_t size, int order) {
  std::vector<double> spline(order + 1);  // at whole numbers
  spline[1] = 1;
  for (int next = 3; next <= order; ++next) {
    for (int k = next - 1; k > 0; --k) spline[k] = (k * spline[k] + (next - k) * spline[k - 1]) / (next - 1);
  }
  std::vector<double> moduli(size);
  for (std::size_t wave = 0; wave < size; ++wave) {
    double re = 0;
    double im = 0;
    for (int k = 1; k < order; ++k) {
      re += spline[k] * maths::cos(angle_of_turns(wave * k, size));
      im += spline[k] * maths::sin(angle_of_turns(wave * k, size));
    }
    moduli[wave] = re * re + im * im;
  }
  // An odd order cannot carry the shortest wave. It is given its neighbours' factor, as in GROMACS.
  if (order % 2 == 1 && size % 2 == 0) moduli[size / 2] = moduli[size / 2 - 1];
  return moduli;
}

}  // namespace

MeshPlan::MeshPlan(const MeshChoice& its_choice, const System& system, double dielectric, bool full_precision)
    : choice(its_choice), strength(system.units.coulomb() / dielectric) {
  for (int axis = 0; axis < 3; ++axis) {
    layout.lines[axis] = plan_of_line(choice.points[axis], full_precision);
    moduli[axis] = spline_moduli(choice.points[axis], choice.order);
  }
  const auto count_in = [](std::size_t count, std::size_t unit) { return (count + unit - 1) / unit; };
  layout.row = count_in(choice.points[0], 2 * line_batch) * 2 * line_batch;
  layout.y_waves = choice.points[1] / 2 + 1;
  layout.wave_row = std::max(layout.y_waves, line_batch);
  // An odd count keeps a column's entries out of each other's cache sets.
  layout.columns = ((count_in(choice.points[0] * layout.wave_row, line_batch) + 1) | 1U) * line_batch;
  layout.planes = choice.points[2];
  if (choice.slab) {
    const double reached = ((*choice.slab)[1] - (*choice.slab)[0] + 2 * choice.lid_depth) / choice.height;
    layout.planes = std::min(layout.planes, static_cast<std::size_t>(reached * choice.points[2]) + choice.order + 1);
  }

  double largest = 0;
  double total = 0;
  ExactSums<2> sums;
  for (const double charge : system.charges) {
    largest = std::max(largest, std::abs(charge));
    total += std::abs(charge);
    sums.add({charge, charge * charge});
  }
  net_charge = sums.value()[0];
  self_energy = -strength * choice.splitting * std::numbers::inv_sqrtpi * sums.value()[1];
  quantum = power_of_two_above(std::max({largest * 0x1p-50, total * 0x1p-62, 0x1p-500}));
}

Bounds MeshPlan::span_in(const Box& box) const {
  Bounds span{box.lo, box.hi};
  if (!choice.slab) return span;
  span.lo.z = (*choice.slab)[0] - choice.lid_depth;
  span.hi.z = span.lo.z + choice.height;
  return span;
}

}  // namespace cetane::detail
