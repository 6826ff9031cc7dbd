#include "apps/cetane/import/forces_text.hpp"

#include <fmt/format.h>

#include "cetane/errors.hpp"

namespace cetane::app {
namespace {

constexpr std::size_t most_pair_rules = 12;
constexpr std::size_t most_term_types = 4;
constexpr std::size_t longest_table = 105;  ///< in characters, to stay on one line

template <class Type>
bool have_one_style(const std::vector<Type>& types) {
  return std::ranges::all_of(types, [&](const Type& type) { return type.form().style == types[0].form().style; });
}

/// A run file has one style for each kind of term, and a data file one for each type.
template <class Type>
std::vector<Type> if_long(const std::vector<Type>& types) {
  return types.size() > most_term_types || !have_one_style(types) ? types : std::vector<Type>();
}

/// The coefficients of the types that are new or differ, and their style if that is new. `others` are further keys.
template <class Type>
void add_terms(const std::string& kind, const std::vector<Type>& before, const std::vector<Type>& after,
               TomlKeys others, TomlKeys& keys) {
  TomlKeys coefficients;
  bool is_restyled = false;
  for (std::size_t type = 0; type < after.size(); ++type) {
    if (type < before.size() && before[type].form() == after[type].form()) continue;
    std::vector<std::string> numbers;
    for (const double value : after[type].form().coefficients) numbers.push_back(toml_number(value));
    coefficients.add(std::to_string(type + 1), toml_list(numbers));
    is_restyled = is_restyled || type >= before.size() || before[type].form().style != after[type].form().style;
  }
  if (is_restyled && !have_one_style(after))
    throw InputError(fmt::format("some {} change their style and others have another; give all the same", kind));
  if (is_restyled) others.add("style", toml_word(after[0].form().style));
  const TomlKeys all = TomlKeys(others).add_if(!coefficients.empty(), "coefficients", coefficients.in_braces());
  if (all.in_braces().size() <= longest_table) {
    keys.add_if(!all.empty(), kind, all.in_braces());
    return;
  }
  for (const TomlKeys::Entry& entry : others.entries()) keys.add(kind + "." + entry.key, entry.value);
  for (const TomlKeys::Entry& entry : coefficients.entries())
    keys.add(kind + ".coefficients." + entry.key, entry.value);
}

void add_settings(const ForceField& before, const ForceField& after, TomlKeys& keys) {
  keys.add_if(after.cutoff != before.cutoff, "cutoff", toml_number(after.cutoff))
      .add_if(after.truncation != before.truncation, "truncation",
              toml_word(truncation_names[static_cast<std::size_t>(after.truncation)]),
              after.truncation == Truncation::none ? "the energy is not shifted to zero at the cutoff" : "")
      .add_if(after.spline_start != before.spline_start, "spline_start", toml_number(after.spline_start))
      .add_if(after.tail != before.tail, "tail", after.tail ? "true" : "false", "the long-range correction")
      .add_if(after.mixing != before.mixing, "mixing",
              toml_word(after.mixing == Mixing::geometric ? "geometric" : "lorentz-berthelot"))
      .add_if(after.special != before.special, "special",
              toml_vector({after.special[0], after.special[1], after.special[2]}), "weights of 1-2, 1-3 and 1-4 pairs");
}

void add_terms(const System& system, const ForceField& before, const ForceField& after, TomlKeys& keys) {
  const TomlKeys rigid =
      TomlKeys().add_if(after.rigid_bonds != before.rigid_bonds, "rigid", after.rigid_bonds ? "true" : "false");
  if (!system.bonds.empty()) add_terms("bonds", before.bonds, after.bonds, rigid, keys);
  if (!system.angles.empty()) add_terms("angles", before.angles, after.angles, {}, keys);
  if (!system.torsions.empty()) add_terms("torsions", before.torsions, after.torsions, {}, keys);
}

std::string wall_table(const Wall::Parameters& wall, const KindNames& names) {
  const bool has_force = wall.style != Wall::Style::reflect;
  return TomlKeys()
      .add("side", toml_word(fmt::format("{}{}", "xyz"[wall.axis], wall.upper ? "hi" : "lo")))
      .add("position", toml_number(wall.position))
      .add("style", toml_word(Wall::style_names[static_cast<std::size_t>(wall.style)]))
      .add_if(has_force, "epsilon", toml_number(wall.epsilon))
      .add_if(has_force && wall.style != Wall::Style::harmonic, "sigma", toml_number(wall.sigma))
      .add_if(has_force, "cutoff", toml_number(wall.cutoff))
      .add_if(!wall.types.empty(), "types", names.list(wall.types))
      .in_braces();
}

std::string tip_table(const Tip& tip) {
  const bool moves = tip.velocity != Vec3{};
  return TomlKeys()
      .add("centre", toml_vector(tip.centre))
      .add("radius", toml_number(tip.radius))
      .add("stiffness", toml_number(tip.stiffness))
      .add_if(moves, "velocity", toml_vector(tip.velocity))
      .add_if(moves && tip.start_time != 0, "start", toml_number(tip.start_time))
      .add_if(moves && std::isfinite(tip.stop_time), "stop", toml_number(tip.stop_time))
      .in_braces();
}

std::string tether_table(const Tethers::Parameters& tethers, const KindNames& names) {
  return TomlKeys()
      .add("types", names.list(tethers.types))
      .add("stiffness", toml_number(tethers.stiffness))
      .add_axes(tethers.axes)
      .in_braces();
}

void require_anchors_at_sites(const Tethers& tethers, const System& system) {
  const std::vector<Vec3>& anchors = tethers.parameters().anchors;
  for (SiteIndex site = 0; site < std::min(anchors.size(), system.size()); ++site) {
    const double stretch = norm(system.box.nearest_image(anchors[site] - system.positions[site]));
    if (!tethers.ties(system.kind_of(site)) || stretch <= 1e-9 * norm(system.box.edges())) continue;
    throw InputError(fmt::format(
        "site {} is tied to a point {:.4g} away, and a run file ties sites to where they start; start it there",
        system.sites[site].id, stretch));
  }
}

}  // namespace

ForceField without_repetition(ForceField forces) {
  const auto drop_common_cutoff = [&](PairRule& rule) {
    if (rule.cutoff == forces.cutoff) rule.cutoff.reset();
  };
  for (auto& [types, rule] : forces.pairs) drop_common_cutoff(rule);
  for (GroupPairRule& entry : forces.group_pairs) drop_common_cutoff(entry.rule);
  ForceField alike = forces;
  std::erase_if(alike.pairs, [](const auto& entry) { return entry.first.first != entry.first.second; });
  std::erase_if(forces.pairs, [&](const auto& entry) {
    const std::optional<PairRule> mixed = alike.pair(entry.first.first, entry.first.second);
    return entry.first.first != entry.first.second && mixed &&
           mixed->potential.lennard_jones() == entry.second.potential.lennard_jones() &&
           mixed->cutoff == entry.second.cutoff.value_or(forces.cutoff);
  });
  return forces;
}

ForceField long_lists_of(const ForceField& forces) {
  ForceField lists;
  lists.mixing = forces.mixing;
  lists.pairs = forces.pairs;
  std::erase_if(lists.pairs, [](const auto& entry) { return !entry.second.potential.lennard_jones(); });
  if (lists.pairs.size() <= most_pair_rules) lists.pairs.clear();
  lists.bonds = if_long(forces.bonds);
  lists.angles = if_long(forces.angles);
  lists.torsions = if_long(forces.torsions);
  return lists;
}

std::string ForcesText::table_file(const Form& form) {
  std::string text = "distance,energy\n";
  for (std::size_t k = 0; k < form.coefficients.size(); k += 2)
    text += fmt::format("{},{}\n", form.coefficients[k], form.coefficients[k + 1]);
  const auto same = std::ranges::find_if(tables_, [&](const auto& table) { return table.second == text; });
  return same != tables_.end() ? same->first
                               : tables_.emplace(fmt::format("pair-{}.csv", tables_.size() + 1), text).first->first;
}

std::string ForcesText::pair_rule(int a, int b, const PairRule& rule) {
  static const std::map<std::string, std::vector<std::string>> coefficient_names{
      {"lj", {"epsilon", "sigma"}},
      {"morse", {"depth", "alpha", "r0"}},
      {"mie", {"epsilon", "sigma", "n", "m"}},
      {"soft", {"height", "range"}},
      {"table", {}}};
  const Form* const form = rule.potential.form();
  if (form == nullptr || !coefficient_names.contains(form->style))
    throw InputError("a pair potential has no form that a run file can hold");
  TomlKeys keys;
  keys.add("types", names_.list({a, b}));
  // A type's rule with itself stays Lennard-Jones, since others mix from it.
  if (form->style == "lj" && form->coefficients[0] == 0 && (a != b || is_group(a)))
    return keys.add("style", toml_word("none")).in_braces();
  keys.add_if(form->style != "lj", "style", toml_word(form->style));
  const std::vector<std::string>& names = coefficient_names.at(form->style);
  for (std::size_t k = 0; k < names.size(); ++k) keys.add(names[k], toml_number(form->coefficients[k]));
  if (form->style == "table") keys.add("file", toml_word(table_file(*form)));
  return keys.add_if(rule.cutoff.has_value(), "cutoff", toml_number(rule.cutoff.value_or(0))).in_braces();
}

std::vector<std::string> ForcesText::pair_rules(const ForceField& forces) {
  std::vector<std::string> rules;
  for (const auto& [types, rule] : forces.pairs) rules.push_back(pair_rule(types.first, types.second, rule));
  for (auto rule = forces.group_pairs.begin(); rule != forces.group_pairs.end(); ++rule) {
    const auto replaces_it = [&](const GroupPairRule& later) {
      return std::minmax(later.first, later.second) == std::minmax(rule->first, rule->second);
    };
    if (std::none_of(rule + 1, forces.group_pairs.end(), replaces_it))
      rules.push_back(pair_rule(rule->first, rule->second, rule->rule));
  }
  return rules;
}

std::map<std::string, std::vector<std::string>> ForcesText::external_forces(const ForceField& forces) const {
  std::map<std::string, std::vector<std::string>> tables{{"wall", {}}, {"tip", {}}, {"tether", {}}};
  for (const auto& force : forces.external) {
    if (const auto* wall = dynamic_cast<const Wall*>(force.get())) {
      tables["wall"].push_back(wall_table(wall->parameters(), names_));
    } else if (const auto* tip = dynamic_cast<const SphericalTip*>(force.get())) {
      tables["tip"].push_back(tip_table(tip->parameters()));
    } else if (const auto* tethers = dynamic_cast<const Tethers*>(force.get())) {
      require_anchors_at_sites(*tethers, system_);
      tables["tether"].push_back(tether_table(tethers->parameters(), names_));
    } else {
      throw InputError("an external force has no form that a run file can hold");
    }
  }
  return tables;
}

TomlKeys ForcesText::first(const ForceField& forces) {
  const ForceField in_data_file = long_lists_of(forces);
  ForceField rest = forces;
  std::erase_if(rest.pairs, [&](const auto& entry) { return in_data_file.pairs.contains(entry.first); });
  TomlKeys keys;
  add_settings({}, forces, keys);
  // Left unsaid, these weights would draw a warning.
  keys.add_if(forces.special == ForceField().special && std::ranges::any_of(forces.bonds, &BondType::is_fene),
              "special", toml_vector({}), "weights of 1-2, 1-3 and 1-4 pairs");
  keys.add_tables("pair", pair_rules(rest));
  add_terms(system_, in_data_file, forces, keys);
  for (const auto& [key, tables] : external_forces(forces)) keys.add_tables(key, tables);
  return keys;
}

TomlKeys ForcesText::changes(const ForceField& before, const ForceField& after) {
  TomlKeys keys;
  add_settings(before, after, keys);
  const auto replace = [&](const std::string& key, const std::vector<std::string>& old_tables,
                           const std::vector<std::string>& tables) {
    if (tables != old_tables) keys.add_tables(key, tables).add_if(tables.empty(), key, "[]");
  };
  replace("pair", pair_rules(before), pair_rules(after));
  add_terms(system_, before, after, keys);
  const auto old_tables = external_forces(before);
  for (const auto& [key, tables] : external_forces(after)) replace(key, old_tables.at(key), tables);
  return keys;
}

}  // namespace cetane::app
