#include "framework/files/metal_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::detail {

void require_metal_units(const Units& units) {
  if (units.reduced()) throw InputError("the potentials of metals are in eV and Å; use the units `metal` or `real`");
}

void require_sound(const MetalTables& tables) {
  if (tables.elements.empty()) throw InputError("the metals' tables have no element; give at least one");
  Problems problems;
  const auto is_positive = [](double value) { return value > 0 && std::isfinite(value); };
  if (!is_positive(tables.density_step) || !is_positive(tables.distance_step) || !is_positive(tables.cutoff)) {
    problems.add(fmt::format("the metals' steps are {} and {}, and their cutoff is {}; give each above zero",
                             tables.density_step, tables.distance_step, tables.cutoff));
  }
  const MetalTables::Element& first = tables.elements[0];
  const auto has_size = [](const std::vector<double>& values, std::size_t size) {
    return values.size() == size && size >= least_metal_table &&
           std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
  };
  const auto fits = [&](const std::vector<double>& values) {
    return !first.pairs.empty() && has_size(values, first.pairs[0].size());
  };
  for (std::size_t a = 0; a < tables.elements.size(); ++a) {
    const MetalTables::Element& element = tables.elements[a];
    const std::string name = shown(element.name);
    if (element.name.empty() || element.name.find_first_of(" \t\r\n\f\v#,") != std::string::npos)
      problems.add(fmt::format("the metal {} needs a name of one word", name));
    if (!is_positive(element.mass))
      problems.add(fmt::format("the metal {} has the mass {}; give one above zero", name, element.mass));
    if (element.densities.size() != tables.elements.size() || element.pairs.size() != a + 1) {
      problems.add(fmt::format("the metal {} has {} densities and {} pair energies; give {} and {}", name,
                               element.densities.size(), element.pairs.size(), tables.elements.size(), a + 1));
    } else if (!has_size(element.embedding, first.embedding.size()) || !std::ranges::all_of(element.densities, fits) ||
               !std::ranges::all_of(element.pairs, fits)) {
      problems.add(fmt::format("the tables of the metal {} need finite values, as many as the others and at least {}",
                               name, least_metal_table));
    }
  }
  problems.raise();
}

}  // namespace cetane::detail
