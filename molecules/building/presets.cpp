#include "cetane/presets.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "cetane/text.hpp"

namespace cetane {
namespace embedded {
std::map<std::string_view, std::string_view> force_field_tables();
}

namespace {

/// Reads one table into a preset, a keyword and its values to a line.
class TableReader {
 public:
  explicit TableReader(Preset& preset) : preset_(preset) {}

  void read(LineReader& reader) {
    Problems problems;
    while (const auto line = reader.next()) {
      const std::string text = plain_punctuation(line->substr(0, line->find('#')));
      split_words(text, words_);
      try {
        if (!words_.empty()) take(lower_case(words_[0]));
      } catch (const InputError& error) {
        problems.add(error, reader.place() + ": ");
        if (lower_case(words_[0]) == "energy") break;
      }
    }
    problems.raise();
  }

 private:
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

  Form form(std::string_view kind) const {
    std::vector<double> c = numbers(2);
    const std::string style = lower_case(words_[1]);
    for (std::size_t k = 0; k < c.size(); ++k) {
      const bool is_series = kind == "torsion" && style != "harmonic";
      if (is_series ? style != "nharmonic" || k > 0 : k == 0 || (style == "fene" && k == 2)) c[k] *= energy_unit();
    }
    return {style, c};
  }

  void take_site(bool is_metal) {
    const std::vector<double> c = numbers(2, 4);
    if (c[0] <= 0 || c[1] < 0 || c[2] <= 0 || c[3] <= 0)
      throw InputError("a site's mass, lengths and volume must be positive, and its epsilon not negative");
    const SiteParameters site{std::string(words_[1]),
                              c[0],
                              {c[1] * energy_unit(), is_metal ? c[2] / maths::sixth_root_of_two : c[2]},
                              is_metal ? maths::cube(c[3]) / 4 : c[3],
                              is_metal ? c[3] : 0};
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
        {"cutoff", [&] { forces.cutoff = numbers(1, 1)[0]; }},
        {"tail",
         [&] {
           forces.tail = choice({"no", "yes"}) == 1;
         }},
        {"rigid-bonds",
         [&] {
           forces.rigid_bonds = choice({"no", "yes"}) == 1;
         }},
        {"special", [&] { std::copy_n(numbers(1, 3).begin(), 3, forces.special.begin()); }},
        {"site", [&] { take_site(false); }},
        {"metal", [&] { take_site(true); }},
        {"bond", [&] { forces.bonds = {BondType(form("bond"))}; }},
        {"angle", [&] { forces.angles = {AngleType(form("angle"))}; }},
        {"torsion", [&] { forces.torsions = {TorsionType(form("torsion"))}; }}};
    if (const auto known = keywords.find(keyword); known != keywords.end()) return known->second();
    throw InputError(
        shown(keyword) +
        " is no keyword; use energy, mixing, cutoff, tail, rigid-bonds, special, site, metal, bond, angle or torsion");
  }

  Preset& preset_;
  std::vector<std::string_view> words_;
  double energy_unit_ = 0;
};

}  // namespace

bool Preset::has_site(const std::string& name) const {
  return std::any_of(sites.begin(), sites.end(),
                     [&](const SiteParameters& site) { return lower_case(site.name) == lower_case(name); });
}

const SiteParameters& Preset::site(const std::string& name) const {
  std::vector<std::string> known;
  for (const SiteParameters& candidate : sites) {
    if (lower_case(candidate.name) == lower_case(name)) return candidate;
    known.push_back(safe_word(candidate.name));
  }
  throw InputError(
      fmt::format("the force field has no site or metal {}; it has {}", shown(name), fmt::join(known, ", ")));
}

std::vector<std::string> preset_names() {
  std::vector<std::string> names;
  for (const auto& [file, text] : embedded::force_field_tables()) names.emplace_back(file.substr(0, file.rfind('.')));
  return names;
}

Preset load_preset(const std::vector<std::string>& tables, const Units& units, const std::filesystem::path& folder) {
  const auto built_in = embedded::force_field_tables();
  Preset preset{units, {}, {}};
  std::vector<std::string> all = tables;
  if (!units.reduced()) all.insert(all.begin(), "heinz-metals");
  for (const std::string& name : all) {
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
    TableReader(preset).read(*reader);
  }
  return preset;
}

}  // namespace cetane
