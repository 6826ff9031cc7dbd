// The commands that give styles, coefficients and exclusions.
#include "apps/cetane/import/lammps/commands.hpp"
#include "apps/cetane/import/lammps/pair_parts.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

void forget_forces(Script& script, TypeKind kind) { kind == site_types ? script.pairs.reset() : script.bonded.reset(); }

/// In a hybrid, each word that is no number begins a part, but for those that styles take as settings.
std::vector<Style> read_parts(TypeKind kind, Arguments& arguments) {
  std::vector<Style> parts;
  while (!arguments.empty()) {
    const std::string word = arguments.word();
    const bool is_setting =
        parse_number(word) || word.starts_with("v_") ||
        is_one_of(word, "lookup linear spline bitmap nocoeff full NULL long cut off ewald pppm msm");
    // The words after a style that Cetane lacks are most likely its own.
    const bool follows_stranger = kind == site_types && !parts.empty() && pair_form(parts.back().name) == nullptr &&
                                  pair_form(plain_style(word)) == nullptr && word.find('/') == std::string::npos;
    if ((is_setting && !parts.empty()) || follows_stranger) {
      parts.back().settings.push_back(word);
    } else {
      parts.push_back({plain_style(word)});
    }
  }
  return parts;
}

void give_style(Script& script, TypeKind kind, Arguments& arguments) {
  Styles& styles = script.styles[kind];
  Styles given{script.origin, plain_style(arguments.word()), {}, {}};
  if (given.name.empty()) refuse("this names no style; give one before any suffix such as /opt");
  given.parts = given.is_hybrid() ? read_parts(kind, arguments) : std::vector<Style>{{given.name, arguments.rest()}};
  for (Style& part : given.parts) {
    if (part.name.starts_with("lj/charmm")) part.mixing = Style::Mixing::arithmetic;
  }
  if (kind == site_types && given.name == styles.name && !given.is_hybrid()) {
    styles.origin = script.origin;
    styles.parts[0].settings = given.parts[0].settings;
    for (CoefficientLine& line : styles.lines) line.keeps_cutoff = false;
  } else {
    // Coefficients that came before any style wait for the first.
    if (styles.name.empty()) given.lines = std::move(styles.lines);
    styles = std::move(given);
  }
  forget_forces(script, kind);
}

void give_coefficients(Script& script, TypeKind kind, Arguments& arguments) {
  const Atoms& atoms = script.atoms();
  Range first = atoms.types(kind, arguments.word());
  Range second = kind == site_types ? atoms.types(kind, arguments.word()) : first;
  if (first.first == first.last && second.first == second.last && first.first > second.first) std::swap(first, second);
  script.styles[kind].lines.push_back({script.origin, {first, second}, arguments.rest()});
  forget_forces(script, kind);
}

void add_exclusion(Script& script, Arguments& arguments) {
  const std::string_view by =
      arguments.one_of({"none", "type", "group", "molecule/intra", "molecule", "molecule/inter"});
  if (by == "none") return script.exclusions.clear();
  const bool names_two = by == "type" || by == "group";
  const std::string first = arguments.word();
  const std::string second = names_two ? arguments.word() : first;
  const auto kind = names_two                ? Exclusion::Kind::all_pairs
                    : by == "molecule/inter" ? Exclusion::Kind::between_molecules
                                             : Exclusion::Kind::within_molecules;
  const auto resolve = [=, origin = script.origin](Script& now) {
    const Atoms& atoms = now.atoms();
    const auto select = [&](const std::string& word) {
      if (by != "type") return now.select(atoms.group(word), word);
      const Range types = atoms.types(site_types, word);
      return now.select(atoms.where([&](SiteIndex site) { return types.has(atoms.system.sites[site].type + 1); }), "");
    };
    return Exclusion{origin, select(first), select(second), kind};
  };
  script.exclusions.push_back({script.origin, resolve});
}

/// Only the group's sites have pairs.
void add_inclusion(Script& script, const std::string& group) {
  const auto resolve = [group, origin = script.origin](Script& now) {
    return Exclusion{origin, now.select(~now.atoms().group(group), "not_" + group),
                     now.select(now.atoms().all(), "all")};
  };
  if (group != "all") script.exclusions.push_back({script.origin, resolve});
}

}  // namespace

const Style* Styles::part_for(Arguments& arguments) const {
  if (!is_hybrid()) return parts.data();
  const std::string wanted = plain_style(arguments.word());
  if (wanted == "none" || wanted == "skip") return nullptr;
  std::vector<const Style*> named;
  for (const Style& part : parts) {
    if (part.name == wanted) named.push_back(&part);
  }
  if (named.empty()) refuse("{} is no part of the hybrid style; name one", shown(wanted));
  return named[named.size() == 1 ? 0 : arguments.integer(1, std::ssize(named)) - 1];
}

void commands::pair_style(Script& script, Arguments& arguments) { give_style(script, site_types, arguments); }
void commands::bond_style(Script& script, Arguments& arguments) { give_style(script, bond_types, arguments); }
void commands::angle_style(Script& script, Arguments& arguments) { give_style(script, angle_types, arguments); }
void commands::dihedral_style(Script& script, Arguments& arguments) { give_style(script, torsion_types, arguments); }
void commands::pair_coeff(Script& script, Arguments& arguments) {
  give_coefficients(script, site_types, arguments);
  take_metal_masses(script, script.styles[site_types].lines.back());
}
void commands::bond_coeff(Script& script, Arguments& arguments) { give_coefficients(script, bond_types, arguments); }
void commands::angle_coeff(Script& script, Arguments& arguments) { give_coefficients(script, angle_types, arguments); }
void commands::dihedral_coeff(Script& script, Arguments& arguments) {
  give_coefficients(script, torsion_types, arguments);
}
void commands::improper_style(Script& script, Arguments& arguments) { give_style(script, improper_types, arguments); }
void commands::improper_coeff(Script& script, Arguments& arguments) {
  give_coefficients(script, improper_types, arguments);
}

void commands::pair_modify(Script& script, Arguments& arguments) {
  Styles& styles = script.styles[site_types];
  if (styles.name.empty() && script.has_lost_atoms) return;
  if (styles.name.empty()) refuse("it comes before pair_style; put it after");
  const Style* const chosen = styles.is_hybrid() && arguments.take("pair") ? styles.part_for(arguments) : nullptr;
  const auto set = [&](auto member, auto value) {
    for (Style& part : styles.parts) {
      if (chosen == nullptr || chosen == &part) part.*member = value;
    }
  };
  script.pairs.reset();
  while (!arguments.empty()) {
    if (arguments.take("mix")) {
      set(&Style::mixing, static_cast<Style::Mixing>(arguments.choice({"geometric", "arithmetic", "sixthpower"})));
    } else if (arguments.take("shift")) {
      set(&Style::shifts, arguments.yes_or_no());
    } else if (arguments.take("tail")) {
      set(&Style::has_tail, arguments.yes_or_no());
    } else if (arguments.take("compute")) {
      if (!arguments.yes_or_no()) refuse("it switches the pair forces off; give `pair_style none`");
    } else if (is_one_of(arguments.peek(), "table table/disp tabinner tabinner/disp compute/tally neigh/trim")) {
      script.leave_out(arguments.any() + " only tunes how LAMMPS computes");
      arguments.skip(1);
    } else if (!arguments.take("nofdotr")) {
      arguments.refuse_keyword();
    }
  }
}

void commands::neigh_modify(Script& script, Arguments& arguments) {
  while (!arguments.empty()) {
    if (arguments.take("exclude")) {
      add_exclusion(script, arguments);
    } else if (arguments.take("include")) {
      add_inclusion(script, arguments.word());
    } else if (arguments.take("once")) {
      if (arguments.yes_or_no())
        refuse("Cetane never misses a pair inside the cutoff, and cannot keep its first lists; remove `once`");
    } else if (arguments.take("collection/type") || arguments.take("collection/interval")) {
      arguments.skip(arguments.integer());
    } else if (is_one_of(arguments.peek(), "delay every check cluster page one binsize")) {
      arguments.skip(2);
      script.leave_out("Cetane keeps its own lists, and misses no pair");
    } else {
      arguments.refuse_keyword();
    }
  }
}

}  // namespace cetane::app::lammps
