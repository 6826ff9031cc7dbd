#include "framework/mesh/mesh_errors.hpp"

#include <numbers>

#include "cetane/maths.hpp"

namespace cetane::detail {

MeshErrors::MeshErrors(const System& system, double volume, double dielectric) {
  double squares = 0;
  double fourth_powers = 0;
  for (const double charge : system.charges) {
    squares += charge * charge;
    fourth_powers += maths::square(charge * charge);
  }
  const double packed_volume = system.units.reduced() ? 1 : 12;  // of a site, in σ³ or Å³
  // The error is within the accuracy whether or not the two charges that it is measured by are in the dielectric.
  const double weight = maths::square(std::max(1.0, 1 / dielectric)) / static_cast<double>(system.size());
  crowding_ = weight * std::max(squares * squares / volume, fourth_powers / packed_volume);
  mean_fourth_power_ = weight * fourth_powers;

  constexpr double step = 0.1;
  constexpr int steps = 130;  // where φ is under 10⁻¹⁸
  constexpr double pi = std::numbers::pi;
  Sheet outside{};
  for (int k = steps; k-- > 0;) {
    const double wave = (k + 0.5) * step;
    const double potential = 4 * pi * maths::exp(-wave * wave / 4) / (wave * wave);
    // A ring in each of two sheets, on either side of zero.
    const double ring = 2 * (2 * pi * wave * step) * step / maths::cube(2 * pi);
    const auto add_half_ring = [&] {
      outside = {wave, outside.potential + ring / 2 * potential, outside.square + ring / 2 * maths::square(potential),
                 outside.force2 + ring / 2 * maths::square(wave * potential)};
    };
    add_half_ring();
    sheets_.push_back(outside);
    add_half_ring();
  }
}

double MeshErrors::of_pairs(double splitting, double cutoff) const {
  const double reach2 = maths::square(splitting * cutoff);
  // The last factor is the next order of their expansion.
  return 4 * crowding_ / cutoff * maths::exp(-2 * reach2) * (1 + 1 / reach2);
}

double MeshErrors::splitting_for(double error2, double cutoff) const {
  constexpr double least_reach2 = 2;
  double reach2 = least_reach2;
  for (int round = 0; round < 4; ++round)
    reach2 = std::max(least_reach2, maths::log(4 * crowding_ / cutoff * (1 + 1 / reach2) / error2) / 2);
  return std::sqrt(reach2) / cutoff;
}

/// A spline carries a wave k with aliases at k + m K, where K is the mesh's own wave number, whose amplitudes go as
/// (k + m K)^−order. They spoil the force of each pair, and give each charge a force on itself.
double MeshErrors::of_axis(double splitting, double spacing, int order) const {
  const double mesh_wave = 2 * std::numbers::pi / (splitting * spacing);
  double between = 0;
  double on_itself = 0;
  for (const auto& [wave, potential, square, force2] : sheets_) {
    if (2 * wave > mesh_wave) {
      between += force2;
      continue;
    }
    double aliases = 0;
    double power = 0;
    double steeper = 0;
    for (const int m : {-2, -1, 1, 2}) {
      const double alias = wave + m * mesh_wave;
      const double amplitude = maths::pow(wave / alias, order);
      aliases += amplitude;
      power += amplitude * amplitude;
      steeper += amplitude * amplitude * (alias * alias - wave * wave);
    }
    // With an odd order the sum vanishes for the shortest wave, which the mesh treats as its neighbours.
    const double own = 1 / maths::square(std::max(1 + aliases, 0.2));
    between += force2 * (maths::square(own - 1) + own * own * power * (2 + power)) +
               square * own * own * (1 + power) * steeper;
    on_itself += potential * own * aliases * mesh_wave;
  }
  return crowding_ * splitting * between + mean_fourth_power_ * maths::square(splitting * splitting * on_itself) / 2;
}

}  // namespace cetane::detail
