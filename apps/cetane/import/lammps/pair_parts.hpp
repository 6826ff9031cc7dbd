// What each style in force makes of each pair of types.
#pragma once

#include "apps/cetane/import/lammps/pair_forms.hpp"

namespace cetane::app::lammps {

using TypePair = std::pair<int, int>;

/// What one style makes of one pair of types.
struct PairPart {
  const Style* style = nullptr;
  const CoefficientLine* line = nullptr;  ///< for a mixed pair, that of its first type
  std::vector<double> numbers{};
  double cutoff = 0, switch_start = 0;
  double last_strength = 0;  ///< `numbers[0]` as the run ends
  std::optional<PairRule> table{};
  std::optional<LennardJones> one_four{};
  double coulomb_cutoff = 0, coulomb_parameter = 0;

  const PairForm& form() const { return *pair_form(style->name); }
  /// Apart from charges and metals.
  bool acts() const;
};
using PairParts = std::map<TypePair, std::vector<PairPart>>;

/// For all pairs of the types in use. Reports those that lack coefficients.
PairParts pair_parts(Script& script, const std::vector<Adaptation>& adaptations);

// charges.cpp
Electrostatics electrostatics_of(Script& script, const PairParts& parts);

// metal_styles.cpp
/// Whether a metal's line, whose words follow the style's name, sets that pair.
bool sets_metal_pair(const Style& style, Arguments words, TypePair pair);
/// As in LAMMPS, the file's masses hold over those that were given before.
void take_metal_masses(Script& script, const CoefficientLine& line);
Metals metals_of(Script& script, const PairParts& parts);

}  // namespace cetane::app::lammps
