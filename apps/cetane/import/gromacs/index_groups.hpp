// The groups that an .mdp can name, and their making in the system.
#pragma once

#include "apps/cetane/import/gromacs/mdp.hpp"
#include "apps/cetane/import/gromacs/topology.hpp"

namespace cetane::app::gromacs {

struct IndexGroup {
  std::string name;
  std::vector<bool> members;  ///< by site
};

/// Those of the index file, and those that GROMACS makes from the residues' names where there is none.
class IndexGroups {
 public:
  IndexGroups(const std::optional<std::filesystem::path>& index, const Topology& topology, const Library& library,
              Findings& findings);

  /// One for each word of the key. One that is refused has no members.
  std::vector<IndexGroup> named(Mdp& mdp, std::string_view key) const;
  /// The same, and refuses groups that share an atom, as GROMACS does.
  std::vector<IndexGroup> disjoint(Mdp& mdp, std::string_view key) const;

 private:
  std::optional<IndexGroup> from_residues(const std::string& name) const;
  std::string class_of(const std::string& residue) const;

  const Topology& topology_;
  std::vector<std::pair<std::string, std::vector<std::int32_t>>> listed_;
  std::string file_;
  bool is_unreadable_ = false;
  std::map<std::string, std::string> residue_classes_;  ///< such as "protein" for "ala"
};

/// The group as a list of `types`: none for all sites, or the types that it consists of, or else a group of the
/// system. Throws an InputError if that has no room for another.
std::vector<int> as_types(const IndexGroup& group, System& system);

}  // namespace cetane::app::gromacs
