#include "molecules/building/anchors.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "cetane/errors.hpp"

namespace cetane::detail {
namespace {

bool is_whole_sum_of(const std::array<Vec3, 2>& steps, Vec3 shift) {
  const double area = cross(steps[0], steps[1]).z;
  const auto is_whole = [](double count) { return std::abs(count - std::round(count)) < 1e-3; };
  return is_whole(cross(shift, steps[1]).z / area) && is_whole(cross(steps[0], shift).z / area);
}

}  // namespace

std::vector<Vec3> even_anchors(std::size_t count, std::array<double, 2> widths) {
  const auto rows = static_cast<std::size_t>(
      std::max(std::round(std::sqrt(static_cast<double>(count) * widths[1] / widths[0])), 1.0));
  std::vector<Vec3> points;
  for (std::size_t row = 0; row < rows; ++row) {
    const std::size_t in_row = count * (row + 1) / rows - count * row / rows;
    for (std::size_t k = 0; k < in_row; ++k) {
      points.push_back(
          {(static_cast<double>(k) + (row % 2 == 0 ? 0.25 : 0.75)) / static_cast<double>(in_row) * widths[0],
           (static_cast<double>(row) + 0.5) / static_cast<double>(rows) * widths[1], 0});
    }
  }
  return points;
}

Overlayer::Overlayer(const UnitCell& cell, int atoms_per_anchor) : cell_(cell) {
  const std::vector<Vec3> top = slab(cell, {2, 2}, 1);
  Vec3 nearest{cell.edges.x, 0, 0};
  for (const Vec3& atom : top)
    nearest = atom == top[0] || norm2(nearest) < norm2(atom - top[0]) ? nearest : atom - top[0];
  const double area = 4 * cell.edges.x * cell.edges.y / static_cast<double>(top.size());
  const bool is_square = area / norm2(nearest) > 0.93;
  const auto turned = [&](Vec3 step) {
    const Vec3 across = cross(Vec3{0, 0, 1}, step);
    return is_square ? across : 0.5 * step + std::numbers::sqrt3 / 2 * across;
  };
  const std::array own{nearest, turned(nearest)};
  if (std::abs(cross(own[0], own[1]).z / area - 1) > 1e-3 ||
      !std::ranges::all_of(top, [&](Vec3 atom) { return is_whole_sum_of(own, atom - top[0]); }))
    throw InputError(
        "`atoms_per_anchor` needs a square or triangular top plane; choose another face, or give a `grafting_density`");
  for (int i = 1; i * i <= atoms_per_anchor; ++i) {
    for (int j = 0; j <= i; ++j) {
      if (i * i + j * j + (is_square ? 0 : i * j) != atoms_per_anchor) continue;
      const Vec3 step = static_cast<double>(i) * own[0] + static_cast<double>(j) * own[1];
      steps_ = {step, turned(step)};
      return;
    }
  }
  throw InputError(fmt::format("this plane has no overlayer with {} `atoms_per_anchor`; give one such as {}",
                               atoms_per_anchor, is_square ? "1, 2, 4, 5, 8 or 9" : "1, 3, 4, 7, 9 or 12"));
}

bool Overlayer::is_repeat(Vec3 shift) const { return is_whole_sum_of(steps_, shift); }

int Overlayer::period(int axis) const {
  constexpr int most = 1000;
  for (int cells = 1; cells <= most; ++cells) {
    if (is_repeat(axis == 0 ? Vec3{cells * cell_.edges.x, 0, 0} : Vec3{0, cells * cell_.edges.y, 0})) return cells;
  }
  throw InputError(
      "the overlayer of `atoms_per_anchor` never repeats with the cell; give the cell's edges more digits");
}

std::vector<Vec3> Overlayer::anchors(std::array<int, 2> cells) const {
  const std::vector<Vec3> top = slab(cell_, cells, 1);
  const Vec3 hollow = times(std::ranges::min(cell_.basis, {}, &Vec3::z), cell_.edges);
  std::vector<Vec3> points;
  for (const Vec3& atom : top) {
    const Vec3 point = hollow + atom - top[0];
    if (is_repeat(atom - top[0])) points.push_back({point.x, point.y, 0});
  }
  return points;
}

}  // namespace cetane::detail
