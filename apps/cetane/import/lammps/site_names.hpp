// Turns sets of sites into the lists of types and groups that Cetane's controls take.
#pragma once

#include "apps/cetane/import/lammps/script.hpp"

namespace cetane::app::lammps {

/// Adds to the system only the groups that are asked for.
class SiteNames {
 public:
  /// Freezes `frozen`.
  SiteNames(const Script& script, System& system, SiteSet frozen);

  const SiteSet& frozen() const { return frozen_; }
  /// Exactly these sites: by whole types where they are, or else as a group, which `role` names if the script does not.
  std::vector<int> exactly(const SiteSet& sites, const std::string& role);
  /// Among the mobile sites, these: as an empty list if they are all, and nothing if there are none.
  std::optional<std::vector<int>> mobile(const SiteSet& sites, const std::string& role);

 private:
  std::vector<int> new_group(const SiteSet& sites, const std::string& role);
  /// Sites outside `cared_for` may be in the list or not.
  std::vector<int> list(const SiteSet& sites, const SiteSet& cared_for, const std::string& role);

  const Script& script_;
  System& system_;
  SiteSet frozen_;
  std::map<int, SiteSet> by_type_;
  std::vector<std::pair<SiteSet, int>> groups_;
};

/// The forces of each run, with one object for as long as they stay the same.
std::vector<std::shared_ptr<const ForceField>> forces_of_runs(Script& script, System& system, SiteNames& names);

/// One, unless a stage of no steps must first give velocities to sites that the run guides.
std::vector<ExportedStage> stages_of(Script& script, const Run& run, System& system, SiteNames& names);

/// Refuses a control that Cetane cannot have on sites with rigid bonds.
void require_flexible(const Run& run, const System& system, const SiteSet& sites, std::string_view control);

}  // namespace cetane::app::lammps
