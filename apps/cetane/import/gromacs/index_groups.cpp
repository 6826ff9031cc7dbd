#include "apps/cetane/import/gromacs/index_groups.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cetane/index_file.hpp"
#include "cetane/text.hpp"

namespace cetane::app::gromacs {
namespace {

/// Nothing if a type is only partly in the group.
std::optional<std::vector<int>> whole_types(const IndexGroup& group, const System& system) {
  std::vector<bool> inside(system.types.size());
  std::vector<bool> outside(system.types.size());
  for (SiteIndex site = 0; site < system.size(); ++site)
    (group.members[site] ? inside : outside)[system.sites[site].type] = true;
  std::vector<int> types;
  for (int type = 0; type < std::ssize(system.types); ++type) {
    if (inside[type] && outside[type]) return {};
    if (inside[type]) types.push_back(type);
  }
  return types;
}

}  // namespace

IndexGroups::IndexGroups(const std::optional<std::filesystem::path>& index, const Topology& topology,
                         const Library& library, Findings& findings)
    : topology_(topology), residue_classes_{{"sol", "water"}, {"wat", "water"}, {"hoh", "water"}} {
  if (index) {
    file_ = index->filename().string();
    is_unreadable_ = !findings.attempt([&] { listed_ = read_index(*index); });
  }
  const auto classes = library.find("residuetypes.dat", topology.folder);
  if (!classes) return;
  findings.attempt([&] {
    LineReader reader(*classes);
    std::vector<std::string_view> words;
    while (const auto line = reader.next()) {
      split_words(*line, words);
      if (words.size() == 2) residue_classes_[lower_case(words[0])] = lower_case(words[1]);
    }
  });
}

std::string IndexGroups::class_of(const std::string& residue) const {
  const auto found = residue_classes_.find(residue);
  return found == residue_classes_.end() ? "other" : found->second;
}

std::optional<IndexGroup> IndexGroups::from_residues(const std::string& name) const {
  const std::string wanted = lower_case(name);
  const auto has = [&](const Atom& atom) {
    const std::string residue = lower_case(atom.residue);
    const std::string kind = class_of(residue);
    if (wanted == "non-protein" || wanted == "non-water") return "non-" + kind != wanted;
    if (wanted == "water_and_ions") return kind == "water" || kind == "ion";
    return wanted == "system" || wanted == kind || wanted == residue || (wanted == "sol" && kind == "water");
  };
  IndexGroup group{name, {}};
  for (const Block& block : topology_.blocks) {
    std::vector<bool> of_one(block.type->atoms.size());
    std::transform(block.type->atoms.begin(), block.type->atoms.end(), of_one.begin(), has);
    for (std::size_t copy = 0; copy < block.count; ++copy)
      group.members.insert(group.members.end(), of_one.begin(), of_one.end());
  }
  if (std::ranges::count(group.members, true) == 0) return {};
  return group;
}

std::vector<IndexGroup> IndexGroups::named(Mdp& mdp, std::string_view key) const {
  std::vector<IndexGroup> groups;
  for (const std::string& name : mdp.words(key)) {
    IndexGroup& group = groups.emplace_back(IndexGroup{name, std::vector<bool>(topology_.atoms)});
    const auto listed =
        std::ranges::find(listed_, lower_case(name), [](const auto& entry) { return lower_case(entry.first); });
    if (listed != listed_.end()) {
      const auto beyond =
          std::ranges::find_if(listed->second, [&](std::size_t atom) { return atom > topology_.atoms; });
      if (beyond == listed->second.end()) {
        for (const std::int32_t atom : listed->second) group.members[atom - 1] = true;
      } else {
        mdp.refuse(key, fmt::format("{} of {} has atom {}, and the system has {} atoms; make the index file again",
                                    shown(name), file_, *beyond, topology_.atoms));
      }
    } else if (auto made = from_residues(name)) {
      group = std::move(*made);
      if (!file_.empty() && lower_case(name) != "system")
        mdp.replace(key, fmt::format("{} is not in {}, so it is made from the residues' names", shown(name), file_));
    } else if (!is_unreadable_) {
      std::set<std::string> known{"System"};
      for (const auto& entry : listed_) known.insert(entry.first);
      for (const MoleculeType* molecule : topology_.types_in_use()) {
        for (const Atom& atom : molecule->atoms) known.insert(atom.residue);
      }
      mdp.refuse(key,
                 fmt::format("there is no group {}{}", shown(name),
                             file_.empty() ? "; give an index file that has it with --index"
                                           : nearest_or(name, {known.begin(), known.end()}, "add it to " + file_)));
    }
  }
  return groups;
}

std::vector<IndexGroup> IndexGroups::disjoint(Mdp& mdp, std::string_view key) const {
  std::vector<IndexGroup> groups = named(mdp, key);
  for (std::size_t atom = 0; atom < topology_.atoms; ++atom) {
    if (std::ranges::count_if(groups, [&](const IndexGroup& group) { return group.members[atom]; }) < 2) continue;
    mdp.refuse(key, fmt::format("atom {} is in several of these groups; keep it in one", atom + 1));
    break;
  }
  return groups;
}

std::vector<int> as_types(const IndexGroup& group, System& system) {
  constexpr std::size_t most_types_listed = 4;  // past these, the group's name reads better
  if (std::ranges::count(group.members, false) == 0) return {};
  const auto types = whole_types(group, system);
  if (types && !types->empty() && types->size() <= most_types_listed) return *types;
  std::string name = safe_word(group.name);
  for (int number = first_group; number < first_group + std::ssize(system.groups); ++number) {
    SiteIndex site = 0;
    while (site < system.size() && system.kind_of(site).is(number) == group.members[site]) ++site;
    if (site == system.size()) return {number};
  }
  const auto is_namesake = [&](const auto& other) { return lower_case(other.name) == lower_case(name); };
  if (std::isalpha(static_cast<unsigned char>(name.front())) == 0) name = "group_" + name;
  while (std::ranges::any_of(system.groups, is_namesake) || std::ranges::any_of(system.types, is_namesake)) name += '_';
  return {system.add_group(name, [&](SiteIndex site) { return group.members[site]; })};
}

}  // namespace cetane::app::gromacs
