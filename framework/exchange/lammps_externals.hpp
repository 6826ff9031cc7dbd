// Walls, tethers and tips for LAMMPS.
#pragma once

#include "framework/exchange/lammps_script.hpp"

namespace cetane::detail {

class LammpsExternals {
 public:
  explicit LammpsExternals(LammpsScript& script) : script_(script) {}

  /// For each stage in turn, before its other fixes. Walls and tethers last for as long as they act.
  void begin_stage(std::size_t number);

 private:
  std::string add_wall(const Wall::Parameters& wall);
  std::string add_tethers(const Tethers& tethers);
  void add_tip(const Tip& tip, double duration);
  std::string numbered(const std::string& role) { return role + std::to_string(++counts_[role]); }

  LammpsScript& script_;
  std::vector<std::pair<const ExternalForce*, std::string>> fixes_;
  std::map<std::string, int> counts_;
  double time_ = 0;
};

}  // namespace cetane::detail
