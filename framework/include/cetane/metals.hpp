// Many-body metals, by the embedded-atom method.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "cetane/units.hpp"

namespace cetane {

/// A site of element a has the energy F_a(ρ) + ½ Σ φ_ab(r), where ρ = Σ ρ_ba(r) over its partners of elements b. Each
/// function is a table from 0 on, read through LAMMPS's cubics. All are in the run's units.
struct MetalTables {
  struct Element {
    std::string name;
    double mass = 0;
    std::vector<double> embedding;               ///< F
    std::vector<std::vector<double>> densities;  ///< that it gives to a site of each element
    std::vector<std::vector<double>> pairs;      ///< r φ, with each element up to itself
  };

  double density_step = 0, distance_step = 0, cutoff = 0;
  std::vector<Element> elements;
};

enum class MetalFormat { funcfl, setfl, finnis_sinclair };

/// One file, or for `funcfl` one for each element. Throws an InputError, also in reduced units.
MetalTables read_metals(const std::vector<std::filesystem::path>& files, MetalFormat format, const Units& units);
/// Sutton and Chen's potential for these elements, such as "Au", which needs no file.
MetalTables sutton_chen(const std::vector<std::string>& elements, const Units& units);
/// As a file of the format `finnis_sinclair`, which reads back to the same tables.
std::string metals_text(const MetalTables& tables, const Units& units);
MetalTables metals_from_text(const std::string& text, const Units& units);

/// Two sites of these types have no pair rule between them. Frozen ones count in the densities, and have an embedding
/// energy.
struct Metals {
  std::shared_ptr<const MetalTables> tables{};
  std::map<int, int> element_of_type{};

  bool has(int type) const { return element_of_type.contains(type); }
};

}  // namespace cetane
