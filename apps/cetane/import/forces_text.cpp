#include "apps/cetane/import/forces_text.hpp"

#include <fmt/format.h>

#include <set>

#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

constexpr std::size_t most_pair_rules = 12;
constexpr std::size_t most_term_types = 4;
constexpr std::size_t longest_table = 105;  ///< in characters, to stay on one line

template <class Type>
bool have_one_style(const std::vector<Type>& types) {
  return std::ranges::all_of(types, [&](const Type& type) { return type.form().style == types[0].form().style; });
}

template <class Type>
std::vector<Type> if_long(const std::vector<Type>& types) {
  return types.size() > most_term_types ? types : std::vector<Type>();
}

/// On one line if that is short.
void add_table(const std::string& kind, const TomlKeys& others, const TomlKeys& coefficients, TomlKeys& keys) {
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
      .add_if(
          is_switch(after.truncation) && (after.switch_start != before.switch_start || !is_switch(before.truncation)),
          "switch_start", toml_number(after.switch_start))
      .add_if(after.tail != before.tail, "tail", after.tail ? "true" : "false", "the long-range correction")
      .add_if(after.mixing != before.mixing, "mixing",
              toml_word(after.mixing == Mixing::geometric ? "geometric" : "lorentz-berthelot"))
      .add_if(after.special != before.special, "special",
              toml_vector({after.special[0], after.special[1], after.special[2]}), "weights of 1-2, 1-3 and 1-4 pairs");
}

std::string type_numbers(std::vector<int> types) {
  std::ranges::sort(types);
  for (int& type : types) ++type;
  return fmt::format("[{}]", fmt::join(types, ", "));
}

std::string rigid_bonds_value(const ForceField& forces) {
  return forces.rigid_bonds ? "true" : forces.has_constraints() ? type_numbers(forces.rigid_bond_types) : "false";
}

/// With the method come all of its own settings, since a run file's new method or accuracy takes back the old ones.
void add_coulomb(const Electrostatics& before, const Electrostatics& after, TomlKeys& keys) {
  TomlKeys table;
  const auto add_optional = [&](const char* key, const auto& old, const auto& value) {
    if (!value) {
      table.add_if(old.has_value(), key, toml_word("auto"));
    } else if constexpr (std::is_arithmetic_v<std::remove_cvref_t<decltype(*value)>>) {
      table.add(key, toml_number(*value));
    } else {
      std::vector<std::string> numbers(value->size());
      std::ranges::transform(*value, numbers.begin(), toml_number);
      table.add(key, toml_list(numbers));
    }
  };
  constexpr auto none = Electrostatics::Method::none;
  const bool keeps_own = before.method == after.method || before.method == none || after.method == none;
  const Electrostatics own = keeps_own ? before : Electrostatics();
  table.add("method", toml_word(Electrostatics::method_names[static_cast<std::size_t>(after.method)]))
      .add_if(after.accuracy != before.accuracy, "accuracy", toml_number(after.accuracy))
      .add_if(after.method == Electrostatics::Method::debye, "screening", toml_number(after.screening))
      .add_if(after.dielectric != before.dielectric, "dielectric", toml_number(after.dielectric))
      .add_if(after.shift != before.shift, "shift", after.shift ? "true" : "false");
  add_optional("cutoff", before.cutoff, after.cutoff);
  add_optional("special", before.special, after.special);
  add_optional("splitting", own.splitting, after.splitting);
  add_optional("mesh", own.mesh, after.mesh);
  add_optional("order", own.order, after.order);
  add_optional("slab", own.slab, after.slab);
  add_optional("outer_dielectric", own.outer_dielectric, after.outer_dielectric);
  add_table("coulomb", table, {}, keys);
}

void add_listed_pairs(const std::vector<ListedPairType>& before, const std::vector<ListedPairType>& after,
                      TomlKeys& keys) {
  if (before.size() != after.size()) throw InputError("the listed 1-4 pairs are no longer the same; keep them all");
  TomlKeys coefficients;
  for (std::size_t k = 0; k < after.size(); ++k) {
    coefficients.add_if(after[k] != before[k], std::to_string(k + 1),
                        toml_vector({after[k].epsilon, after[k].sigma, after[k].coulomb}));
  }
  add_table("listed_pairs", {}, coefficients, keys);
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
  lists.impropers = if_long(forces.impropers);
  lists.listed_pairs = forces.listed_pairs;
  return lists;
}

std::string ForcesText::file_of(const std::string& text, std::string_view stem, std::string_view ending) {
  const auto same = std::ranges::find_if(tables_, [&](const auto& table) { return table.second == text; });
  if (same != tables_.end()) return same->first;
  return tables_.emplace(fmt::format("{}-{}.{}", stem, tables_.size() + 1, ending), text).first->first;
}

std::string ForcesText::table_file(const Form& form, std::string_view kind) {
  std::string text = kind == "pair" || kind == "bonds" ? "distance,energy\n" : "degrees,energy\n";
  for (std::size_t k = 0; k < form.coefficients.size(); k += 2)
    text += fmt::format("{},{}\n", form.coefficients[k], form.coefficients[k + 1]);
  return toml_word(file_of(text, kind, "csv"));
}

template <class Type>
void ForcesText::add_terms(const std::string& kind, const std::vector<Type>& before, const std::vector<Type>& after,
                           TomlKeys others, TomlKeys& keys) {
  TomlKeys coefficients;
  bool is_restyled = false;
  const bool share_style = !after.empty() && have_one_style(after) && after[0].form().style != "table";
  for (std::size_t type = 0; type < after.size(); ++type) {
    const Form& form = after[type].form();
    if (type < before.size() && before[type].form() == form) continue;
    std::vector<std::string> items;
    if (!share_style) items.push_back(toml_word(form.style));
    if (form.style == "table") {
      items.push_back(table_file(form, kind));
    } else {
      std::ranges::transform(form.coefficients, std::back_inserter(items), toml_number);
    }
    coefficients.add(std::to_string(type + 1), toml_list(items));
    is_restyled = is_restyled || type >= before.size() || before[type].form().style != form.style;
  }
  if (is_restyled && share_style) others.add("style", toml_word(after[0].form().style));
  add_table(kind, others, coefficients, keys);
}

void ForcesText::add_all_terms(const ForceField& before, const ForceField& after, TomlKeys& keys) {
  const bool angles_change = !std::ranges::is_permutation(before.rigid_angle_types, after.rigid_angle_types);
  TomlKeys bonds;
  TomlKeys angles;
  bonds.add_if(rigid_bonds_value(after) != rigid_bonds_value(before), "rigid", rigid_bonds_value(after));
  angles.add_if(angles_change, "rigid", type_numbers(after.rigid_angle_types));
  if (!system_.bonds.empty()) add_terms("bonds", before.bonds, after.bonds, bonds, keys);
  if (!system_.angles.empty()) add_terms("angles", before.angles, after.angles, angles, keys);
  if (!system_.torsions.empty()) add_terms("torsions", before.torsions, after.torsions, {}, keys);
  if (!system_.impropers.empty()) add_terms("impropers", before.impropers, after.impropers, {}, keys);
  if (!system_.listed_pairs.empty()) add_listed_pairs(before.listed_pairs, after.listed_pairs, keys);
}

std::string ForcesText::metals_value(const Metals& metals) {
  if (!metals.tables || metals.element_of_type.empty()) return "[]";
  MetalTables tables = *metals.tables;
  std::set<std::string> taken;
  for (MetalTables::Element& element : tables.elements) {
    const std::string wanted = element.name = safe_word(element.name);
    for (int number = 2; !taken.insert(lower_case(element.name)).second; ++number)
      element.name = fmt::format("{}-{}", wanted, number);
  }
  TomlKeys elements;
  for (const auto& [type, element] : metals.element_of_type)
    elements.add(std::to_string(type + 1), toml_word(tables.elements.at(element).name));
  return TomlKeys()
      .add("style", toml_word("finnis-sinclair"))
      .add("file", toml_word(file_of(metals_text(tables, system_.units), "metals", "eam.fs")))
      .add("elements", elements.in_braces())
      .in_braces();
}

void ForcesText::add_potential(const PairPotential& potential, std::optional<double> cutoff, TomlKeys& keys) {
  static const std::map<std::string, std::vector<std::string>> coefficient_names{
      {"lj", {"epsilon", "sigma"}},
      {"morse", {"depth", "alpha", "r0"}},
      {"mie", {"epsilon", "sigma", "n", "m"}},
      {"soft", {"height", "range"}},
      {"lj/expand", {"epsilon", "sigma", "delta"}},
      {"buckingham", {"a", "rho", "c"}},
      {"table", {}},
      {"sum", {}}};
  const Form* const form = potential.form();
  if (form == nullptr || !coefficient_names.contains(form->style))
    throw InputError("a pair potential has no form that a run file can hold");
  keys.add_if(form->style != "lj", "style", toml_word(form->style));
  const std::vector<std::string>& names = coefficient_names.at(form->style);
  for (std::size_t k = 0; k < names.size(); ++k) keys.add(names[k], toml_number(form->coefficients[k]));
  if (form->style == "table") keys.add("file", table_file(*form, "pair"));
  std::vector<std::string> parts;
  for (const auto& [part, its_cutoff] : potential.parts()) {
    TomlKeys its_keys;
    add_potential(part, its_cutoff, its_keys);
    parts.push_back(its_keys.in_braces());
  }
  keys.add_if(!parts.empty(), "parts", toml_list(parts))
      .add_if(cutoff.has_value(), "cutoff", toml_number(cutoff.value_or(0)));
}

std::string ForcesText::pair_rule(int a, int b, const PairRule& rule) {
  TomlKeys keys;
  keys.add("types", names_.list({a, b}));
  // A type's rule with itself stays Lennard-Jones, since others mix from it.
  const auto& lj = rule.potential.lennard_jones();
  if (lj && lj->epsilon == 0 && (a != b || is_group(a))) return keys.add("style", toml_word("none")).in_braces();
  add_potential(rule.potential, rule.cutoff, keys);
  return keys.in_braces();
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
  if (system_.has_charges()) add_coulomb({}, forces.electrostatics, keys);
  if (const std::string metals = metals_value(forces.metals); metals != "[]") keys.add("metals", metals);
  add_all_terms(in_data_file, forces, keys);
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
  if (system_.has_charges() && after.electrostatics != before.electrostatics)
    add_coulomb(before.electrostatics, after.electrostatics, keys);
  if (const std::string metals = metals_value(after.metals); metals != metals_value(before.metals))
    keys.add("metals", metals);
  add_all_terms(before, after, keys);
  const auto old_tables = external_forces(before);
  for (const auto& [key, tables] : external_forces(after)) replace(key, old_tables.at(key), tables);
  return keys;
}

}  // namespace cetane::app
