// The styles of bonds, angles, dihedrals and impropers that Cetane has a form for.
#include "apps/cetane/import/lammps/script.hpp"
#include "cetane/listed_pairs.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

constexpr std::array<std::string_view, type_kinds> term_words{"pair", "bond", "angle", "dihedral", "improper"};

Form as_given(const std::string& style, Arguments& words) {
  Form form{style, {}};
  while (!words.empty()) form.coefficients.push_back(words.number());
  return form;
}

/// `zero` may give the length or angle that `fix shake` holds.
Form no_spring(const std::string& /*style*/, Arguments& words) {
  const double rest = words.left() == 1 ? parse_number(words.peek()).value_or(0) : 0;
  return {"harmonic", {0, rest > 0 ? rest : 1}};
}
Form no_torsion(const std::string& /*style*/, Arguments& /*words*/) { return {"opls", {0, 0, 0, 0}}; }
Form no_improper(const std::string& /*style*/, Arguments& /*words*/) { return {"harmonic", {0, 0}}; }
Form as_charmm(const std::string& /*style*/, Arguments& words) { return as_given("charmm", words); }

struct TermForm {
  TypeKind kind;
  std::string_view name;
  Form (*read)(const std::string& style, Arguments& words) = as_given;  ///< null for a table
};

constexpr std::array<TermForm, 23> term_forms{{
    {bond_types, "harmonic"},
    {bond_types, "fene"},
    {bond_types, "morse"},
    {bond_types, "table", nullptr},
    {bond_types, "zero", no_spring},
    {angle_types, "harmonic"},
    {angle_types, "cosine"},
    {angle_types, "cosine/squared"},
    {angle_types, "charmm"},
    {angle_types, "table", nullptr},
    {angle_types, "zero", no_spring},
    {torsion_types, "opls"},
    {torsion_types, "harmonic"},
    {torsion_types, "multi/harmonic"},
    {torsion_types, "nharmonic"},
    {torsion_types, "charmm"},
    {torsion_types, "charmmfsw", as_charmm},
    {torsion_types, "fourier"},
    {torsion_types, "table", nullptr},
    {torsion_types, "zero", no_torsion},
    {improper_types, "harmonic"},
    {improper_types, "cvff"},
    {improper_types, "zero", no_improper},
}};

const TermForm* term_form(TypeKind kind, std::string_view name) {
  const auto* const found = std::ranges::find_if(term_forms, [&](const TermForm& form) {
    return form.kind == kind && form.name == (name == "none" ? "zero" : name);
  });
  return found == term_forms.end() ? nullptr : found;
}

Form read_form(Script& script, TypeKind kind, int type, const CoefficientLine* line, bool is_off) {
  const Styles& styles = script.styles[kind];
  if (!is_off && styles.name.empty()) refuse("there are {0} coefficients and no {0}_style; give one", term_words[kind]);
  if (!is_off && line == nullptr)
    refuse("{0} type {1} has no coefficients; give `{0}_coeff {1}`", term_words[kind], type + 1);
  Arguments words(line == nullptr ? std::vector<std::string>() : line->words, script.report);
  const Style* const part = is_off ? nullptr : styles.part_for(words);
  const std::string style = part == nullptr ? "zero" : part->name;
  const TermForm* const form = term_form(kind, style);
  if (form == nullptr) throw Refusal{};
  return form->read == nullptr ? read_term_table(script, words, kind) : form->read(style, words);
}

/// Types that no term uses take after one that is used. `adjust` sees each type's number and form first.
template <class Type, class Terms>
std::vector<Type> term_types(Script& script, TypeKind kind, const Terms& terms,
                             const std::function<void(int, Form&)>& adjust = {}) {
  const Styles& styles = script.styles[kind];
  std::map<int, const CoefficientLine*> lines;
  for (const auto& term : terms) lines.emplace(term.type, nullptr);
  for (const CoefficientLine& line : styles.lines) {
    for (auto at = lines.lower_bound(static_cast<int>(line.types[0].first) - 1);
         at != lines.end() && at->first < line.types[0].last; ++at)
      at->second = &line;
  }
  const bool is_off = (styles.name.empty() && styles.lines.empty()) || styles.name == "none" || styles.name == "zero";
  if (is_off && !terms.empty()) {
    script.report.replace(styles.name.empty() ? script.origin : styles.origin,
                          fmt::format("the {}s exert no force, and become terms of no strength", term_words[kind]));
  }
  std::map<int, Type> found;
  for (const auto& entry : lines) {
    const CoefficientLine* const line = entry.second;
    const Origin& origin = line != nullptr ? line->origin : styles.name.empty() ? script.origin : styles.origin;
    script.attempt(origin, [&] {
      Form form = read_form(script, kind, entry.first, line, is_off);
      if (adjust) adjust(entry.first, form);
      found.emplace(entry.first, Type(std::move(form)));
    });
  }
  if (found.size() < lines.size()) throw Refusal{};
  std::vector<Type> types;
  for (int type = 0; !found.empty() && type <= found.rbegin()->first; ++type)
    types.push_back((found.contains(type) ? found.find(type) : found.begin())->second);
  return types;
}

}  // namespace

void judge_bonded_styles(Script& script) {
  for (const TypeKind kind : {bond_types, angle_types, torsion_types, improper_types}) {
    if (script.read_atoms) {
      const System& system = script.read_atoms->system;
      if (std::array{system.bonds.size(), system.angles.size(), system.torsions.size(),
                     system.impropers.size()}[kind - 1] == 0)
        continue;
    }
    std::vector<std::string_view> known;
    for (const TermForm& form : term_forms) {
      if (form.kind == kind) known.push_back(form.name);
    }
    for (const Style& part : script.styles[kind].parts) {
      if (term_form(kind, part.name) != nullptr) continue;
      script.report.refuse(script.styles[kind].origin,
                           {fmt::format("Cetane does not do the {} style {}; it has {}", term_words[kind],
                                        shown(part.name), fmt::join(known, ", "))});
    }
  }
}

BondedModel bonded_model(Script& script) {
  const System& system = script.atoms().system;
  BondedModel model{{.special = script.special.weights}, {}, script.styles[torsion_types].origin};
  ForceField& forces = model.forces;
  std::vector<double>& weights = model.one_four_weights;
  const auto take_weight = [&](int type, Form& form) {
    const double weight = take_charmm_weight(form);
    if (weight == 0) return;
    weights.resize(script.atoms().kinds[torsion_types].types);
    weights.at(type) = weight;
  };
  model.special_origin = script.special.origin;
  script.attempt(model.special_origin, [&] { model.unweighted_pairs = unweighted_pairs(script); });
  const auto attempt = [&](const std::function<void()>& work) { return script.attempt(script.origin, work); };
  const std::array went_well{
      attempt([&] { forces.bonds = term_types<BondType>(script, bond_types, system.bonds); }),
      attempt([&] { forces.angles = term_types<AngleType>(script, angle_types, system.angles); }),
      attempt([&] { forces.torsions = term_types<TorsionType>(script, torsion_types, system.torsions, take_weight); }),
      attempt([&] { forces.impropers = term_types<ImproperType>(script, improper_types, system.impropers); })};
  if (std::ranges::count(went_well, false) > 0) throw Refusal{};
  const std::vector<Style>& parts = script.styles[torsion_types].parts;
  if (!weights.empty() && std::ranges::count(parts, "charmmfsw", &Style::name) > 0)
    script.report.replace(model.torsion_origin,
                          "the 1-4 pairs' energies are not shifted, as they are in LAMMPS; no force differs");
  return model;
}

}  // namespace cetane::app::lammps
