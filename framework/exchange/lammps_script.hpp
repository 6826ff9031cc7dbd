// A LAMMPS script as it is written. Groups and temperatures are defined where they are first used.
#pragma once

#include <map>

#include "framework/exchange/export_checks.hpp"
#include "framework/exchange/exported_text.hpp"

namespace cetane::detail {

/// Three words for a command that takes NULL along the axes that it leaves alone.
std::string values_or_null(Vec3 values, AxisFlags axes);

struct LammpsTemperature {
  double freedoms() const {
    return static_cast<double>(count_set(motion.sites) * count_set(motion.axes)) - lost_freedoms;
  }

  SitesAlong motion;
  double lost_freedoms = 0;
  bool is_about_centre = false;
};

class LammpsScript : public ExportedText {
 public:
  LammpsScript(const ExportedRun& its_run, const PairTypes& its_types, std::uint64_t seed)
      : run(its_run), system(its_run.system), types(its_types), refusals("LAMMPS", its_run), seed_(seed) {}

  /// The group's name. A new one is called after the types and groups that choose it, or else after its role.
  std::string group(const SiteFlags& sites, const std::vector<int>& chosen_by, std::string_view role = "some");
  /// The compute's name.
  std::string temperature(const LammpsTemperature& of, const std::vector<int>& chosen_by);
  /// Adds a fix that lasts until `end_stage`, and returns its name.
  std::string fix(std::string_view role, std::string_view group, std::string_view words);
  /// That the next `fix` of the role will get.
  std::string next_fix_name(std::string_view role) const;
  void end_stage();
  /// Another each time.
  std::uint64_t next_seed() { return peer_seed(seed_, seeds_used_++); }

  const ExportedRun& run;
  const System& system;
  const PairTypes& types;
  Refusals refusals;
  ExportNotes notes;
  std::map<std::string, ExportedText> files;  ///< that the script reads, by name

 private:
  std::string name_for(const SiteFlags& sites, const std::vector<int>& chosen_by, std::string_view role) const;
  void define_group(const std::string& name, const SiteFlags& sites);

  std::uint64_t seed_;
  std::size_t seeds_used_ = 0;
  std::map<std::string, SiteFlags> groups_;
  std::map<std::tuple<std::string, AxisFlags, double, bool>, std::string> temperatures_;
  std::vector<std::string> stage_fixes_;
};

}  // namespace cetane::detail
