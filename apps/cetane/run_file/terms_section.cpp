// The keys of [forces] for bonds, angles, torsions, impropers and listed pairs.
#include <fmt/format.h>

#include "apps/cetane/run_file/force_parts.hpp"
#include "apps/cetane/run_file/functions.hpp"
#include "cetane/constraints.hpp"

namespace cetane::app {
namespace {

/// After the word "table": a file, and if that is LAMMPS's, its section.
std::vector<double> read_term_table(const Field& entry, const std::filesystem::path& folder, const Units& units) {
  const std::vector<Field> items = entry.items();
  std::vector<double> numbers;
  if (items.size() < 2 || items.size() > 3 || !std::ranges::all_of(items, &Field::is_text)) {
    entry.complain(R"(give ["table", FILE], or for a file of LAMMPS's ["table", FILE, SECTION])");
    return numbers;
  }
  entry.attempt([&] {
    const std::filesystem::path file = folder / items[1].text().value_or("");
    const TablePoints points =
        items.size() == 2 ? read_plain_table(file) : read_table_section(file, items[2].text().value_or(""), units);
    for (std::size_t k = 0; k < points.places.size(); ++k)
      numbers.insert(numbers.end(), {points.places[k], points.energies[k]});
  });
  return numbers;
}

ReadOptions::Terms read_kind_of_terms(const Field& forces, const std::string& kind,
                                      const std::vector<std::string_view>& styles, const std::filesystem::path& folder,
                                      const Units& units) {
  const Field terms = forces[kind];
  ReadOptions::Terms options;
  if (const auto style = terms["style"].choice(styles)) options.style = styles[*style];
  for (const auto& [type, field] : by_type_number(terms["coefficients"], max_term_types)) {
    if (field.is_function() || field.is_table()) {
      options.own_styles[type] = "table";
      options.coefficients[type] = read_term_function(field, kind);
      continue;
    }
    const std::vector<Field> items = field.items();
    const bool names_style = !items.empty() && items[0].is_text();
    const auto style = names_style ? items[0].choice(styles) : std::nullopt;
    if (names_style && !style) continue;
    if (style) options.own_styles[type] = styles[*style];
    std::vector<double>& numbers = options.coefficients[type];
    if (style && styles[*style] == "table") {
      numbers = read_term_table(field, folder, units);
      continue;
    }
    for (const Field& item : std::span(items).subspan(names_style ? 1 : 0))
      numbers.push_back(item.number().value_or(0));
  }
  return options;
}

template <class Type>
void change_kind_of_terms(const Field& field, const ReadOptions::Terms& given, std::vector<Type>& types) {
  if (!given.coefficients.empty() && given.coefficients.rbegin()->first >= std::ssize(types))
    return field["coefficients"].complain(fmt::format("the system has only {} types of these terms", types.size()));
  for (int type = 0; type < std::ssize(types); ++type) {
    const std::string style = given.style_of(type).empty() ? types[type].form().style : given.style_of(type);
    if (given.coefficients.contains(type)) {
      field.attempt([&] { types[type] = Type({style, given.coefficients.at(type)}); });
    } else if (style != types[type].form().style) {
      field.complain(fmt::format("type {} changes its style, and needs new `coefficients`", type + 1));
    }
  }
}

/// What a key `rigid` chooses.
struct RigidChoice {
  bool all = false, by_name = false;
  std::vector<int> types{};
};

/// There are `count` types. If that is 0, the key has nothing to act on.
RigidChoice read_rigid_choice(const Field& rigid, std::string_view name, std::size_t count) {
  if (rigid.is_text()) return {.by_name = rigid.choice(std::array{name}).has_value()};
  if (!rigid.is_list()) return {.all = rigid.flag().value_or(false)};
  std::set<int> types;
  for (const Field& item : rigid.items()) {
    const auto number = item.integer(1, static_cast<std::int64_t>(count > 0 ? count : max_term_types));
    if (number && count > 0) types.insert(static_cast<int>(*number) - 1);
  }
  return {.types = {types.begin(), types.end()}};
}

}  // namespace

void read_terms(const Field& forces, const std::filesystem::path& folder, ReadOptions& options) {
  options.bonds = read_kind_of_terms(forces, "bonds", BondType::styles(), folder, options.units);
  options.angles = read_kind_of_terms(forces, "angles", AngleType::styles(), folder, options.units);
  options.torsions = read_kind_of_terms(forces, "torsions", TorsionType::styles(), folder, options.units);
  options.impropers = read_kind_of_terms(forces, "impropers", ImproperType::styles(), folder, options.units);
  // A builder must know this much before there is a system.
  if (const Field rigid = forces["bonds"]["rigid"])
    options.forces.rigid_bonds = !rigid.is_text() && !rigid.is_list() && rigid.written() == "true";
}

void change_terms(const Field& forces, ReadOptions& options) {
  change_kind_of_terms(forces["bonds"], options.bonds, options.forces.bonds);
  change_kind_of_terms(forces["angles"], options.angles, options.forces.angles);
  change_kind_of_terms(forces["torsions"], options.torsions, options.forces.torsions);
  change_kind_of_terms(forces["impropers"], options.impropers, options.forces.impropers);
}

void read_listed_pairs(const Field& listed, const System* system, ForceField& forces) {
  std::map<int, Field> by_type;
  for (const auto& entry : by_type_number(listed["coefficients"], max_term_types)) by_type.insert(entry);
  std::vector<ListedPairType>& types = forces.listed_pairs;
  for (const auto& [type, field] : by_type) {
    const auto values = field.vector();
    if (!values || system == nullptr) continue;
    const auto needs_it = [its = type](const ListedPair& pair) { return pair.type >= its; };
    if (type == std::ssize(types) && std::ranges::any_of(system->listed_pairs, needs_it)) types.emplace_back();
    if (type < std::ssize(types)) {
      types[type] = {values->x, values->y, values->z};
    } else {
      field.complain(std::ranges::any_of(system->listed_pairs, needs_it)
                         ? fmt::format("type {} has no coefficients; give those too", types.size() + 1)
                         : "no listed pair has this type; remove it");
    }
  }
}

void read_rigid_terms(const Field& forces, System* system, ForceField& field) {
  const Field of_bonds = forces["bonds"]["rigid"];
  const Field of_angles = forces["angles"]["rigid"];
  const RigidChoice bonds = read_rigid_choice(of_bonds, "hydrogen", system != nullptr ? field.bonds.size() : 0);
  RigidChoice angles = read_rigid_choice(of_angles, "water", system != nullptr ? field.angles.size() : 0);
  if (system == nullptr || (!of_bonds && !of_angles)) return;
  // Angles that were rigid stay so, unless all bonds are set free.
  if (!of_angles && (bonds.all || bonds.by_name || !bonds.types.empty())) angles.types = field.rigid_angle_types;
  const std::vector<int> were_rigid = field.rigid_bond_types;
  if (of_bonds) field.rigid_bond_types = bonds.types;
  field.rigid_angle_types.clear();
  if (bonds.by_name) of_bonds.attempt([&] { hold_bonds_to_hydrogen(*system, field); });
  (of_angles ? of_angles : of_bonds).attempt([&] {
    const auto is_chosen = [&](const Angle& angle) {
      return angles.all || std::ranges::count(angles.types, angle.type) > 0;
    };
    if (angles.by_name) hold_water(*system, field);
    if (angles.all || !angles.types.empty()) hold_angles(*system, field, is_chosen);
  });
  for (const int type : were_rigid) {
    const Form& form = field.bonds[type].form();
    if (field.is_rigid_bond(type) || form.style != "harmonic" || form.coefficients[0] != 0) continue;
    // Set free, it would hold nothing together.
    if (bonds.by_name || !bonds.types.empty())
      field.rigid_bond_types.push_back(type);
    else
      of_bonds.complain(
          fmt::format("bond type {} has no stiffness, so it cannot be flexible; give it coefficients", type + 1));
  }
}

}  // namespace cetane::app
