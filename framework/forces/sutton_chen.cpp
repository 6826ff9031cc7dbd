// Sutton and Chen's potential: a site has the energy ε (½ Σ (a/r)ⁿ − c √ρ), where ρ = Σ (a/r)ᵐ.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "cetane/text.hpp"
#include "framework/files/metal_tables.hpp"

namespace cetane {
namespace {

struct SuttonChen {
  std::string_view name;
  double mass, epsilon, c, m, n, a;  ///< in g/mol, eV and Å
};

/// As OpenMD's force field SuttonChen.frc lists them.
constexpr std::array<SuttonChen, 10> sutton_chen_metals{{{"Ni", 58.693, 0.015714, 39.755, 6, 9, 3.52},
                                                         {"Cu", 63.546, 0.012386, 39.755, 6, 9, 3.61},
                                                         {"Rh", 102.906, 0.0049371, 145.658, 6, 12, 3.80},
                                                         {"Pd", 106.42, 0.0041790, 108.526, 7, 12, 3.89},
                                                         {"Ag", 107.868, 0.0025415, 145.658, 6, 12, 4.09},
                                                         {"Ir", 192.217, 0.0024489, 337.831, 6, 14, 3.84},
                                                         {"Pt", 195.084, 0.019835, 34.428, 8, 10, 3.92},
                                                         {"Au", 196.967, 0.012896, 34.428, 8, 10, 4.08},
                                                         {"Pb", 207.2, 0.0055772, 45.882, 7, 10, 4.95},
                                                         {"Al", 26.982, 0.033307, 16.460, 6, 7, 4.05}}};

/// In lattice constants. The taper begins past the fourth shell of neighbours, and barely moves the lattice constant.
constexpr double taper_begins = 1.45, taper_ends = 1.8;
/// Closer in, a power goes on along its tangent, and so stays finite.
constexpr double innermost_power = 0.35;
/// About five times the density in the densest of the crystals.
constexpr double densest_embedding = 1000;
constexpr std::size_t embedding_points = 10001, distance_points = 2001;

/// x⁻ᵖ, which falls to zero with its slope and its curvature.
double tapered_power(double x, double power) {
  if (x < innermost_power) return maths::pow(innermost_power, -power) * (1 + power * (1 - x / innermost_power));
  const double t = std::clamp((x - taper_begins) / (taper_ends - taper_begins), 0.0, 1.0);
  return maths::pow(x, -power) * (1 - maths::cube(t) * (10 - 15 * t + 6 * t * t));
}

template <class Function>
std::vector<double> sampled_from_zero(std::size_t points, double step, Function function) {
  std::vector<double> values(points);
  for (std::size_t k = 0; k < points; ++k) values[k] = function(static_cast<double>(k) * step);
  return values;
}

const SuttonChen& sutton_chen_metal(const std::string& name) {
  const auto* const found = std::ranges::find(sutton_chen_metals, name, &SuttonChen::name);
  if (found != sutton_chen_metals.end()) return *found;
  std::string known;
  for (const SuttonChen& metal : sutton_chen_metals) known += fmt::format("{}, ", metal.name);
  throw InputError(
      fmt::format("Sutton and Chen's potential has no element {}; name one of {}or read a file", shown(name), known));
}

}  // namespace

MetalTables sutton_chen(const std::vector<std::string>& elements, const Units& units) {
  detail::require_metal_units(units);
  if (elements.empty()) throw InputError("Sutton and Chen's potential needs an element; name one, such as Au");
  MetalTables tables;
  std::vector<SuttonChen> metals;
  for (const std::string& name : elements) {
    metals.push_back(sutton_chen_metal(name));
    tables.cutoff = std::max(tables.cutoff, taper_ends * metals.back().a);
  }
  tables.density_step = densest_embedding / (embedding_points - 1);
  tables.distance_step = tables.cutoff / (distance_points - 1);
  const double volt = detail::electron_volt(units);
  for (const SuttonChen& one : metals) {
    MetalTables::Element& element = tables.elements.emplace_back();
    element.name = one.name;
    element.mass = one.mass;
    element.embedding = sampled_from_zero(embedding_points, tables.density_step,
                                          [&](double rho) { return -volt * one.epsilon * one.c * std::sqrt(rho); });
    // In an alloy, ε and a are geometric means, and the powers arithmetic ones.
    for (const SuttonChen& other : metals) {
      const double a = std::sqrt(one.a * other.a);
      const double epsilon = volt * std::sqrt(one.epsilon * other.epsilon);
      element.densities.push_back(sampled_from_zero(distance_points, tables.distance_step, [&](double r) {
        return tapered_power(r / a, (one.m + other.m) / 2);
      }));
      if (element.pairs.size() == tables.elements.size()) continue;
      element.pairs.push_back(sampled_from_zero(distance_points, tables.distance_step, [&](double r) {
        return r * epsilon * tapered_power(r / a, (one.n + other.n) / 2);
      }));
    }
  }
  return tables;
}

}  // namespace cetane
