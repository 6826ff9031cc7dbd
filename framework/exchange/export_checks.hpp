// What neither LAMMPS nor GROMACS can be told.
#pragma once

#include <fmt/format.h>

#include "cetane/errors.hpp"
#include "cetane/exchange.hpp"

namespace cetane::detail {

class Refusals {
 public:
  Refusals(std::string_view program, const Setup& setup, const std::vector<ExportedStage>& stages) : program_(program) {
    validate(setup.system);
    validate(setup.forces, setup.system);
    for (const auto& force : setup.forces.external)
      add_if(dynamic_cast<const Wall*>(force.get()) == nullptr, "a tip, tethers or another external force");
    for (const ExportedStage& stage : stages) {
      for (const std::string& name : stage.others) add_if(true, "a stage's " + name);
      add_if(stage.thermostat && (!stage.thermostat->types.empty() || stage.thermostat->axes != Thermostat().axes),
             "a thermostat on some types or axes");
      add_if(stage.barostat && stage.barostat->axes != Barostat().axes, "a barostat on some axes");
    }
  }

  void add_if(bool applies, std::string_view what) {
    if (applies)
      problems_.add(
          fmt::format("{} cannot be exported to {}; take it out of the run file to export the rest", what, program_));
  }
  void raise() const { problems_.raise(); }

 private:
  std::string_view program_;
  Problems problems_;
};

/// The rule for two types; nothing if they do not interact.
inline std::optional<PairRule> acting_rule(const Setup& setup, int a, int b) {
  if (setup.system.types[a].frozen && setup.system.types[b].frozen) return {};
  auto rule = setup.forces.pair(a, b);
  const bool is_idle = rule && rule->potential.lennard_jones() && rule->potential.lennard_jones()->epsilon == 0;
  return is_idle ? std::nullopt : rule;
}

/// The box, widened along open axes until all sites lie `margin` inside it.
inline Box box_round_all_sites(const System& system, double margin) {
  Box box = system.box;
  for (const Vec3& position : system.positions) {
    for (int axis = 0; axis < 3; ++axis) {
      if (box.wraps(axis)) continue;
      box.lo[axis] = std::min(box.lo[axis], position[axis] - margin);
      box.hi[axis] = std::max(box.hi[axis], position[axis] + margin);
    }
  }
  return box;
}

}  // namespace cetane::detail
