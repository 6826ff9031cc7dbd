// Temperatures, thermostats and changes of velocity for LAMMPS.
#pragma once

#include "framework/exchange/lammps_script.hpp"

namespace cetane::detail {

/// Of one stage.
class LammpsHeat {
 public:
  LammpsHeat(LammpsScript& script, std::size_t number);

  /// The compute of the temperature that Cetane reports.
  std::string whole_temperature();
  /// As the stage begins.
  void change_velocities();
  void remove_drift();

  /// The temperatures that a thermostat scales: one, unless guides move some of its sites along some of its axes.
  std::vector<LammpsTemperature> scaled_by(const Thermostat& bath);
  /// For a Nosé-Hoover chain, which LAMMPS has only as part of an integrator: `temp T0 T1 time`.
  static std::string chain_words(const Thermostat& bath);
  /// Stochastic rescaling stands in for a chain.
  void add_thermostat(const Thermostat& bath);
  /// Friction and noise; `bath.types` only names the sites.
  void add_langevin(const SitesAlong& motion, const Thermostat& bath, std::string_view role);

 private:
  std::vector<LammpsTemperature> temperatures_of(const std::vector<int>& types, AxisFlags axes) const;
  void change_velocities(const NewVelocities& change);
  void set_guided_velocities();
  void remove_drift(const DriftRemoval& removal);
  void add_stochastic_rescaling(const Thermostat& bath, const LammpsTemperature& scaled);
  void note_phase(std::int64_t interval);

  LammpsScript& script_;
  const System& system_;
  std::size_t number_;
  const ExportedStage& stage_;
  AxisFlags conserving_;
};

}  // namespace cetane::detail
