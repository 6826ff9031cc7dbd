#include "cetane/presets.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "cetane/text.hpp"
#include "molecules/building/blueprint.hpp"
#include "molecules/building/rule_choice.hpp"
#include "molecules/building/site_pattern.hpp"

namespace cetane {
namespace embedded {
std::map<std::string_view, std::string_view> force_field_tables();
}

namespace {

/// Whether a style's coefficient has an energy in its unit.
bool is_energy(std::string_view kind, const std::string& style, std::size_t k) {
  if (style == "table") return k % 2 == 1;
  if (style == "fourier") return k % 3 == 1;
  if (style == "nharmonic") return k > 0;
  if (style == "opls" || style == "multi/harmonic" || style == "trappe") return true;
  return k == 0 || (k == 2 && (style == "fene" || (kind == "angle" && style == "charmm")));
}

/// Reads a table behind those that `tables_read` counts. `name` is a built-in one's, or a file's in `folder`.
void read_table(const std::string& name, const std::filesystem::path& folder, Preset& preset, int& tables_read);

/// Reads one table into a preset, a keyword and its values to a line.
class TableReader {
 public:
  TableReader(Preset& preset, int& tables_read) : preset_(preset), tables_read_(tables_read), table_(tables_read++) {}

  void read(LineReader& reader) {
    Problems problems;
    while (const auto line = reader.next()) {
      const std::string text = plain_punctuation(line->substr(0, line->find('#')));
      split_words(text, words_);
      place_ = reader.place();
      try {
        if (!words_.empty()) take(lower_case(words_[0]));
      } catch (const InputError& error) {
        problems.add(error, place_ + ": ");
        if (lower_case(words_[0]) == "energy") break;
      }
    }
    problems.raise();
    match_carbons_by_name();
  }

 private:
  void require_first(const std::string& entry, bool case_matters = false) {
    if (const auto [first, is_new] = entries_.try_emplace(case_matters ? entry : lower_case(entry), place_); !is_new) {
      throw InputError(fmt::format("{} is given twice, here and at {}; keep one{}", shown(entry), first->second,
                                   entry.ends_with("* *")
                                       ? ", or name the sites that each is for, as in 'angle * CH * harmonic 31250 112'"
                                       : ""));
    }
  }

  /// A table of alkanes needs no patterns for sites that are called after their formulas.
  void match_carbons_by_name() {
    for (std::size_t bonds = 0; bonds < detail::carbon_names.size() && preset_.has_site("CH2"); ++bonds) {
      const std::string name = detail::carbon_names[bonds];
      const auto entry = entries_.find("site " + lower_case(name));
      const bool has_pattern = std::ranges::any_of(preset_.site_rules, [&](const SiteRule& rule) {
        return rule.table == table_ && lower_case(rule.site) == lower_case(name);
      });
      if (entry != entries_.end() && !has_pattern)
        preset_.site_rules.push_back({name, fmt::format("[CH{}]", 4 - bonds), table_, entry->second});
    }
  }

  std::vector<double> numbers(std::size_t first, std::optional<std::size_t> count = {}) const {
    if (words_.size() < first || words_.size() - first != count.value_or(words_.size() - first)) {
      throw InputError(fmt::format("{} needs {} values, and has {}", shown(words_[0]), first - 1 + count.value_or(1),
                                   words_.size() - 1));
    }
    std::vector<double> values;
    for (const std::string_view word : std::span(words_).subspan(first)) {
      const auto value = parse_number(word);
      if (!value) throw InputError(shown(word) + " is not a finite number; write decimals with a point");
      values.push_back(*value);
    }
    return values;
  }

  std::size_t choice(const std::vector<std::string>& names) const {
    const auto found = std::find(names.begin(), names.end(), words_.size() == 2 ? lower_case(words_[1]) : "");
    if (found == names.end())
      throw InputError(fmt::format("{} takes one of {}", shown(words_[0]), fmt::join(names, ", ")));
    return found - names.begin();
  }

  double energy_unit() const {
    if (energy_unit_ == 0)
      throw InputError("the unit of energy is not known yet; begin the table with a line such as 'energy kelvin'");
    return energy_unit_;
  }

  void take_energy_unit() {
    // Each in kelvin, by way of Boltzmann's constant.
    constexpr std::array<double, 5> kelvin{1, 1 / Units::real().boltzmann, 1 / (4.184 * Units::real().boltzmann),
                                           1 / Units::metal().boltzmann, 1};
    const std::size_t unit = choice({"kelvin", "kcal/mol", "kj/mol", "ev", "reduced"});
    if ((unit == 4) != preset_.units.reduced()) {
      throw InputError(unit == 4 ? "this table is in reduced units; set units = \"lj\""
                                 : "this table is in physical units; set units to \"real\" or \"metal\"");
    }
    energy_unit_ = kelvin[unit] * preset_.units.boltzmann;
  }

  /// From the word at `first`, which is the style.
  Form form(std::string_view kind, std::size_t first) const {
    std::vector<double> c = numbers(first + 1);
    const std::string style = lower_case(words_[first]);
    for (std::size_t k = 0; k < c.size(); ++k) c[k] *= is_energy(kind, style, k) ? energy_unit() : 1;
    if (kind != "torsion" || style != "trappe") return {style, c};
    if (c.size() != 4) throw InputError(fmt::format("a trappe torsion needs c0 to c3, and has {} values", c.size()));
    std::vector<double> powers = TorsionType::opls(2 * c[1], 2 * c[2], 2 * c[3], 0).polynomial();
    powers.resize(5);
    powers[0] += c[0];
    return {"multi/harmonic", powers};
  }

  template <class Type>
  void take_term(const std::string& kind, std::size_t count, std::vector<Type>& general) {
    // The style is the last word before the numbers, so the sites' names are there or not by where it stands.
    const auto is_word = [&](std::size_t k) { return k < words_.size() && !parse_number(words_[k]); };
    const bool names_sites = is_word(count + 1);
    if (!names_sites && is_word(2) && std::ranges::count(Type::styles(), lower_case(words_[1])) == 0) {
      throw InputError(
          fmt::format("this {} needs {} sites or none before its style; write * for any site", kind, count));
    }
    TermRule rule{std::vector<std::string>(count, "*"), {}, table_, place_};
    for (std::size_t k = 0; k < count && names_sites; ++k) rule.sites[k] = words_[k + 1];
    const std::size_t style = names_sites ? count + 1 : 1;
    if (words_.size() != style + 1 || lower_case(words_[style]) != "missing")
      rule.form = Type(form(kind, style)).form();
    std::vector<std::string> key = rule.sites;
    for (std::string& site : key) site = lower_case(site);
    key = std::min(key, std::vector(key.rbegin(), key.rend()));
    require_first(fmt::format("{} {}", kind, fmt::join(key, " ")));
    if (std::ranges::all_of(key, [](const std::string& site) { return site == "*"; }))
      general = rule.form ? std::vector{Type(*rule.form)} : std::vector<Type>{};
    preset_.term_rules.push_back(rule);
  }

  void take_improper() {
    if (words_.size() < 6)
      throw InputError("an improper needs four sites, with its centre third, and a style; write * for any site");
    TermRule rule{{words_.begin() + 1, words_.begin() + 5}, {}, table_, place_};
    if (words_.size() > 6 || lower_case(words_[5]) != "missing") rule.form = ImproperType(form("improper", 5)).form();
    require_first("improper " + detail::spaced(rule.sites));
    preset_.improper_rules.push_back(rule);
  }

  SiteParameters& known_site(std::string_view name) {
    return preset_.sites[&preset_.site(std::string(name)) - preset_.sites.data()];
  }

  void take_charge() {
    if (words_.size() != 3 && words_.size() != 4)
      throw InputError(
          "'charge' needs a site and its charge, or the two sites of a bond and what the first gains from the second");
    const double charge = numbers(words_.size() - 1, 1)[0];
    const std::vector<std::string> sites(words_.begin() + 1, words_.end() - 1);
    require_first("charge " + detail::spaced(std::min(sites, std::vector(sites.rbegin(), sites.rend()))));
    if (sites.size() == 1) {
      known_site(sites[0]).charge = charge;
    } else {
      preset_.charge_rules.push_back({sites, charge, table_, place_});
    }
  }

  void take_class() {
    if (words_.size() < 3) throw InputError("'class' needs a name and its sites, as in 'class CT CT-ether CT-alcohol'");
    for (const std::string_view site : std::span(words_).subspan(2)) {
      require_first("class of " + std::string(site));
      known_site(site).site_class = words_[1];
    }
  }

  void take_hydrogens() {
    const bool all = choice({"polar", "all"}) == 1;
    if (preset_.has_all_hydrogens && !all)
      throw InputError("this table has united atoms, and one before it all hydrogens; list only one of the two");
    preset_.has_all_hydrogens = all;
  }

  void take_include() {
    const std::vector<std::string> names = preset_names();
    if (has_own_entries_) throw InputError("'include' must come before a table's own entries; move it to the top");
    read_table(names[choice(names)], {}, preset_, tables_read_);
    table_ = tables_read_++;
  }

  void take_match() {
    if (words_.size() != 3) throw InputError("'match' needs a site and a pattern, as in 'match CH3-ethane [CH3][CH3]'");
    const detail::SitePattern pattern(words_[2]);
    require_first("match " + std::string(words_[2]), true);
    preset_.site_rules.push_back({std::string(words_[1]), std::string(words_[2]), table_, place_});
  }

  void take_cutoff() {
    preset_.forces.cutoff = numbers(1, 1)[0];
    if (preset_.forces.cutoff <= 0)
      throw InputError(fmt::format("the cutoff is {}; give a positive length", preset_.forces.cutoff));
  }

  void take_special() {
    const std::vector<double> weights = numbers(1, 3);
    if (std::ranges::min(weights) < 0 || std::ranges::max(weights) > 1)
      throw InputError(fmt::format("the special weights are {}; give each from 0 to 1", fmt::join(weights, ", ")));
    std::ranges::copy(weights, preset_.forces.special.begin());
  }

  void take_site(bool is_metal) {
    const std::vector<double> c = numbers(2, 4);
    if (c[0] <= 0 || c[1] < 0 || c[2] <= 0 || (is_metal && c[3] <= 0))
      throw InputError("a site's mass and lengths must be positive, and its epsilon not negative");
    require_first("site " + std::string(words_[1]));
    SiteParameters site{std::string(words_[1]),
                        c[0],
                        {c[1] * energy_unit(), is_metal ? c[2] / maths::sixth_root_of_two : c[2]},
                        is_metal ? maths::cube(c[3]) / 4 : c[3],
                        is_metal ? c[3] : 0};
    if (lower_case(site.name) == "missing") throw InputError("'missing' is no name for a site; give it another");
    if (preset_.has_site(site.name))
      std::tie(site.charge, site.site_class) =
          std::pair(preset_.site(site.name).charge, preset_.site(site.name).site_class);
    std::erase_if(preset_.sites,
                  [&](const SiteParameters& known) { return lower_case(known.name) == lower_case(site.name); });
    preset_.sites.push_back(site);
  }

  void take(const std::string& keyword) {
    ForceField& forces = preset_.forces;
    const std::map<std::string, std::function<void()>> keywords{
        {"energy", [&] { take_energy_unit(); }},
        {"mixing",
         [&] {
           forces.mixing = static_cast<Mixing>(choice({"lorentz-berthelot", "geometric"}));
         }},
        {"cutoff", [&] { take_cutoff(); }},
        {"tail",
         [&] {
           forces.tail = choice({"no", "yes"}) == 1;
         }},
        {"rigid-bonds",
         [&] {
           forces.rigid_bonds = choice({"no", "yes"}) == 1;
         }},
        {"rigid-water",
         [&] {
           preset_.holds_water = choice({"no", "yes"}) == 1;
         }},
        {"hydrogens", [&] { take_hydrogens(); }},
        {"include", [&] { take_include(); }},
        {"class", [&] { take_class(); }},
        {"charge", [&] { take_charge(); }},
        {"improper", [&] { take_improper(); }},
        {"special", [&] { take_special(); }},
        {"site", [&] { take_site(false); }},
        {"metal", [&] { take_site(true); }},
        {"match", [&] { take_match(); }},
        {"bond", [&] { take_term("bond", 2, forces.bonds); }},
        {"angle", [&] { take_term("angle", 3, forces.angles); }},
        {"torsion", [&] { take_term("torsion", 4, forces.torsions); }}};
    for (const char* setting : {"mixing", "cutoff", "tail", "rigid-bonds", "rigid-water", "hydrogens", "special"}) {
      if (keyword == setting) require_first(keyword);
    }
    has_own_entries_ = has_own_entries_ || keyword != "include";
    if (const auto known = keywords.find(keyword); known != keywords.end()) return known->second();
    throw InputError(shown(keyword) +
                     " is no keyword; use include, energy, mixing, cutoff, tail, rigid-bonds, rigid-water, hydrogens, "
                     "special, site, metal, class, charge, match, bond, angle, torsion or improper");
  }

  Preset& preset_;
  std::vector<std::string_view> words_;
  int& tables_read_;
  int table_;
  bool has_own_entries_ = false;
  std::string place_;                           ///< of the line that is being read
  std::map<std::string, std::string> entries_;  ///< the place of each so far
  double energy_unit_ = 0;
};

void read_table(const std::string& name, const std::filesystem::path& folder, Preset& preset, int& tables_read) {
  const auto built_in = embedded::force_field_tables();
  std::error_code ignored;
  std::optional<LineReader> reader;
  if (const auto table = built_in.find(lower_case(name) + ".txt"); table != built_in.end()) {
    reader.emplace(name, table->second);
  } else if (std::filesystem::exists(folder / name, ignored)) {
    reader.emplace(folder / name);
  } else {
    throw InputError(fmt::format("there is no force field {}; name a table's file, or one of {}", shown(name),
                                 fmt::join(preset_names(), ", ")));
  }
  TableReader(preset, tables_read).read(*reader);
}

/// A rule with a misspelt site would never fit, and nothing would show it.
void check_sites_of_rules(const Preset& preset) {
  Problems problems;
  const auto check = [&](const std::string& site, const std::string& place) {
    try {
      preset.site(site);
    } catch (const InputError& error) {
      problems.add(error, place + ": ");
    }
  };
  for (const SiteRule& rule : preset.site_rules) {
    if (lower_case(rule.site) != "missing") check(rule.site, rule.place);
  }
  const auto check_all = [&](const auto& rules) {
    for (const auto& rule : rules) {
      for (const std::string& site : rule.sites) {
        if (site != "*" && !detail::is_site_class(preset, site)) check(site, rule.place);
      }
    }
  };
  check_all(preset.term_rules);
  check_all(preset.improper_rules);
  check_all(preset.charge_rules);
  problems.raise();
}

}  // namespace

bool Preset::has_site(const std::string& name) const {
  return std::any_of(sites.begin(), sites.end(),
                     [&](const SiteParameters& site) { return lower_case(site.name) == lower_case(name); });
}

const SiteParameters& Preset::site(const std::string& name) const {
  const std::string wanted = lower_case(name);
  for (const SiteParameters& candidate : sites) {
    if (lower_case(candidate.name) == wanted) return candidate;
  }
  std::vector<std::string> known;
  known.reserve(sites.size());
  for (const SiteParameters& candidate : sites) known.push_back(safe_word(candidate.name));
  throw InputError(
      fmt::format("the force field has no site or metal {}; it has {}", shown(name), fmt::join(known, ", ")));
}

std::vector<std::string> preset_names() {
  std::vector<std::string> names;
  for (const auto& [file, text] : embedded::force_field_tables()) names.emplace_back(file.substr(0, file.rfind('.')));
  return names;
}

Preset load_preset(const std::vector<std::string>& tables, const Units& units, const std::filesystem::path& folder) {
  Preset preset{units, {}, {}};
  std::vector<std::string> all = tables;
  if (!units.reduced()) all.insert(all.begin(), {"heinz-metals", "solids"});
  int tables_read = 0;
  for (const std::string& name : all) read_table(name, folder, preset, tables_read);
  check_sites_of_rules(preset);
  return preset;
}

}  // namespace cetane
