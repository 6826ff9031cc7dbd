// DYNAMO's three formats of embedded-atom tables, read as LAMMPS reads them.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>

#include "cetane/errors.hpp"
#include "cetane/metals.hpp"
#include "cetane/text.hpp"
#include "framework/files/metal_tables.hpp"
#include "framework/files/metal_text.hpp"

namespace cetane {
namespace {

using detail::least_metal_table;
using detail::MetalText;

struct MetalGrid {
  std::size_t densities = 0, distances = 0;
  double density_step = 0, distance_step = 0, cutoff = 0;
};

MetalGrid read_metal_grid(MetalText& text) {
  const std::string wanted = "the count and step of densities, the count and step of distances, and the cutoff";
  const std::vector<std::string> words = text.line(wanted);
  std::array<double, 5> values{};
  for (std::size_t k = 0; k < values.size(); ++k) {
    values[k] = k < words.size() ? parse_number(words[k]).value_or(0) : 0;
    const bool is_count = k == 0 || k == 2;
    if (!(values[k] > 0) || (is_count && (values[k] != std::floor(values[k]) || values[k] > 1e9)))
      text.fail_for_format("this line should give " + wanted + ", all above zero");
    if (is_count && values[k] <= least_metal_table)
      text.fail(fmt::format("a table of {} values is too short; give over {}", values[k], least_metal_table));
  }
  return {static_cast<std::size_t>(values[0]), static_cast<std::size_t>(values[2]), values[1], values[3], values[4]};
}

/// The atomic number and the mass. The lattice that follows them has no bearing on the forces.
std::pair<std::int64_t, double> read_metal_heading(MetalText& text, const std::string& element) {
  const std::string wanted = "the atomic number and the mass of " + element;
  const std::vector<std::string> words = text.line(wanted);
  const std::optional<std::int64_t> number = parse_integer(words[0]);
  const double mass = words.size() > 1 ? parse_number(words[1]).value_or(0) : 0;
  if (!number || !(mass > 0)) text.fail_for_format("this line should give " + wanted);
  return {*number, mass};
}

std::string symbol_of_atomic_number(std::int64_t number) {
  std::vector<std::string_view> symbols;
  split_words(
      "H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr Rb Sr Y Zr Nb "
      "Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au "
      "Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am",
      symbols);
  return number >= 1 && number <= std::ssize(symbols) ? std::string(symbols[number - 1]) : "";
}

struct Funcfl {
  std::string name;
  double mass = 0;
  MetalGrid grid;
  std::vector<double> embedding, charge, density;
};

Funcfl read_funcfl(MetalText& text, const Units& units) {
  Funcfl file;
  const auto [number, mass] = read_metal_heading(text, "the element");
  file.name = symbol_of_atomic_number(number);
  file.mass = mass;
  file.grid = read_metal_grid(text);
  file.embedding = text.table(file.grid.densities, "the embedding energy", text.energy_in(units));
  file.charge = text.table(file.grid.distances, "the effective charge", std::sqrt(text.energy_in(units)));
  file.density = text.table(file.grid.distances, "the density", 1);
  text.require_end(file.grid.distances);
  return file;
}

/// By the cubic through the four nearest values. Past its end, a table keeps its last value.
std::vector<double> regridded(const std::vector<double>& values, double old_step, double step, std::size_t count) {
  std::vector<double> result(count);
  for (std::size_t k = 0; k < count; ++k) {
    const double place = static_cast<double>(k) * step / old_step;
    const double second = std::clamp(std::floor(place), 1.0, static_cast<double>(values.size() - 3));
    const double t = std::min(place - second, 2.0);
    const double* const four = &values[static_cast<std::size_t>(second) - 1];
    result[k] = t * (t - 1) * ((t + 1) * four[3] - (t - 2) * four[0]) / 6 +
                (t + 1) * (t - 2) * ((t - 1) * four[1] - t * four[2]) / 2;
  }
  return result;
}

/// On the coarsest steps and over the longest ranges, less the last point, which LAMMPS drops even from a lone file.
MetalTables joined_funcfl(const std::vector<Funcfl>& files) {
  constexpr double hartree_bohr = 27.2 * 0.529;  // as rounded when the potentials were fitted
  MetalTables tables;
  double densest = 0;
  double farthest = 0;
  for (const Funcfl& file : files) {
    tables.density_step = std::max(tables.density_step, file.grid.density_step);
    tables.distance_step = std::max(tables.distance_step, file.grid.distance_step);
    tables.cutoff = std::max(tables.cutoff, file.grid.cutoff);
  }
  for (const Funcfl& file : files) {
    const MetalGrid& grid = file.grid;
    densest = std::max(densest, static_cast<double>(grid.densities - 1) * (grid.density_step / tables.density_step));
    farthest =
        std::max(farthest, static_cast<double>(grid.distances - 1) * (grid.distance_step / tables.distance_step));
  }
  std::vector<std::vector<double>> charges;
  for (const Funcfl& file : files) {
    const auto by_distance = [&](const std::vector<double>& values) {
      return regridded(values, file.grid.distance_step, tables.distance_step, std::llround(farthest));
    };
    MetalTables::Element& element = tables.elements.emplace_back();
    element.name = file.name;
    element.mass = file.mass;
    element.embedding = regridded(file.embedding, file.grid.density_step, tables.density_step, std::llround(densest));
    element.densities.assign(files.size(), by_distance(file.density));
    charges.push_back(by_distance(file.charge));
    for (std::vector<double> pair : charges) {
      for (std::size_t k = 0; k < pair.size(); ++k) pair[k] *= hartree_bohr * charges.back()[k];
      element.pairs.push_back(std::move(pair));
    }
  }
  return tables;
}

MetalTables read_setfl(MetalText& text, MetalFormat format, const Units& units) {
  const std::vector<std::string> names = text.line("the count of elements and their names");
  const std::size_t count = names.size() - 1;
  if (count == 0 || parse_integer(names[0]) != static_cast<std::int64_t>(count))
    text.fail_for_format("this line should give the count of elements, and as many names");
  const MetalGrid grid = read_metal_grid(text);
  MetalTables tables{grid.density_step, grid.distance_step, grid.cutoff, {}};
  for (std::size_t a = 0; a < count; ++a) {
    MetalTables::Element& element = tables.elements.emplace_back();
    element.name = names[a + 1];
    const std::string name = shown(element.name);
    element.mass = read_metal_heading(text, name).second;
    element.embedding = text.table(grid.densities, "the embedding energy of " + name, text.energy_in(units));
    for (std::size_t b = 0; b < (format == MetalFormat::setfl ? 1 : count); ++b)
      element.densities.push_back(text.table(grid.distances, "the density of " + name, 1));
  }
  for (std::size_t a = 0; a < count; ++a) {
    MetalTables::Element& element = tables.elements[a];
    for (std::size_t b = 0; b <= a; ++b) {
      const std::string what = fmt::format("the pair energy of {} and {}", shown(names[a + 1]), shown(names[b + 1]));
      element.pairs.push_back(text.table(grid.distances, what, text.energy_in(units)));
    }
  }
  text.require_end(grid.distances);
  for (MetalTables::Element& element : tables.elements)
    element.densities.resize(count, std::vector(element.densities[0]));
  return tables;
}

/// LAMMPS begins each table on a new line. Some programs run them together, and the file then falls short if read so.
template <class Read>
auto in_either_layout(MetalText& text, const Read& read) {
  try {
    return read();
  } catch (const InputError& error) {
    text.start_again_unbroken();
    try {
      return read();
    } catch (const InputError&) {
      throw InputError(error.problems());
    }
  }
}

MetalTables read_alloy_file(LineReader& reader, MetalFormat format, const Units& units) {
  MetalText text(reader, 3);
  return in_either_layout(text, [&] { return read_setfl(text, format, units); });
}

}  // namespace

MetalTables read_metals(const std::vector<std::filesystem::path>& files, MetalFormat format, const Units& units) {
  detail::require_metal_units(units);
  if (files.empty()) throw InputError("the metals have no file; name one");
  if (format != MetalFormat::funcfl) {
    if (files.size() > 1)
      throw InputError(files[1].string() + ": only `funcfl` takes several files; name one that holds all the elements");
    LineReader reader(files[0]);
    return read_alloy_file(reader, format, units);
  }
  std::vector<Funcfl> elements;
  for (const std::filesystem::path& path : files) {
    LineReader reader(path);
    MetalText text(reader, 1);
    Funcfl file = in_either_layout(text, [&] { return read_funcfl(text, units); });
    const auto is_taken = [&] {
      return file.name.empty() || std::ranges::count(elements, file.name, &Funcfl::name) > 0;
    };
    if (is_taken()) file.name = safe_word(path.stem().string());
    while (is_taken()) file.name += '+';
    elements.push_back(std::move(file));
  }
  return joined_funcfl(elements);
}

std::string metals_text(const MetalTables& tables, const Units& units) {
  detail::require_metal_units(units);
  detail::require_sound(tables);
  // In the run's own units, since a conversion there and back would change the last bits.
  std::string text = fmt::format("UNITS: {} COMMENT: embedded-atom tables, for pair_style eam/fs\n\n\n{}", units.name,
                                 tables.elements.size());
  const auto out = std::back_inserter(text);
  for (const MetalTables::Element& element : tables.elements) text += ' ' + element.name;
  const MetalTables::Element& first = tables.elements[0];
  fmt::format_to(out, "\n{} {} {} {} {}\n", first.embedding.size(), tables.density_step, first.pairs[0].size(),
                 tables.distance_step, tables.cutoff);
  const auto write = [&](const std::vector<double>& values) {
    for (std::size_t k = 0; k < values.size(); ++k)
      fmt::format_to(out, "{}{}", values[k], k % 5 == 4 || k + 1 == values.size() ? '\n' : ' ');
  };
  for (const MetalTables::Element& element : tables.elements) {
    fmt::format_to(out, "0 {} 0 none\n", element.mass);
    write(element.embedding);
    std::ranges::for_each(element.densities, write);
  }
  for (const MetalTables::Element& element : tables.elements) std::ranges::for_each(element.pairs, write);
  return text;
}

MetalTables metals_from_text(const std::string& text, const Units& units) {
  detail::require_metal_units(units);
  LineReader reader("the stored metals", text);
  return read_alloy_file(reader, MetalFormat::finnis_sinclair, units);
}

}  // namespace cetane
