// A crack runs through a stretched strip, inside a stadium that swallows its sound (Stadler and others, section 6).
// Usage: crack [STEPS] [triangular]. The default solid is a binary quasicrystal.
#include <cetane/cetane.hpp>
#include <iostream>
#include <numbers>
#include <set>

using namespace cetane;

constexpr double half_length = 110, half_height = 40, stretch = 1.028;
constexpr double pi = std::numbers::pi;
/// The spacings of two large atoms and of two small ones, when unlike atoms are 1 apart.
const double large = 2 * maths::sin(pi / 5), small = 2 * maths::sin(pi / 10);

bool in_strip(Vec3 at) { return std::abs(at.x) < half_length && std::abs(at.y) < half_height; }

void add_triangular(System& system) {
  for (int row = -50; row < 50; ++row) {
    for (int k = -100; k <= 100; ++k) {
      const Vec3 at = large * Vec3{k + (row % 2 == 0 ? 0 : 0.5), (row + 0.5) * std::sqrt(0.75), 0};
      if (in_strip(at)) system.add_site(0, at);
    }
  }
}

/// A point of the five-dimensional cubic lattice, from which the quasicrystal is projected.
struct Point : std::array<int, 5> {
  Point moved(int axis, int by) const {
    Point there = *this;
    there[axis % 5] += by;
    return there;
  }
  /// With `turns` 1 onto the plane, and with 2 onto the space across it.
  Vec3 projected(int turns) const {
    Vec3 sum;
    for (int k = 0; k < 5; ++k)
      sum += (*this)[k] * Vec3{maths::cos(0.4 * pi * k * turns), maths::sin(0.4 * pi * k * turns), 0};
    return sum;
  }
  bool in_decagon() const {
    const Vec3 across = projected(2) + Vec3{0.013, 0.027, 0};
    for (int k = 0; k < 5; ++k) {
      if (std::abs(dot(across, {maths::sin(0.2 * pi * k), maths::cos(0.2 * pi * k), 0})) >
          0.5 * maths::cos(pi / 10) / maths::sin(pi / 10))
        return false;
    }
    return true;
  }
};

/// Large atoms at the corners of the Tübingen triangle tiling, and small ones at the centres of the circles round its
/// triangles.
void add_quasicrystal(System& system) {
  std::set<Point> seen{Point{}};
  for (std::vector<Point> open{Point{}}; !open.empty();) {
    const Point corner = open.back();
    open.pop_back();
    system.add_site(0, corner.projected(1));
    for (int way = 0; way < 10; ++way) {
      const int sign = way < 5 ? 1 : -1;
      const Point centre = corner.moved(way, sign);
      int corners = 0;
      bool crowded = false;
      for (int k = 0; k < 5; ++k) {
        const Point next = centre.moved(k, -sign);
        corners += next.in_decagon() ? 1 : 0;
        crowded = crowded || centre.moved(k, sign).moved(k + 1, -sign).moved(k + 4, -sign).in_decagon();
        if (next.in_decagon() && in_strip(next.projected(1)) && seen.insert(next).second) open.push_back(next);
      }
      if (corners >= 3 && !crowded && in_strip(centre.projected(1)) && seen.insert(centre).second)
        system.add_site(1, centre.projected(1));
    }
  }
}

int main(int argc, char** argv) try {
  const std::int64_t steps = argc > 1 ? std::stoll(argv[1]) : 12'000;
  System system;
  system.units = Units::lj();
  system.box = {{-half_length, -half_height, -0.5}, {half_length, half_height, 0.5}, {false, false, true}, 2};
  system.types = {{1, "large"}, {0.5, "small"}, {1, "large-grip", true}, {0.5, "small-grip", true}};
  argc > 2 ? add_triangular(system) : add_quasicrystal(system);
  for (SiteIndex site = 0; site < system.size(); ++site) {
    Vec3& at = system.positions[site];
    if (std::abs(at.y) > half_height - 3 || std::abs(at.x) > half_length - 3) system.sites[site].type += 2;
    at.y *= stretch;
  }

  ForceField forces;
  forces.cutoff = 2.5;
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b <= a; ++b) {
      const bool alike = a % 2 == b % 2;
      const double spacing = !alike ? 1 : a % 2 == 0 ? large : small;
      forces.set_pair(a, b, LennardJones{alike ? 0.5 : 1, spacing / maths::sixth_root_of_two}, 1.6 * spacing);
    }
  }

  Simulation stretched(system, forces);
  stretched.minimise({.iterations = steps / 20});
  std::vector<bool> outside_notch;
  for (const Vec3& at : stretched.system().positions) outside_notch.push_back(at.x > -60 || std::abs(at.y) > 1.1);

  Simulation simulation(subset(stretched.system(), outside_notch), forces);
  simulation.observe(std::make_shared<PictureWriter>(
                         "crack-pictures", View{.width = 1600, .height = 620, .colouring = Colouring::kinetic}),
                     1000);
  simulation.run(
      {steps, 0.005, {stadium({.half_width = 0.85 * half_length, .half_height = 0.7 * half_height, .damping = 2})}});
  simulation.finish();
  std::cout << system.size() << " atoms\nWrote pictures into crack-pictures/\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
