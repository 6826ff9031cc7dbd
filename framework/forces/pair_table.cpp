#include "framework/forces/pair_table.hpp"

#include <fmt/format.h>

#include <numbers>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"

namespace cetane::detail {
namespace {

/// In the innermost, a table holds one value.
constexpr int table_octaves = 16;
constexpr std::size_t most_intervals = std::size_t{1} << 24;

/// The cubic in t, from 0 to `width`, that meets `function` at the four Chebyshev points.
template <class Function>
void append_cubic(std::vector<double>& table, double width, Function function) {
  std::array<double, 4> nodes{};
  std::array<double, 4> c{};
  for (int k = 0; k < 4; ++k) {
    nodes[k] = width * (1 - maths::cos((2 * k + 1) * std::numbers::pi / 8)) / 2;
    c[k] = function(nodes[k]);
  }
  for (int order = 1; order < 4; ++order) {
    for (int k = 3; k >= order; --k) c[k] = (c[k] - c[k - 1]) / (nodes[k] - nodes[k - order]);
  }
  for (int from = 2; from >= 0; --from) {
    for (int k = from; k < 3; ++k) c[k] -= nodes[from] * c[k + 1];
  }
  table.insert(table.end(), c.begin(), c.end());
}

}  // namespace

Coefficients PairTables::add(const PairClasses::Interaction& pair, double start) {
  const std::size_t first = forces.size() / 4;
  if (first > most_intervals)
    throw InputError("there are too many distinct pairs of types to tabulate; use Lennard-Jones, or fewer types");
  const int per_octave = 1 << (model_.is_double ? Fixed<double>::table_bits : Fixed<float>::table_bits);
  const double width = 1.0 / per_octave;
  // The start of a spline or a switch falls on the edge of an interval, since no cubic follows the kink there.
  const double knot = start > 0.1 ? start : 1;
  const double innermost =
      maths::square(knot * pair.cutoff) / (std::ldexp(1 / power_of_two_above(1 / (knot * knot)), table_octaves) - 1);
  const double outermost = pair.cutoff * pair.cutoff;
  const double to_force = -2 * model_.position_quantum / model_.force_quantum;
  for (int interval = 0; interval <= table_octaves * per_octave; ++interval) {
    const auto place_of = [&](double t) {
      return innermost * std::max(std::ldexp(1 + interval % per_octave * width + t, interval / per_octave) - 1, 1.0);
    };
    // Rounding may put a pair just inside the cutoff into the interval beyond it, where the potential need not exist.
    const auto r2_at = [&, beyond = place_of(1e-6) >= outermost](double t) { return beyond ? outermost : place_of(t); };
    append_cubic(forces, width, [&](double t) { return to_force * pair.acting.slope(r2_at(t)); });
    append_cubic(energies, width, [&](double t) { return pair.acting.energy(r2_at(t)) / model_.energy_quantum; });
    if (!std::isfinite(forces.back() + energies.back()) && r2_at(0) > outermost / 16) {
      throw InputError(fmt::format(
          "a pair potential is not finite at r = {:.4g}; it must be, from a quarter of the cutoff to just past it",
          std::sqrt(r2_at(0))));
    }
  }
  // In bytes, less what the exponent of 1 adds.
  const int bias =
      (model_.is_double ? std::numeric_limits<double>::max_exponent : std::numeric_limits<float>::max_exponent) - 1;
  const double record = 4.0 * (model_.is_double ? sizeof(double) : sizeof(float));
  return {0, maths::square(model_.position_quantum) / innermost,
          (static_cast<double>(first) - bias * per_octave) * record};
}

}  // namespace cetane::detail
