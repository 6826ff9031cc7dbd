// Makes site types from the names and masses in a file.
#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "framework/exchange/elements.hpp"
#include "framework/exchange/named_sites.hpp"

namespace cetane::detail {
namespace {

/// Cetane writes a type that has no name as T and its number.
std::optional<std::int64_t> number_in_name(std::string_view name) {
  if (name.starts_with('T')) name.remove_prefix(1);
  if (name.starts_with('0') || name.find_first_not_of("0123456789") != std::string_view::npos) return {};
  return parse_integer(name);
}

/// Whether a column of types counts from 1, and gives each number to one name.
bool has_type_numbers(const std::vector<SiteLabel>& labels) {
  std::map<std::int64_t, std::string_view> names;
  return std::ranges::all_of(labels, [&](const SiteLabel& label) {
    return label.number >= 1 && names.emplace(*label.number, label.name).first->second == label.name;
  });
}

class TypeMaker {
 public:
  TypeMaker(const ReadOptions& options, Setup& setup, Findings& findings)
      : options_(options), types_(setup.system.types), forces_(setup.forces), findings_(findings) {}

  /// Returns the type of each label.
  std::vector<int> make(const std::vector<SiteLabel>& labels) {
    std::vector<int> types = number_species(labels);
    species_.resize(types_.size());
    std::iota(species_.begin(), species_.end(), 0);
    for (std::size_t k = 0; k < labels.size(); ++k) types[k] = type_with_mass(types[k], labels[k]);
    if (!options_.masses.empty() && options_.masses.rbegin()->first >= static_cast<int>(types_.size()))
      findings_.complain(1, fmt::format("system.masses names a type past the file's {}; remove it", types_.size()));
    for (const auto& [type, mass] : options_.masses) {
      if (type >= 0 && type < static_cast<int>(types_.size())) types_[type].mass = mass;
    }
    share_pair_rules();
    report();
    return types;
  }

 private:
  void require_type(std::int64_t type, std::string_view mend) {
    if (type >= static_cast<std::int64_t>(max_site_types))
      throw InputError(fmt::format("{}this makes over {} types; {}", findings_.place(1), max_site_types, mend));
    types_.resize(std::max<std::size_t>(types_.size(), type + 1));
  }

  /// A number stands for itself. Names take the numbers that are left, in their order.
  std::vector<int> number_species(const std::vector<SiteLabel>& labels) {
    const bool by_column = has_type_numbers(labels);
    if (!by_column && labels.front().number)
      findings_.note(2, "the column 'type' is not used, since it does not number the species from 1");
    std::vector<int> types(labels.size(), -1);
    std::map<int, std::string_view> names;
    for (std::size_t k = 0; k < labels.size(); ++k) {
      const auto number = by_column ? labels[k].number : number_in_name(labels[k].name);
      if (!number) continue;
      require_type(*number - 1, "number the species from 1");
      const auto type = static_cast<int>(*number - 1);
      if (names.emplace(type, labels[k].name).first->second == labels[k].name) types[k] = type;
    }
    std::map<std::string_view, int> by_name;
    for (int free = 0; const SiteLabel& label : labels) {
      int& type = types[&label - labels.data()];
      if (type >= 0) continue;
      while (names.contains(free)) ++free;
      type = by_name.emplace(label.name, free).first->second;
      require_type(type, "give sites of one kind the same name");
      names.emplace(type, label.name);
    }
    for (const auto& [type, name] : names) types_[type].name = name;
    return types;
  }

  /// A type has one mass, so each further mass of a species makes a further type.
  int type_with_mass(int species, const SiteLabel& label) {
    const bool is_first = used_.insert(species).second;
    if (options_.masses.contains(species)) return species;
    if (!label.mass) {
      if (is_first) guess_mass(species);
      return species;
    }
    const int next = is_first ? species : static_cast<int>(types_.size());
    const auto [entry, is_new] = by_mass_.try_emplace({species, *label.mass}, next);
    if (!is_new) return entry->second;
    require_type(next, "set system.masses, which gives a species one mass");
    types_[next] = {*label.mass, label.name};
    used_.insert(next);
    if (!is_first) species_.push_back(species);
    return next;
  }

  void guess_mass(int type) {
    const std::optional<double> mass = options_.units.reduced() ? 1 : mass_of(types_[type].name);
    types_[type].mass = mass.value_or(1);
    has_guessed_mass_ = true;
    if (!mass) {
      findings_.complain(1,
                         fmt::format("the mass of {}, which is type {}, is not known; set system.masses in a run file",
                                     shown(types_[type].name), type + 1));
    }
  }

  /// A type that differs from its species in mass alone meets others as that does, unless it has a rule of its own.
  void share_pair_rules() {
    const auto& given = options_.forces.pairs;
    const auto model = [&](int type) { return given.contains({type, type}) ? type : species_[type]; };
    for (int b = 0; b < static_cast<int>(types_.size()); ++b) {
      for (int a = 0; a <= b && species_[b] != b; ++a) {
        if (const auto rule = given.find(std::minmax(model(a), model(b))); rule != given.end())
          forces_.pairs.emplace(std::pair(a, b), rule->second);
      }
    }
  }

  void report() {
    constexpr std::size_t most_listed = 20;
    std::vector<std::string> parts;
    for (const int type : used_) {
      if (parts.size() < most_listed)
        parts.push_back(fmt::format("{} is {} of mass {}", type + 1, shown(types_[type].name), types_[type].mass));
    }
    if (used_.size() > most_listed) parts.push_back(fmt::format("and {} more", used_.size() - most_listed));
    findings_.note(1, fmt::format("type {}{}", fmt::join(parts, ", "),
                                  !has_guessed_mass_         ? ""
                                  : options_.units.reduced() ? "; a mass that is not given is 1"
                                                             : "; a mass that is not given is guessed from the name"));
    if (species_.back() != static_cast<int>(species_.size()) - 1) {
      findings_.note(1,
                     "each further mass of a species makes a type of its own, which shares the species' pair rules "
                     "where they are given by number; other keys must name it too");
    }
  }

  const ReadOptions& options_;
  std::vector<SiteType>& types_;
  ForceField& forces_;
  Findings& findings_;
  std::vector<int> species_;                       ///< of each type: the first type of its name
  std::map<std::pair<int, double>, int> by_mass_;  ///< types, by species and mass
  std::set<int> used_;
  bool has_guessed_mass_ = false;
};

}  // namespace

void make_types(const std::vector<SiteLabel>& labels, const ReadOptions& options, Setup& setup, Findings& findings) {
  const std::vector<int> types = TypeMaker(options, setup, findings).make(labels);
  for (Site& site : setup.system.sites) site.type = types[site.type];
}

}  // namespace cetane::detail
