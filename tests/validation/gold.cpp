#include "tests/validation/gold.hpp"

#include <cstdlib>

#include "cetane/errors.hpp"
#include "cetane/simulation.hpp"

namespace cetane {
namespace {

/// Directions in the cubic crystal. The last is across a slab.
using Orientation = std::array<Vec3, 3>;
constexpr Orientation facing_100{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
constexpr Orientation facing_110{{{0, 0, 1}, {1, -1, 0}, {1, 1, 0}}};
constexpr Orientation facing_111{{{1, -1, 0}, {1, 1, -2}, {1, 1, 1}}};

/// Of an eV over Å³ and over Å².
constexpr double in_gigapascals = 160.21765, in_millijoules_a_square_metre = 16021.765;

class Gold {
 public:
  explicit Gold(const EngineSettings& engine) : options_{.precision = Precision::full, .engine = engine} {
    const char* const folder = std::getenv("LAMMPS_POTENTIALS");
    const std::filesystem::path potentials = folder != nullptr ? folder : "/usr/share/lammps/potentials";
    forces_.metals = {
        std::make_shared<MetalTables>(read_metals({potentials / "Au_u3.eam"}, MetalFormat::funcfl, Units::metal())),
        {{0, 0}}};
    forces_.cutoff = forces_.metals.tables->cutoff;
    // Newton's method on the pressure.
    for (int round = 0; round < 4; ++round) {
      const double slope = (stress(facing_100, {h, h, h}).x - stress(facing_100, {-h, -h, -h}).x) / (2 * h);
      lattice_constant *= 1 - stress(facing_100, {}).x / slope;
    }
    const System bulk = crystal(facing_100, {}, false);
    energy = Simulation(bulk, forces_, options_).energies().pair / static_cast<double>(bulk.size());
  }

  /// The response of the stress along the axes to a strain along them, in GPa.
  Vec3 stiffness(const Orientation& axes, Vec3 strain) const {
    return (stress(axes, h * strain) - stress(axes, -h * strain)) * (in_gigapascals / (2 * h));
  }

  double surface_energy(const Orientation& axes) const {
    const System slab = crystal(axes, {}, true);
    Simulation simulation(slab, forces_, options_);
    simulation.minimise({.iterations = 5000, .force = 1e-4});
    if (!simulation.last_minimisation().value().converged) throw InputError("a surface of gold did not relax");
    const double excess = simulation.energies().pair - energy * static_cast<double>(slab.size());
    return in_millijoules_a_square_metre * excess / (2 * slab.box.edges().x * slab.box.edges().y);
  }

  double lattice_constant = 4.1;
  double energy = 0;  ///< of a site in the bulk

 private:
  static constexpr double h = 1e-4;

  System crystal(const Orientation& axes, Vec3 strain, bool is_slab) const {
    System system;
    system.units = Units::metal();
    system.types = {{forces_.metals.tables->elements[0].mass, "Au"}};
    system.box.periodic[2] = !is_slab;
    Vec3 cells;
    for (int axis = 0; axis < 3; ++axis)
      cells[axis] = norm(axes[axis]) * std::ceil((is_slab && axis == 2 ? 7 : 3) / norm(axes[axis]));
    const Vec3 scale = lattice_constant * (Vec3{1, 1, 1} + strain);
    system.box.hi = times(scale, cells);
    const Bounds inside{{}, cells};
    const int most = static_cast<int>(2 * norm(cells));
    for (int i = -most; i <= most; ++i) {
      for (int j = -most; j <= most; ++j) {
        for (int k = -most + ((i + j + most) & 1); k <= most; k += 2) {
          Vec3 at;
          // The offset keeps every site off the box's faces.
          for (int axis = 0; axis < 3; ++axis)
            at[axis] = dot({i / 2.0, j / 2.0, k / 2.0}, axes[axis]) / norm(axes[axis]) + 0.01;
          if (inside.contains(at)) system.add_site(0, times(scale, at));
        }
      }
    }
    return system;
  }

  Vec3 stress(const Orientation& axes, Vec3 strain) const {
    Simulation simulation(crystal(axes, strain, false), forces_, options_);
    const Tensor virial = simulation.virial();
    return Vec3{virial[0], virial[1], virial[2]} / -simulation.box().volume();
  }

  ForceField forces_;
  SimulationOptions options_;
};

}  // namespace

std::vector<GoldValue> gold_values(const EngineSettings& engine) {
  const Gold gold(engine);
  const Vec3 stretched = gold.stiffness(facing_100, {1, 0, 0});
  // A stretch along one face diagonal and a squeeze along the other is a shear of the cube.
  const Vec3 sheared = gold.stiffness(facing_110, {0, 1, -1});
  return {{"lattice constant (Å)", gold.lattice_constant, 4.08, 2},
          {"cohesive energy (eV)", -gold.energy, 3.93, 3},
          {"C₁₁ (GPa)", stretched.x, 183.17, 2},
          {"C₁₂ (GPa)", stretched.y, 158.76, 2},
          {"C₄₄ (GPa)", (sheared.y - sheared.z) / 4, 44.7, 1},
          {"relaxed (111) surface (mJ/m²)", gold.surface_energy(facing_111), 786, 0},
          {"relaxed (100) surface (mJ/m²)", gold.surface_energy(facing_100), 915, 0},
          {"relaxed (110) surface (mJ/m²)", gold.surface_energy(facing_110), 977, 0}};
}

}  // namespace cetane
