// Force fields for chains, as tables. The built-in ones are the files in data/force-fields.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cetane/force_field.hpp"

namespace cetane {

struct SiteParameters {
  std::string name;
  double mass = 1;
  LennardJones pair;
  double volume = 0;            ///< that one adds to the liquid's
  double lattice_constant = 0;  ///< of a metal's fcc crystal
};

/// Of the rules that fit, the latest table's hold, and of those the one that says most. A tie is an error.
struct SiteRule {
  std::string site;
  std::string pattern;  ///< as in "[CH3][CH3]", whose first atom is the site
  int table = 0;
  std::string place{};  ///< for messages
};

/// A bond, angle or torsion by the types of its sites, forwards or backwards. They rank as `SiteRule`s do.
struct TermRule {
  std::vector<std::string> sites;  ///< two, three or four names, or "*" for any
  std::optional<Form> form;        ///< none: the force field lacks it, and to need it is an error
  int table = 0;
  std::string place{};
};

struct Preset {
  /// Throws an InputError that names the sites that there are.
  const SiteParameters& site(const std::string& name) const;
  bool has_site(const std::string& name) const;

  Units units = Units::real();
  std::vector<SiteParameters> sites;
  /// The settings, and each bonded term's general type: that of the rule that names no site. Change or clear one, and
  /// the change holds for all terms of its kind, over the rules. `tail` applies to a bulk only.
  ForceField forces;
  std::vector<SiteRule> site_rules{};
  std::vector<TermRule> term_rules{};
};

std::vector<std::string> preset_names();

/// Reads tables, each a built-in name or a file in `folder`; later ones override earlier ones. Unless the units are
/// reduced, the Heinz metals come first.
Preset load_preset(const std::vector<std::string>& tables, const Units& units,
                   const std::filesystem::path& folder = {});

}  // namespace cetane
