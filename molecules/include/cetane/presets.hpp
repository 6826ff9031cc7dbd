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
  double charge = 0;            ///< beside what its bonds give it
  std::string site_class{};     ///< a name that it shares with others, for terms and the charges of bonds
};

/// Of the rules that fit, the latest table's hold, and of those the one that says most. A tie is an error.
struct SiteRule {
  std::string site;     ///< "missing" where the force field has none, though a wider pattern would fit
  std::string pattern;  ///< as in "[CH3][CH3]", whose first atom is the site
  int table = 0;
  std::string place{};  ///< for messages
};

/// A bond, angle or torsion by the types or classes of its sites, forwards or backwards. They rank as `SiteRule`s do.
struct TermRule {
  std::vector<std::string> sites;  ///< two, three or four names, or "*" for any
  std::optional<Form> form;        ///< none: the force field lacks it, and to need it is an error
  int table = 0;
  std::string place{};
};

/// Each bond between two such sites moves a charge from the second to the first, so no molecule gains any.
struct ChargeRule {
  std::vector<std::string> sites;
  double charge = 0;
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
  /// For sites with three bonds. The centre is the third, and its neighbours fit in any order.
  std::vector<TermRule> improper_rules{};
  std::vector<ChargeRule> charge_rules{};
  bool has_all_hydrogens = false;  ///< as sites; else those on a carbon are part of it
  bool holds_water = false;        ///< rigid, with its angle
};

std::vector<std::string> preset_names();

/// Reads tables, each a built-in name or a file in `folder`; later ones override earlier ones. Unless the units are
/// reduced, the Heinz metals come first.
Preset load_preset(const std::vector<std::string>& tables, const Units& units,
                   const std::filesystem::path& folder = {});

}  // namespace cetane
