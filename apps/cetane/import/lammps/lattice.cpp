// A lattice only gives other commands their unit of length: the extent of its cell along each axis.
#include "apps/cetane/import/lammps/commands.hpp"
#include "cetane/maths.hpp"

namespace cetane::app::lammps {

void commands::lattice(Script& script, Arguments& arguments) {
  const double root3 = std::sqrt(3.0);
  const int style = arguments.choice({"none", "sc", "bcc", "fcc", "hcp", "diamond", "sq", "sq2", "hex", "custom"});
  double basis = std::array{1, 1, 2, 4, 4, 8, 1, 2, 2, 0}[style];
  const bool is_hcp = style == 4;
  const bool is_hex = style == 8;
  std::array<Vec3, 3> cell{{{1, 0, 0}, {0, is_hcp || is_hex ? root3 : 1, 0}, {0, 0, is_hcp ? std::sqrt(8.0 / 3) : 1}}};
  std::array<Vec3, 3> orientation{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  std::optional<Vec3> spacing;
  double scale = arguments.positive();
  while (!arguments.empty()) {
    const int key = arguments.choice({"a1", "a2", "a3", "orient", "basis", "spacing", "origin"});
    const int axis = key == 3 ? arguments.axis() : 0;
    const Vec3 value = arguments.vector();
    if (key < 3) cell[key] = value;
    if (key == 3) orientation[axis] = value / norm(value);
    if (key == 4) ++basis;
    if (key == 5) spacing = value;
  }
  // In reduced units the number is a density.
  if (script.units.reduced() && style != 0)
    scale = maths::pow(basis / std::abs(dot(cell[0], cross(cell[1], cell[2]))) / scale, 1.0 / script.dimensions);
  Vec3 extent;
  for (int axis = 0; axis < 3; ++axis) {
    for (const Vec3& edge : cell) extent[axis] += std::abs(dot(orientation[axis], edge));
  }
  const Vec3 lattice = scale * spacing.value_or(extent);
  if (!is_finite(lattice) || !(std::min({lattice.x, lattice.y, lattice.z}) > 0))
    refuse("its cell is empty; correct it");
  script.lattice = lattice;
}

}  // namespace cetane::app::lammps
