#include "cetane/substrate.hpp"

#include <fmt/format.h>

#include <numbers>
#include <set>

#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane {

UnitCell cubic_cell(const std::string& lattice, const std::string& face, double lattice_constant) {
  constexpr double root2 = std::numbers::sqrt2;
  constexpr double root3 = std::numbers::sqrt3;
  const double a = lattice_constant;
  if (!(a > 0)) throw InputError("a lattice constant must be positive");
  const std::string kind = lower_case(lattice) + (face == "100" ? "001" : face);
  if (kind == "fcc001") return {{a, a, a}, {{0, 0, 0}, {0.5, 0.5, 0}, {0.5, 0, 0.5}, {0, 0.5, 0.5}}};
  if (kind == "fcc110") return {{a / root2, a, a / root2}, {{0, 0, 0}, {0.5, 0.5, 0.5}}};
  if (kind == "fcc111") {
    UnitCell cell{{a / root2, a * root3 / root2, a * root3}, {}};
    for (const double layer : {0.0, 1.0 / 3, 2.0 / 3})
      cell.basis.insert(cell.basis.end(), {{0, layer, layer}, {0.5, std::fmod(layer + 0.5, 1), layer}});
    return cell;
  }
  if (kind == "bcc001") return {{a, a, a}, {{0, 0, 0}, {0.5, 0.5, 0.5}}};
  if (kind == "bcc110") return {{a, a * root2, a * root2}, {{0, 0, 0}, {0.5, 0.5, 0}, {0.5, 0, 0.5}, {0, 0.5, 0.5}}};
  throw InputError(fmt::format(
      "there is no lattice {} with face {}; use fcc 001, 110 or 111, bcc 001 or 110, or give a cell and a basis",
      shown(lattice), shown(face)));
}

std::vector<Vec3> slab(const UnitCell& cell, std::array<int, 2> cells, int layers) {
  const auto is_share = [](Vec3 point) {
    return std::min({point.x, point.y, point.z}) >= 0 && std::max({point.x, point.y, point.z}) < 1;
  };
  if (!(std::min({cell.edges.x, cell.edges.y, cell.edges.z}) > 0) || cell.basis.empty() ||
      !std::all_of(cell.basis.begin(), cell.basis.end(), is_share)) {
    throw InputError("a cell needs positive edges, and a basis of points whose shares are from 0 to below 1");
  }
  if (cells[0] < 1 || cells[1] < 1 || layers < 1) throw InputError("a substrate needs at least one cell and one layer");
  std::set<double, std::greater<>> distinct;
  for (const Vec3& point : cell.basis) distinct.insert(point.z);
  const std::vector<double> planes(distinct.begin(), distinct.end());
  std::vector<Vec3> atoms;
  for (int layer = 0; layer < layers; ++layer) {
    const double plane = planes[layer % planes.size()];
    const std::size_t cells_down = layer / planes.size();
    for (int x = 0; x < cells[0]; ++x) {
      for (int y = 0; y < cells[1]; ++y) {
        for (const Vec3& point : cell.basis) {
          if (point.z == plane)
            atoms.push_back(
                times({x + point.x, y + point.y, plane - planes[0] - static_cast<double>(cells_down)}, cell.edges));
        }
      }
    }
  }
  return atoms;
}

}  // namespace cetane
