#include "framework/exchange/lammps_script.hpp"

#include "cetane/text.hpp"

namespace cetane::detail {
namespace {

/// Besides `all`.
constexpr std::size_t most_lammps_groups = 31;

/// As `1:20 25 30:40`, in lines of a readable length.
std::vector<std::string> id_lines(const System& system, const SiteFlags& sites) {
  std::vector<std::string> lines(1);
  for (SiteIndex first = 0; first < system.size(); ++first) {
    if (!sites[first]) continue;
    const std::int32_t first_id = system.sites[first].id;
    while (first + 1 < system.size() && sites[first + 1] && system.sites[first + 1].id == system.sites[first].id + 1)
      ++first;
    if (lines.back().size() > 90) lines.emplace_back();
    const std::int32_t last_id = system.sites[first].id;
    lines.back() += last_id == first_id ? fmt::format(" {}", first_id) : fmt::format(" {}:{}", first_id, last_id);
  }
  return lines;
}

}  // namespace

std::string values_or_null(Vec3 values, AxisFlags axes) {
  const auto word = [&](int axis) { return axes[axis] ? fmt::format("{}", values[axis]) : "NULL"; };
  return fmt::format("{} {} {}", word(0), word(1), word(2));
}

std::string LammpsScript::name_for(const SiteFlags& sites, const std::vector<int>& chosen_by,
                                   std::string_view role) const {
  std::string wanted;
  for (const int number : chosen_by) {
    const std::string& own = is_group(number) ? system.groups[number - first_group].name : system.types[number].name;
    wanted += (wanted.empty() ? "" : "_") + (own.empty() ? fmt::format("type{}", number + 1) : own);
  }
  if (sites != mobile_sites(system, chosen_by) && sites != frozen_sites(system, chosen_by)) wanted.clear();
  if (sites == mobile_sites(system)) wanted = "mobile";
  if (sites == frozen_sites(system)) wanted = "frozen";
  // Formulas take only letters, digits and underscores.
  wanted = safe_word(wanted.empty() ? role : wanted);
  std::ranges::replace_if(
      wanted, [](char c) { return c == '+' || c == '-' || c == '.'; }, '_');
  std::string name = wanted;
  for (int number = 2; groups_.contains(name) || name == "all"; ++number) name = fmt::format("{}_{}", wanted, number);
  return name;
}

void LammpsScript::define_group(const std::string& name, const SiteFlags& sites) {
  std::set<int> its_types;
  for (SiteIndex site = 0; site < system.size(); ++site) {
    if (sites[site]) its_types.insert(types.of(site) + 1);
  }
  if (its_types.empty()) return line("group {} empty", name);
  if (sites == sites_where(system, [&](SiteIndex site) { return its_types.contains(types.of(site) + 1); }))
    return line("group {} type {}", name, fmt::join(its_types, " "));
  for (const auto& [other, its_sites] : groups_) {
    if (without(SiteFlags(system.size(), true), its_sites) == sites)
      return line("group {} subtract all {}", name, other);
  }
  for (const std::string& ids : id_lines(system, sites)) line("group {} id{}", name, ids);
}

std::string LammpsScript::group(const SiteFlags& sites, const std::vector<int>& chosen_by, std::string_view role) {
  if (count_set(sites) == system.size()) return "all";
  const auto known = std::ranges::find_if(groups_, [&](const auto& entry) { return entry.second == sites; });
  if (known != groups_.end()) return known->first;
  std::string name = name_for(sites, chosen_by, role);
  define_group(name, sites);
  groups_.emplace(name, sites);
  refusals.add_if(groups_.size() > most_lammps_groups,
                  fmt::format("a run that acts on over {} sets of sites", most_lammps_groups), "export fewer stages");
  return name;
}

std::string LammpsScript::temperature(const LammpsTemperature& of, const std::vector<int>& chosen_by) {
  const std::string sites = group(of.motion.sites, chosen_by, "unguided");
  const AxisFlags axes = of.motion.axes;
  const std::string name = temperatures_.empty() ? "heat" : fmt::format("heat{}", temperatures_.size() + 1);
  const auto [entry, is_new] = temperatures_.try_emplace({sites, axes, of.lost_freedoms, of.is_about_centre}, name);
  if (!is_new) return entry->second;
  if (axes == axes_in(system.box)) {
    line("compute {} {} {}", name, sites, of.is_about_centre ? "temp/com" : "temp");
  } else {
    line("compute {} {} temp/partial {:d}", name, sites, fmt::join(axes, " "));
  }
  // LAMMPS spreads these over all axes, and takes off the share of those that count.
  line("compute_modify {} extra/dof {}", name,
       of.lost_freedoms * system.box.dimensions / static_cast<double>(count_set(axes)));
  return entry->second;
}

std::string LammpsScript::next_fix_name(std::string_view role) const {
  std::string name(role);
  for (int number = 2; std::ranges::count(stage_fixes_, name) > 0; ++number) name = fmt::format("{}{}", role, number);
  return name;
}

std::string LammpsScript::fix(std::string_view role, std::string_view group, std::string_view words) {
  stage_fixes_.push_back(next_fix_name(role));
  line("fix {} {} {}", stage_fixes_.back(), group, words);
  return stage_fixes_.back();
}

void LammpsScript::end_stage() {
  for (const std::string& name : std::exchange(stage_fixes_, {})) line("unfix {}", name);
}

}  // namespace cetane::detail
