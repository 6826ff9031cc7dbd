// One molecule of each kind, with its sites and bonded terms, before any is placed.
#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "cetane/builder.hpp"

namespace cetane::detail {

/// A tree of sites, counted from 0. Each term ends in its latest site.
struct Blueprint {
  std::string label;  ///< for messages, as the run file has it: "chains.0"
  std::vector<std::string> sites;
  std::vector<int> parents;                  ///< the earlier site that each is bonded to; the first has −1
  std::vector<std::vector<int>> neighbours;  ///< ascending, so a site's parent comes first
  bool is_alkane = false;                    ///< whether its sites were chosen from its bonds
  bool grafted = false;
  std::vector<Bond> bonds;  ///< of each site after the first to its parent
  std::vector<Angle> angles;
  std::vector<Torsion> torsions;
  std::vector<int> types;  ///< of the sites, in the system
};

inline bool is_grafted(const Recipe& recipe, const Chains& chains) {
  return chains.grafted || (recipe.kind == Recipe::Kind::brush && !chains.solvent);
}

/// With their sites named, and as yet no terms or types.
std::vector<Blueprint> draw_blueprints(const Recipe& recipe, std::vector<std::string>& notes);

/// Whoever asks for a slab of "C" is likely to be thinking of graphite, and not of an alkane's carbon. Throws an
/// InputError if one site would be both.
void check_material(const Recipe& recipe, const std::vector<Blueprint>& blueprints, std::vector<std::string>& notes);

/// Gives the blueprints their terms, and the setup's forces the types of those.
void add_terms(const Recipe& recipe, std::vector<Blueprint>& blueprints, Setup& setup);

/// What is called so, in any case, is that carbon of an alkane unless a table says otherwise. By count of bonds.
inline constexpr std::array<const char*, 5> carbon_names{"CH4", "CH3", "CH2", "CH", "C"};

/// Keeps the rules that hold over all the others: those of the latest table, and of them the most specific.
template <class Rule, class Specificity>
void keep_strongest(std::vector<const Rule*>& rules, Specificity specificity) {
  const auto strength = [&](const Rule* rule) { return std::pair(rule->table, specificity(*rule)); };
  std::pair strongest(-1, 0);
  for (const Rule* rule : rules) strongest = std::max(strongest, strength(rule));
  std::erase_if(rules, [&](const Rule* rule) { return strength(rule) < strongest; });
}

}  // namespace cetane::detail
