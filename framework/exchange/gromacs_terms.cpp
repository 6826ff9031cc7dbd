#include "framework/exchange/gromacs_terms.hpp"

#include <fmt/format.h>

namespace cetane::detail {
namespace {

GromacsFunctions gromacs_function(int number, const std::vector<double>& parameters) {
  return {fmt::format("{} {:.12g}", number, fmt::join(parameters, " "))};
}

/// Of coefficients that come as K, n, φ₀.
GromacsFunctions periodic_functions(int number, std::span<const double> terms, const GromacsUnits& unit) {
  GromacsFunctions lines;
  for (std::size_t k = 0; k + 2 < terms.size(); k += 3)
    lines.push_back(gromacs_function(number, {terms[k + 2], terms[k] * unit.kilojoules, terms[k + 1]}).front());
  return lines;
}

}  // namespace

// GROMACS's harmonic terms include the ½.

GromacsFunctions gromacs_functions(const BondType& type, const GromacsUnits& unit) {
  const std::vector<double>& c = type.form().coefficients;
  const double stiffness = c[0] * unit.kilojoules / (unit.nm * unit.nm);
  switch (type.style()) {
    case BondType::Style::harmonic:
      return gromacs_function(1, {c[1] * unit.nm, 2 * stiffness});
    case BondType::Style::fene:
      return gromacs_function(7, {c[1] * unit.nm, stiffness});
    case BondType::Style::morse:
      return gromacs_function(3, {c[2] * unit.nm, c[0] * unit.kilojoules, c[1] / unit.nm});
    default:
      return {};
  }
}

GromacsFunctions gromacs_functions(const AngleType& type, const GromacsUnits& unit) {
  const std::vector<double>& c = type.form().coefficients;
  const double stiffness = 2 * c[0] * unit.kilojoules;
  switch (type.style()) {
    case AngleType::Style::harmonic:
      return gromacs_function(1, {c[1], stiffness});
    case AngleType::Style::cosine_squared:
      return gromacs_function(2, {c[1], stiffness});
    case AngleType::Style::charmm:
      return gromacs_function(5, {c[1], stiffness, c[3] * unit.nm, 2 * c[2] * unit.kilojoules / (unit.nm * unit.nm)});
    default:
      return {};
  }
}

GromacsFunctions gromacs_functions(const TorsionType& type, const GromacsUnits& unit) {
  constexpr std::size_t powers = 6;
  const Form& form = type.form();
  if (form.style == "fourier") return periodic_functions(9, std::span(form.coefficients).subspan(1), unit);
  if (form.style == "charmm") return periodic_functions(9, form.coefficients, unit);
  if (!type.is_polynomial() || type.polynomial().size() > powers) return {};
  // Ryckaert and Bellemans count from trans.
  std::vector<double> c = type.polynomial();
  c.resize(powers);
  for (std::size_t power = 0; power < powers; ++power) c[power] *= power % 2 == 0 ? unit.kilojoules : -unit.kilojoules;
  return gromacs_function(3, c);
}

GromacsFunctions gromacs_functions(const ImproperType& type, const GromacsUnits& unit, int sign) {
  const Form& form = type.form();
  const std::vector<double>& c = form.coefficients;
  if (form.style == "fourier") return periodic_functions(4, std::span(c).subspan(1), unit);
  if (form.style == "cvff") return periodic_functions(4, std::array{c[0], c[2], c[1] > 0 ? 0.0 : 180.0}, unit);
  return gromacs_function(2, {has_mirrored_wells(type) ? sign * c[1] : c[1], 2 * c[0] * unit.kilojoules});
}

bool has_mirrored_wells(const ImproperType& type) {
  const Form& form = type.form();
  return form.style == "harmonic" && form.coefficients[0] != 0 && form.coefficients[1] != 0 &&
         form.coefficients[1] != 180;
}

std::vector<int> improper_signs(const System& system, const ForceField& forces) {
  std::vector<int> signs(forces.impropers.size());
  std::vector<bool> seen(signs.size());
  for (const Improper& term : system.impropers) {
    const auto link = [&](int k) {
      return system.box.nearest_image(system.positions[term.sites[k + 1]] - system.positions[term.sites[k]]);
    };
    const int sign = dot(link(0), cross(link(1), link(2))) < 0 ? -1 : 1;
    signs[term.type] = !seen[term.type] || signs[term.type] == sign ? sign : 0;
    seen[term.type] = true;
  }
  return signs;
}

}  // namespace cetane::detail
