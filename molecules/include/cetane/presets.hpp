// Force fields for chains, as tables. The built-in ones are the files in data/force-fields.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cetane/force_field.hpp"

namespace cetane {

struct SiteParameters {
  std::string name;
  double mass = 1;
  LennardJones pair;
  double volume = 0;            ///< that one takes up in the liquid
  double lattice_constant = 0;  ///< of a metal's fcc crystal
};

struct Preset {
  /// Throws an InputError that names the sites that there are.
  const SiteParameters& site(const std::string& name) const;
  bool has_site(const std::string& name) const;

  Units units = Units::real();
  std::vector<SiteParameters> sites;
  /// The settings, and at most one type of each bonded term. `tail` applies to a bulk only.
  ForceField forces;
};

std::vector<std::string> preset_names();

/// Reads tables, each a built-in name or a file in `folder`; later ones override earlier ones. Unless the units are
/// reduced, the Heinz metals come first.
Preset load_preset(const std::vector<std::string>& tables, const Units& units,
                   const std::filesystem::path& folder = {});

}  // namespace cetane
