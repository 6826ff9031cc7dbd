// The styles of bonds, angles and dihedrals that Cetane has a form for.
#include "apps/cetane/import/lammps/script.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

constexpr std::array<std::string_view, 4> term_words{"pair", "bond", "angle", "dihedral"};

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

/// K [1 + cos(nφ − d)]
Form read_cosine_term(Arguments& words) {
  const double k = words.number();
  const double n = words.number();
  const double half_turns = words.number() / 180;
  if (half_turns != std::round(half_turns)) refuse("Cetane's torsions are even in the angle; give a phase of 0 or 180");
  return {"harmonic", {k, std::fmod(half_turns, 2) == 0 ? 1.0 : -1.0, n}};
}

Form charmm_torsion(const std::string& /*style*/, Arguments& words) {
  Form form = read_cosine_term(words);
  if (words.number() != 0)
    refuse("the dihedral brings 1-4 pairs of its own, which Cetane does not do; give a weight of 0");
  return form;
}

Form fourier_torsion(const std::string& /*style*/, Arguments& words) {
  std::vector<double> sum;
  for (std::int64_t terms = words.integer(1); terms > 0; --terms) {
    const std::vector<double> term = TorsionType(read_cosine_term(words)).polynomial();
    sum.resize(std::max(sum.size(), term.size()));
    for (std::size_t power = 0; power < term.size(); ++power) sum[power] += term[power];
  }
  sum.insert(sum.begin(), static_cast<double>(sum.size()));
  return {"nharmonic", sum};
}

struct TermForm {
  TypeKind kind;
  std::string_view name;
  Form (*read)(const std::string& style, Arguments& words);
};

constexpr std::array<TermForm, 13> term_forms{{
    {bond_types, "harmonic", as_given},
    {bond_types, "fene", as_given},
    {bond_types, "zero", no_spring},
    {angle_types, "harmonic", as_given},
    {angle_types, "cosine", as_given},
    {angle_types, "zero", no_spring},
    {torsion_types, "opls", as_given},
    {torsion_types, "harmonic", as_given},
    {torsion_types, "multi/harmonic", as_given},
    {torsion_types, "nharmonic", as_given},
    {torsion_types, "charmm", charmm_torsion},
    {torsion_types, "fourier", fourier_torsion},
    {torsion_types, "zero", no_torsion},
}};

const TermForm* term_form(TypeKind kind, std::string_view name) {
  const auto* const found = std::ranges::find_if(term_forms, [&](const TermForm& form) {
    return form.kind == kind && form.name == (name == "none" ? "zero" : name);
  });
  return found == term_forms.end() ? nullptr : found;
}

/// Types that no term uses take after one that is used.
template <class Type, class Terms>
std::vector<Type> term_types(Script& script, TypeKind kind, const Terms& terms) {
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
    script.attempt(line != nullptr       ? line->origin
                   : styles.name.empty() ? script.origin
                                         : styles.origin,
                   [&] {
                     if (!is_off && styles.name.empty())
                       refuse("there are {0} coefficients and no {0}_style; give one", term_words[kind]);
                     if (!is_off && line == nullptr)
                       refuse("{0} type {1} has no coefficients; give `{0}_coeff {1}`", term_words[kind],
                              entry.first + 1);
                     Arguments words(line == nullptr ? std::vector<std::string>() : line->words, script.report);
                     const Style* const part = is_off ? nullptr : styles.part_for(words);
                     const std::string style = part == nullptr ? "zero" : part->name;
                     if (const TermForm* const form = term_form(kind, style))
                       found.emplace(entry.first, Type(form->read(style, words)));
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
  for (const TypeKind kind : {bond_types, angle_types, torsion_types}) {
    if (script.read_atoms) {
      const System& system = script.read_atoms->system;
      if (std::array{system.bonds.size(), system.angles.size(), system.torsions.size()}[kind - 1] == 0) continue;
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

void set_bonded_types(Script& script, ForceField& forces) {
  const System& system = script.atoms().system;
  const std::array<bool, 3> went_well{
      script.attempt(script.origin, [&] { forces.bonds = term_types<BondType>(script, bond_types, system.bonds); }),
      script.attempt(script.origin, [&] { forces.angles = term_types<AngleType>(script, angle_types, system.angles); }),
      script.attempt(script.origin,
                     [&] { forces.torsions = term_types<TorsionType>(script, torsion_types, system.torsions); })};
  if (went_well != std::array{true, true, true}) throw Refusal{};
}

}  // namespace cetane::app::lammps
