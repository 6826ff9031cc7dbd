#include <fmt/format.h>

#include "apps/cetane/run_file/sections.hpp"
#include "cetane/drives.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

using namespace std::string_view_literals;

constexpr std::array mixing_names{"lorentz-berthelot"sv, "geometric"sv};

/// Two columns, distance and energy, apart by spaces or commas, with an optional line of headings.
PairPotential read_pair_table(const std::filesystem::path& path) {
  LineReader reader(path);
  std::vector<double> distances;
  std::vector<double> energies;
  std::vector<std::string_view> words;
  for (bool first = true; const auto line = reader.next();) {
    std::string text = plain_punctuation(line->substr(0, line->find('#')));
    std::replace(text.begin(), text.end(), ',', ' ');
    split_words(text, words);
    if (words.empty() || (std::exchange(first, false) && !parse_number(words[0]))) continue;
    if (words.size() != 2 || !parse_number(words[0]) || !parse_number(words[1])) {
      throw InputError(reader.place() + ": a row needs two numbers, the distance and the energy, with decimal points");
    }
    distances.push_back(*parse_number(words[0]));
    energies.push_back(*parse_number(words[1]));
  }
  return tabulated(distances, energies);
}

std::optional<PairRule> read_pair_rule(const Field& pair, const std::filesystem::path& folder) {
  enum class Style { lj, morse, mie, table, soft, none };
  const Style style = pair["style"]
                          .choice<Style>(std::array{"lj"sv, "morse"sv, "mie"sv, "table"sv, "soft"sv, "none"sv})
                          .value_or(Style::lj);
  const auto value = [&](const char* key, Limits limits) {
    return pair[key].required("a number").number(limits).value_or(1);
  };
  const std::optional<double> cutoff = pair["cutoff"].number(positive);
  std::optional<PairRule> rule;
  pair.attempt([&] {
    if (style == Style::morse) {
      rule = {morse(value("depth", not_negative), value("alpha", positive), value("r0", positive)), cutoff};
    } else if (style == Style::mie) {
      rule = {mie(value("epsilon", not_negative), value("sigma", positive), pair["n"].number(positive).value_or(12),
                  pair["m"].number(positive).value_or(6)),
              cutoff};
    } else if (style == Style::soft) {
      const double range = value("range", positive);
      // No cubic of a table follows the kink at the range, so the rule ends there.
      rule = {soft(value("height", {}), range), std::min(cutoff.value_or(range), range)};
    } else if (style == Style::none) {
      rule = {LennardJones{0, 0}, cutoff};
    } else if (style == Style::lj) {
      rule = {LennardJones{value("epsilon", not_negative), value("sigma", not_negative)}, cutoff};
    } else if (const auto file = pair["file"].required("a file of distances and energies").text()) {
      rule = {read_pair_table(folder / *file), cutoff};
    }
  });
  return rule;
}

/// Before the system is read, only the rules whose types are numbers.
void read_pairs(const Field& pairs, const std::filesystem::path& folder, const TypeNames& types, ForceField& forces) {
  std::set<std::pair<int, int>> seen;
  for (const Field& pair : pairs.one_or_more()) {
    const std::vector<Field> names = pair["types"].required("the two site types, as [1, 2]").items(2);
    const auto rule = read_pair_rule(pair, folder);
    const auto a = names.empty() ? std::nullopt : types.one(names[0]);
    const auto b = names.empty() ? std::nullopt : types.one(names[1]);
    if (!a || !b || !rule) continue;
    if (!seen.insert(std::minmax(*a, *b)).second)
      pair["types"].complain("an earlier rule has the same two types; keep one");
    forces.set_pair(*a, *b, rule->potential, rule->cutoff);
  }
}

ReadOptions::Terms read_terms(const Field& terms, const std::vector<std::string_view>& styles) {
  ReadOptions::Terms options;
  if (const auto style = terms["style"].choice(styles)) options.style = styles[*style];
  for (const auto& [type, field] : by_type_number(terms["coefficients"], max_term_types)) {
    if (const auto values = field.numbers()) options.coefficients[type] = *values;
  }
  return options;
}

void read_wall(const Field& wall, const TypeNames& types, ForceField& forces) {
  using Style = Wall::Style;
  constexpr std::array sides{"xlo"sv, "xhi"sv, "ylo"sv, "yhi"sv, "zlo"sv, "zhi"sv};
  const int side = wall["side"].required("xlo, xhi, ylo, yhi, zlo or zhi").choice<int>(sides).value_or(0);
  const Style style = wall["style"]
                          .required("lj93, lj1043, lj126, harmonic or reflect")
                          .choice<Style>(Wall::style_names)
                          .value_or(Style::lj93);
  const auto value = [&](const char* key, Limits limits) {
    return wall[key].required("a number").number(limits).value_or(1);
  };
  const bool pushes = style != Style::reflect;
  forces.external.push_back(std::make_shared<Wall>(Wall::Parameters{
      style, side / 2, side % 2 == 1, value("position", {}), pushes ? value("epsilon", not_negative) : 0,
      pushes && style != Style::harmonic ? value("sigma", positive) : 0, pushes ? value("cutoff", positive) : 0,
      types.list(wall["types"])}));
}

/// Without anchors. Nothing if its types are not known yet.
std::optional<Tethers::Parameters> read_tether(const Field& field, const TypeNames& types) {
  const std::vector<int> tied = types.list(field["types"].required("the site types to tie down"));
  const auto stiffness = field["stiffness"].required("K in K r²").number(positive);
  const std::array<bool, 3> axes = field["axes"].axes().value_or(std::array{true, true, true});
  if (tied.empty() || !stiffness) return {};
  return Tethers::Parameters{tied, *stiffness, {}, {}, axes};
}

void read_tip(const Field& field, ForceField& forces) {
  Tip settings{field["centre"].required("a point, as [x, y, z]").vector().value_or(Vec3{}),
               field["radius"].required("a length").number(positive).value_or(1),
               field["stiffness"].required("a number").number(positive).value_or(1),
               field["velocity"].vector().value_or(Vec3{})};
  settings.start_time = field["start"].number(not_negative).value_or(settings.start_time);
  settings.stop_time = field["stop"].number(not_negative).value_or(settings.stop_time);
  field.attempt([&] { forces.external.push_back(tip(settings)); });
}

template <class Type>
void change_terms(const Field& field, const ReadOptions::Terms& given, std::vector<Type>& types) {
  if (!given.coefficients.empty() && given.coefficients.rbegin()->first >= std::ssize(types))
    return field["coefficients"].complain(fmt::format("the system has only {} types of these terms", types.size()));
  for (int type = 0; type < std::ssize(types); ++type) {
    const std::string style = given.style.empty() ? types[type].form().style : given.style;
    if (given.coefficients.contains(type)) {
      field.attempt([&] { types[type] = Type({style, given.coefficients.at(type)}); });
    } else if (style != types[type].form().style) {
      field.complain(fmt::format("type {} changes its style, and needs new `coefficients`", type + 1));
    }
  }
}

template <class Kind>
void remove_external(ForceField& forces) {
  std::erase_if(forces.external, [](const auto& force) { return dynamic_cast<const Kind*>(force.get()) != nullptr; });
}

/// One that acts already, if it is the same, so that it keeps its anchors.
std::shared_ptr<const ExternalForce> kept_or_new(const Tethers::Parameters& wanted, const ForceField& before) {
  for (const auto& force : before.external) {
    const auto* tethers = dynamic_cast<const Tethers*>(force.get());
    if (tethers == nullptr) continue;
    const Tethers::Parameters& old = tethers->parameters();
    if (std::ranges::is_permutation(old.types, wanted.types) && old.stiffness == wanted.stiffness &&
        old.axes == wanted.axes)
      return force;
  }
  return std::make_shared<Tethers>(wanted);
}

}  // namespace

void read_force_settings(const Field& forces, const std::filesystem::path& folder, ReadOptions& options) {
  ForceField& field = options.forces;
  field.cutoff = forces["cutoff"].number({1e-6, 1e6}).value_or(field.cutoff);
  field.truncation = forces["truncation"].choice<Truncation>(truncation_names).value_or(field.truncation);
  field.spline_start = forces["spline_start"].number({0.1, 0.99}).value_or(field.spline_start);
  field.tail = forces["tail"].flag().value_or(field.tail);
  field.mixing = forces["mixing"].choice<Mixing>(mixing_names).value_or(field.mixing);
  if (const auto special = forces["special"].vector({0, 1})) field.special = {special->x, special->y, special->z};
  // Where a rule of the run file takes its cutoff from there, it may be meant for that rule alone.
  const auto has_cutoff = [](const Field& pair) { return static_cast<bool>(pair["cutoff"]); };
  options.cutoff_given = forces["cutoff"] && std::ranges::all_of(forces["pair"].one_or_more(), has_cutoff);
  options.special_given = options.special_given || forces["special"];
  read_pairs(forces["pair"], folder, TypeNames(), field);
  options.bonds = read_terms(forces["bonds"], BondType::styles());
  field.rigid_bonds = forces["bonds"]["rigid"].flag().value_or(field.rigid_bonds);
  options.angles = read_terms(forces["angles"], AngleType::styles());
  options.torsions = read_terms(forces["torsions"], TorsionType::styles());
}

void require_long_tables(const Field& place, const ForceField& forces) {
  for (const auto& [types, rule] : forces.pairs) {
    const Form* const form = rule.potential.form();
    if (form == nullptr || form->style != "table") continue;
    const double end = form->coefficients[form->coefficients.size() - 2];
    if (const double cutoff = rule.cutoff.value_or(forces.cutoff); end < cutoff) {
      place.complain(
          fmt::format("for types {} and {}, the table ends at {}, inside the cutoff {}; extend it, or give the pair a "
                      "shorter cutoff",
                      types.first + 1, types.second + 1, end, cutoff));
    }
  }
}

void read_system_forces(const Field& forces, const std::filesystem::path& folder, const TypeNames& types,
                        Setup& setup) {
  read_pairs(forces["pair"], folder, types, setup.forces);
  for (const Field& wall : forces["wall"].one_or_more()) read_wall(wall, types, setup.forces);
  for (const Field& field : forces["tip"].one_or_more()) read_tip(field, setup.forces);
  for (const Field& field : forces["tether"].one_or_more()) {
    const auto wanted = read_tether(field, types);
    if (wanted && setup.system.size() > 0) {
      field.attempt([&] {
        setup.forces.external.push_back(tethers(setup.system, wanted->types, wanted->stiffness, wanted->axes));
      });
    }
  }
}

ForceField read_changed_forces(const Field& forces, const std::filesystem::path& folder, const System* system,
                               const ForceField& before) {
  const TypeNames types(system);
  ReadOptions options{.forces = before};
  ForceField& changed = options.forces;
  if (forces["pair"]) {
    changed.pairs.clear();
    changed.group_pairs.clear();
  }
  read_force_settings(forces, folder, options);
  read_pairs(forces["pair"], folder, types, changed);
  if (system != nullptr) {
    change_terms(forces["bonds"], options.bonds, changed.bonds);
    change_terms(forces["angles"], options.angles, changed.angles);
    change_terms(forces["torsions"], options.torsions, changed.torsions);
  }
  if (forces["wall"]) remove_external<Wall>(changed);
  for (const Field& wall : forces["wall"].one_or_more()) read_wall(wall, types, changed);
  if (forces["tip"]) remove_external<SphericalTip>(changed);
  for (const Field& field : forces["tip"].one_or_more()) read_tip(field, changed);
  if (forces["tether"]) remove_external<Tethers>(changed);
  for (const Field& field : forces["tether"].one_or_more()) {
    if (const auto wanted = read_tether(field, types)) changed.external.push_back(kept_or_new(*wanted, before));
  }
  return changed;
}

}  // namespace cetane::app
