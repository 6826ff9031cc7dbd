#include "tests/support/ewald.hpp"

#include <complex>
#include <numbers>

namespace cetane::test {
namespace {

constexpr double pi = std::numbers::pi;
constexpr double reach = 4.9;  ///< both sums end where their Gaussian is exp(−reach²)

template <class Each>
void for_each_cell(Vec3 most, Each each) {
  const auto last = [&](int axis) { return static_cast<int>(most[axis]); };
  for (int x = -last(0); x <= last(0); ++x) {
    for (int y = -last(1); y <= last(1); ++y) {
      for (int z = -last(2); z <= last(2); ++z) each(Vec3{1.0 * x, 1.0 * y, 1.0 * z});
    }
  }
}

void add_pairs(const System& system, const Box& box, double splitting, EwaldSum& sum) {
  const double cutoff = reach / splitting;
  const Vec3 edges = box.edges();
  for_each_cell({cutoff / edges.x + 0.5, cutoff / edges.y + 0.5, cutoff / edges.z + 0.5}, [&](Vec3 cell) {
    for (SiteIndex i = 0; i < system.size(); ++i) {
      for (SiteIndex j = 0; j < system.size(); ++j) {
        const Vec3 apart = box.nearest_image(system.positions[i] - system.positions[j]) + times(cell, edges);
        const double r = norm(apart);
        if (r == 0 || r > cutoff) continue;
        const double product = system.charge_of(i) * system.charge_of(j);
        const double potential = std::erfc(splitting * r) / r;
        const double bell = 2 * splitting / std::sqrt(pi) * std::exp(-splitting * splitting * r * r);
        sum.energy += product * potential / 2;
        sum.forces[i] += product * (potential + bell) / (r * r) * apart;
      }
    }
  });
}

void add_waves(const System& system, const Box& box, double splitting, EwaldSum& sum) {
  const Vec3 edges = box.edges();
  std::vector<std::complex<double>> terms(system.size());
  for_each_cell(reach * splitting / pi * edges, [&](Vec3 cell) {
    const Vec3 wave = 2 * pi * Vec3{cell.x / edges.x, cell.y / edges.y, cell.z / edges.z};
    // One of each two opposite waves stands for both.
    if (std::tie(cell.x, cell.y, cell.z) <= std::tuple(0, 0, 0) || norm(wave) > 2 * reach * splitting) return;
    std::complex<double> total;
    for (SiteIndex i = 0; i < system.size(); ++i)
      total += terms[i] = system.charge_of(i) * std::polar(1.0, dot(wave, system.positions[i]));
    const double weight = 4 * pi / box.volume() * std::exp(-norm2(wave) / (4 * splitting * splitting)) / norm2(wave);
    sum.energy += weight * std::norm(total);
    for (SiteIndex i = 0; i < system.size(); ++i)
      sum.forces[i] += 2 * weight * (terms[i] * std::conj(total)).imag() * wave;
  });
}

}  // namespace

EwaldSum ewald_sum(const System& system) {
  Box box = system.box;
  const bool is_slab = box.is_open(2);
  if (is_slab) {
    Bounds sites;
    for (const Vec3 position : system.positions) sites.include(position);
    box.hi.z = box.lo.z + sites.edges().z + 4 * std::max(box.edges().x, box.edges().y);
    box.periodic[2] = true;
  }
  const double splitting = reach / (0.49 * std::min(box.edges().x, box.edges().y));
  EwaldSum sum{0, std::vector<Vec3>(system.size())};
  add_pairs(system, box, splitting, sum);
  add_waves(system, box, splitting, sum);

  double net = 0;
  double dipole = 0;
  double second_moment = 0;
  for (SiteIndex i = 0; i < system.size(); ++i) {
    const double charge = system.charge_of(i);
    net += charge;
    dipole += charge * system.positions[i].z;
    second_moment += charge * system.positions[i].z * system.positions[i].z;
    sum.energy -= splitting / std::sqrt(pi) * charge * charge;
  }
  sum.energy -= pi * net * net / (2 * box.volume() * splitting * splitting);
  if (is_slab) {
    const double height = box.edges().z;
    sum.energy += 2 * pi / box.volume() * (dipole * dipole - net * second_moment - net * net * height * height / 12);
    for (SiteIndex i = 0; i < system.size(); ++i)
      sum.forces[i].z -= 4 * pi / box.volume() * system.charge_of(i) * (dipole - net * system.positions[i].z);
  }
  sum.energy *= system.units.coulomb();
  for (Vec3& force : sum.forces) force = system.units.coulomb() * force;
  return sum;
}

}  // namespace cetane::test
