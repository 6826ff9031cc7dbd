// The styles and coefficients that a script has given. They are judged only when a run uses them.
#pragma once

#include "apps/cetane/import/lammps/atoms.hpp"

namespace cetane::app::lammps {

struct Script;

/// A `pair_coeff` or its like, or a row of the data file.
struct CoefficientLine {
  Origin origin;
  std::array<Range, 2> types;
  std::vector<std::string> words;
  bool keeps_cutoff = true;          ///< giving `pair_style` again sets all cutoffs to its own
  std::optional<double> strength{};  ///< if set, all that the line does: `fix adapt` has left this first coefficient
  bool scales = false;               ///< or this factor on it
};

/// One that is in force, alone or as a part of a hybrid.
struct Style {
  enum class Mixing { geometric, arithmetic, sixth_power };

  std::string name;
  std::vector<std::string> settings{};
  Mixing mixing = Mixing::geometric;
  bool shifts = false, has_tail = false;
};

/// Of pairs, bonds, angles, torsions or impropers.
struct Styles {
  Origin origin;
  std::string name;  ///< empty until the script gives one
  std::vector<Style> parts;
  std::vector<CoefficientLine> lines;  ///< a later one holds

  bool is_hybrid() const { return name.starts_with("hybrid"); }
  /// Takes the name of a part from the words, in a hybrid. Null for `none`.
  const Style* part_for(Arguments& arguments) const;
};

struct SpecialBonds {
  Origin origin;
  std::array<double, 3> weights{}, coulomb{};
  bool needs_angle = false, needs_dihedral = false;  ///< whether only the pairs that such a term lists are weighted
};

using SitePair = std::pair<SiteIndex, SiteIndex>;

/// The 1-4 pairs that `dihedral yes` leaves at full strength. Refuses `angle yes` where it leaves a pair out.
std::vector<SitePair> unweighted_pairs(Script& script);

/// A `kspace_style`, with its `kspace_modify`.
struct LongRange {
  Origin origin;
  std::string style;
  double accuracy = 0;
  std::optional<double> splitting{};
};

/// What `fix adapt` makes of the first coefficient of some pairs during one run.
struct Adaptation {
  Origin origin;
  std::string style;
  std::array<Range, 2> types;
  std::array<double, 2> values{};  ///< as the run begins and ends
  bool scales = false, resets = false;
};

/// The pair forces of one run, for all pairs of the types in use.
struct PairModel {
  std::map<std::pair<int, int>, PairRule> rules;  ///< each with its cutoff; pairs with no force have an ε of 0
  Truncation truncation = Truncation::none;
  Mixing mixing = Mixing::geometric;
  bool has_tail = false;
  double switch_start = 0;
  Electrostatics electrostatics{.method = Electrostatics::Method::none};
  Metals metals;                                         ///< whose pairs have no rule
  std::map<std::pair<int, int>, LennardJones> one_four;  ///< of the types that have a CHARMM style

  bool charges_act() const { return electrostatics.method != Electrostatics::Method::none; }
};

struct BondedModel {
  ForceField forces;                     ///< with the special weights
  std::vector<double> one_four_weights;  ///< of the pair at a torsion's ends, by its type; none if all are 0
  Origin torsion_origin;
  std::vector<SitePair> unweighted_pairs{};
  Origin special_origin{};

  bool lists_pairs() const { return !one_four_weights.empty() || !unweighted_pairs.empty(); }
};

bool exerts_nothing(const PairRule& rule);

/// Refuses the styles that Cetane lacks, which needs no sites.
void judge_pair_styles(Script& script);
void judge_bonded_styles(Script& script);

/// `strength` becomes the factor on the model's forces as the run begins and ends.
PairModel pair_model(Script& script, const std::vector<Adaptation>& adaptations, std::array<double, 2>& strength);
BondedModel bonded_model(Script& script);

/// From the words `FILE KEYWORD`.
Form read_term_table(Script& script, Arguments& arguments, TypeKind kind);
/// From the words `FILE KEYWORD [CUTOFF]`.
PairRule read_pair_table(Script& script, Arguments& arguments, const Origin& origin);

}  // namespace cetane::app::lammps
