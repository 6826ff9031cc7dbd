#include "tests/support/reference.hpp"

#include <doctest/doctest.h>

#include <complex>
#include <numbers>

namespace cetane::test {
namespace {

constexpr double per_degree = std::numbers::pi / 180;

/// A table's spline is the library's, here and below. Other tests hold it against the function that it was made from.
double bond_energy(const BondType& type, double r) {
  const Form& form = type.form();
  const std::vector<double>& c = form.coefficients;
  if (form.style == "table") return type.energy(r);
  if (form.style == "morse") return c[0] * std::pow(1 - std::exp(-c[1] * (r - c[2])), 2);
  if (form.style == "harmonic") return c[0] * std::pow(r - c[1], 2);
  const double core =
      r < std::pow(2, 1.0 / 6) * c[3] ? 4 * c[2] * (std::pow(c[3] / r, 12) - std::pow(c[3] / r, 6)) + c[2] : 0;
  return core - c[0] * c[1] * c[1] / 2 * std::log(1 - std::pow(r / c[1], 2));
}

double angle_energy(const AngleType& type, double theta, double ends) {
  const Form& form = type.form();
  const std::vector<double>& c = form.coefficients;
  if (form.style == "table") return type.energy(std::cos(theta));
  if (form.style == "cosine") return c[0] * (1 + std::cos(theta));
  if (form.style == "cosine/squared") return c[0] * std::pow(std::cos(theta) - std::cos(c[1] * per_degree), 2);
  return c[0] * std::pow(theta - c[1] * per_degree, 2) + (form.style == "charmm" ? c[2] * std::pow(ends - c[3], 2) : 0);
}

double torsion_energy(const Form& form, double phi) {
  const std::vector<double>& c = form.coefficients;
  if (form.style == "charmm" || form.style == "fourier") {
    double sum = 0;
    for (std::size_t k = form.style == "fourier" ? 1 : 0; k + 2 < c.size(); k += 3)
      sum += c[k] * (1 + std::cos(c[k + 1] * phi - c[k + 2] * per_degree));
    return sum;
  }
  if (form.style == "harmonic" || form.style == "cvff") return c[0] * (1 + c[1] * std::cos(c[2] * phi));
  if (form.style == "opls") {
    return (c[0] * (1 + std::cos(phi)) + c[1] * (1 - std::cos(2 * phi)) + c[2] * (1 + std::cos(3 * phi)) +
            c[3] * (1 - std::cos(4 * phi))) /
           2;
  }
  const std::size_t first = form.style == "nharmonic" ? 1 : 0;
  double sum = 0;
  for (std::size_t n = first; n < c.size(); ++n) sum += c[n] * std::pow(std::cos(phi), n - first);
  return sum;
}

double improper_energy(const Form& form, double chi) {
  const std::vector<double>& c = form.coefficients;
  if (form.style == "harmonic") return c[0] * std::pow(std::abs(chi) - c[1] * per_degree, 2);
  if (form.style == "signed") return c[0] * std::pow(std::arg(std::polar(1.0, chi - c[1] * per_degree)), 2);
  return torsion_energy(form, chi);
}

double dihedral_angle(const std::array<Vec3, 4>& r) {
  const Vec3 axis = r[2] - r[1];
  const Vec3 far_normal = cross(axis, r[3] - r[2]);
  return std::atan2(norm(axis) * dot(r[1] - r[0], far_normal), dot(cross(r[1] - r[0], axis), far_normal));
}

/// Of two unit charges with a special weight, for the methods without a mesh.
double coulomb_energy(const Electrostatics& settings, double cutoff, double weight, double r) {
  using Method = Electrostatics::Method;
  if (settings.method == Method::reaction_field) {
    const double inner = settings.dielectric;
    const auto outer = settings.outer_dielectric;
    const double k = (outer ? (*outer - inner) / (2 * *outer + inner) : 0.5) / std::pow(cutoff, 3);
    return weight / r + k * r * r - 1 / cutoff - k * cutoff * cutoff;
  }
  if (settings.method == Method::damped_shifted) {
    const double alpha = settings.splitting.value();
    const double last = std::erfc(alpha * cutoff) / cutoff;
    const double last_force =
        (last + 2 * alpha * std::numbers::inv_sqrtpi * std::exp(-std::pow(alpha * cutoff, 2))) / cutoff;
    return (weight - std::erf(alpha * r)) / r - last + last_force * (r - cutoff);
  }
  const auto screened = [&](double at) { return std::exp(-settings.screening * at) / at; };
  return weight * (screened(r) - (settings.shift ? screened(cutoff) : 0));
}

/// Adds a term's energy, and its forces by central differences of fourth order.
template <std::size_t N, class Energy>
double add_term(const System& system, const std::array<SiteIndex, N>& sites, Reference& result, Energy energy) {
  std::array<Vec3, N> at{};
  for (std::size_t k = 1; k < N; ++k)
    at[k] = at[k - 1] + system.box.nearest_image(system.positions[sites[k]] - system.positions[sites[k - 1]]);
  // Short, since FENE has a kink, and a torsion bends sharply where three sites are nearly in line.
  constexpr double h = 2e-6;
  for (std::size_t k = 0; k < N; ++k) {
    Vec3 force;
    for (int axis = 0; axis < 3; ++axis) {
      const auto moved = [&](double by) {
        std::array<Vec3, N> there = at;
        there[k][axis] += by;
        return energy(there);
      };
      force[axis] = (8 * (moved(-h) - moved(h)) - (moved(-2 * h) - moved(2 * h))) / (12 * h);
    }
    result.forces[sites[k]] += force;
    for (std::size_t n = 0; n < 6; ++n) result.energies.virial[n] += outer(at[k], force)[n];
  }
  return energy(at);
}

/// Bonds on the shortest path from one site to each other, up to 3; 4 for all the rest.
std::vector<int> bonds_away(const System& system, SiteIndex from) {
  std::vector<int> away(system.size(), 4);
  away[from] = 0;
  for (int round = 0; round < 3; ++round) {
    for (const auto& [type, sites] : system.bonds) {
      away[sites[0]] = std::min(away[sites[0]], away[sites[1]] + 1);
      away[sites[1]] = std::min(away[sites[1]], away[sites[0]] + 1);
    }
  }
  return away;
}

void add_pairs(const Setup& setup, Reference& result) {
  const System& system = setup.system;
  std::map<std::pair<SiteKind, SiteKind>, PairRule> rules;
  for (SiteIndex i = 0; i < system.size(); ++i) {
    const std::vector<int> away = bonds_away(system, i);
    for (SiteIndex j = 0; j < i; ++j) {
      if (system.is_frozen(i) && system.is_frozen(j)) continue;
      const std::pair types(system.kind_of(i), system.kind_of(j));
      if (!rules.contains(types)) {
        const PairRule rule = setup.forces.pair_between(types.first, types.second).value();
        rules[types] = {
            truncated(rule.potential, setup.forces.tail ? Truncation::none : setup.forces.truncation, *rule.cutoff,
                      is_switch(setup.forces.truncation) ? setup.forces.switch_start / *rule.cutoff
                                                         : setup.forces.spline_start),
            rule.cutoff};
      }
      const auto& [potential, cutoff] = rules[types];
      const double weight = away[j] < 4 ? setup.forces.special[away[j] - 1] : 1;
      const Vec3 apart = system.box.nearest_image(system.positions[i] - system.positions[j]);
      if (std::abs(norm(apart) / *cutoff - 1) < 1e-6) result.at_cutoff += std::abs(potential.energy(norm2(apart)));
      if (weight == 0 || norm(apart) >= *cutoff) continue;
      const Vec3 force = -2 * weight * potential.slope(norm2(apart)) * apart;
      result.energies.pair += weight * potential.energy(norm2(apart));
      result.pair_size += std::abs(weight * potential.energy(norm2(apart)));
      result.forces[i] += force;
      result.forces[j] -= force;
      for (std::size_t n = 0; n < 6; ++n) result.energies.virial[n] += outer(apart, force)[n];
    }
  }
}

void add_charges(const Setup& setup, Reference& result) {
  const System& system = setup.system;
  const Electrostatics& settings = setup.forces.electrostatics;
  const double cutoff = settings.cutoff.value_or(setup.forces.cutoff);
  const double strength = system.units.coulomb() / settings.dielectric;
  for (SiteIndex i = 0; i < system.size(); ++i) {
    const double charge = strength * system.charge_of(i);
    // A site is its own excluded partner, by half.
    result.energies.coulomb += charge * system.charge_of(i) * coulomb_energy(settings, cutoff, 0, 1e-30) / 2;
    const std::vector<int> away = bonds_away(system, i);
    for (SiteIndex j = 0; j < i; ++j) {
      if (norm(system.box.nearest_image(system.positions[i] - system.positions[j])) >= cutoff) continue;
      const double weight = away[j] < 4 ? setup.forces.coulomb_special()[away[j] - 1] : 1;
      result.energies.coulomb += add_term(system, std::array{i, j}, result, [&](const auto& r) {
        return charge * system.charge_of(j) * coulomb_energy(settings, cutoff, weight, norm(r[1] - r[0]));
      });
    }
  }
}

void add_listed_pairs(const Setup& setup, Reference& result) {
  const System& system = setup.system;
  for (const ListedPair& pair : system.listed_pairs) {
    const ListedPairType& type = setup.forces.listed_pairs[pair.type];
    const auto [a, b] = pair.sites;
    const double epsilon = system.is_frozen(a) && system.is_frozen(b) ? 0 : type.epsilon;
    result.energies.pair += add_term(system, pair.sites, result, [&](const auto& r) {
      const double s6 = std::pow(type.sigma / norm(r[1] - r[0]), 6);
      return 4 * epsilon * (s6 * s6 - s6);
    });
    if (!setup.forces.charges_act(system)) continue;
    const double strength = type.coulomb * system.charge_of(a) * system.charge_of(b) * system.units.coulomb() /
                            setup.forces.electrostatics.dielectric;
    result.energies.coulomb +=
        add_term(system, pair.sites, result, [&](const auto& r) { return strength / norm(r[1] - r[0]); });
  }
}

}  // namespace

Reference reference_pairs(const Setup& setup) {
  Reference result{{}, std::vector<Vec3>(setup.system.size())};
  add_pairs(setup, result);
  add_listed_pairs(setup, result);
  return result;
}

Reference reference(const Setup& setup) {
  const System& system = setup.system;
  const ForceField& forces = setup.forces;
  Reference result = reference_pairs(setup);
  if (forces.charges_act(system) && forces.electrostatics.method != Electrostatics::Method::mesh)
    add_charges(setup, result);
  for (const Bond& bond : system.bonds) {
    if (forces.is_rigid_bond(bond.type)) continue;
    result.energies.bond += add_term(system, bond.sites, result, [&](const auto& r) {
      return bond_energy(forces.bonds[bond.type], norm(r[1] - r[0]));
    });
  }
  for (const Angle& angle : system.angles) {
    if (forces.is_rigid_angle(angle.type)) continue;
    result.energies.angle += add_term(system, angle.sites, result, [&](const auto& r) {
      return angle_energy(forces.angles[angle.type],
                          std::atan2(norm(cross(r[0] - r[1], r[2] - r[1])), dot(r[0] - r[1], r[2] - r[1])),
                          norm(r[2] - r[0]));
    });
  }
  for (const Torsion& torsion : system.torsions) {
    result.energies.torsion += add_term(system, torsion.sites, result, [&](const auto& r) {
      const TorsionType& type = forces.torsions[torsion.type];
      const double phi = dihedral_angle(r);
      return type.is_table() ? type.energy_at(std::cos(phi), std::sin(phi)) : torsion_energy(type.form(), phi);
    });
  }
  for (const Improper& improper : system.impropers) {
    result.energies.improper += add_term(system, improper.sites, result, [&](const auto& r) {
      return improper_energy(forces.impropers[improper.type].form(), dihedral_angle(r));
    });
  }
  for (const auto& external : forces.external) {
    for (SiteIndex i = 0; i < system.size(); ++i) {
      if (system.is_frozen(i)) continue;
      const auto [energy, force] =
          external->on({system.positions[i], i, system.sites[i].type, system.type_of(i).mass, system.kind_of(i).groups},
                       system.box, 0);
      result.energies.external += energy;
      result.forces[i] += force;
    }
  }
  return result;
}

void check_against_reference(const Setup& setup, const EngineSettings& engine) {
  const Reference wanted = reference(setup);
  const Energies& e = wanted.energies;
  const double scale = std::abs(e.pair) + std::abs(e.bond) + std::abs(e.angle) + std::abs(e.torsion) +
                       std::abs(e.external) + std::abs(e.improper) + std::abs(e.coulomb);
  REQUIRE(scale > 0);
  for (const Precision precision : {Precision::mixed, Precision::full}) {
    CAPTURE(precision);
    const bool full = precision == Precision::full;
    Simulation simulation(setup.system, setup.forces, {.precision = precision, .engine = engine});
    const Energies got = simulation.energies();
    CHECK(std::hypot(got.pair - e.pair,
                     std::hypot(got.bond - e.bond, got.improper - e.improper, got.coulomb - e.coulomb),
                     std::hypot(got.angle - e.angle, got.torsion - e.torsion, got.wall + got.external - e.external)) <
          (full ? 1e-8 : 1e-5) * scale);
    for (std::size_t n = 0; n < 6; ++n)
      CHECK(std::abs(got.virial[n] - e.virial[n]) < (full ? 1e-7 : 1e-4) * (scale + std::abs(trace(e.virial))));
    const std::vector<Vec3> forces = simulation.forces();
    double error2 = 0;
    double size2 = 0;
    for (std::size_t i = 0; i < forces.size(); ++i) {
      error2 += norm2(forces[i] - wanted.forces[i]);
      size2 += norm2(wanted.forces[i]);
    }
    CHECK(std::sqrt(error2 / size2) < (full ? 1e-7 : 3e-5));
  }
}

}  // namespace cetane::test
