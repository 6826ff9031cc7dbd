// The unit systems, as LAMMPS defines them.
#pragma once

#include <string_view>

namespace cetane {

struct Units {
  std::string_view name;
  double boltzmann;          ///< energy per kelvin
  double kinetic_to_energy;  ///< mass × velocity², in energy units
  double to_pressure;        ///< energy / volume, in pressure units
  double to_density;         ///< mass / volume, in density units
  double to_nanoseconds;     ///< one time unit; 0 in reduced units
  double room_temperature;   ///< sets the scale of thermal energies
  std::string_view length, time, energy, temperature, pressure, density;

  /// Å, fs, kcal/mol, g/mol, K, atm, g/cm³.
  static constexpr Units real() {
    return {"real",
            0.0019872067,
            48.88821291 * 48.88821291,
            68568.415,
            1 / 0.602214129,
            1e-6,
            300,
            "Å",
            "fs",
            "kcal/mol",
            "K",
            "atm",
            "g/cm³"};
  }
  /// Å, ps, eV, g/mol, K, bar, g/cm³.
  static constexpr Units metal() {
    return {"metal", 8.617343e-5, 1.0364269e-4, 1.6021765e6, 1 / 0.602214129, 1e-3,   300,
            "Å",     "ps",        "eV",         "K",         "bar",           "g/cm³"};
  }
  /// Reduced Lennard-Jones units.
  static constexpr Units lj() { return {"lj", 1, 1, 1, 1, 0, 1, "σ", "τ", "ε", "ε/k", "ε/σ³", "m/σ³"}; }

  constexpr bool reduced() const { return to_nanoseconds == 0; }
  /// The energy of two elementary charges at unit distance.
  constexpr double coulomb() const { return reduced() ? 1 : name == "real" ? 332.06371 : 14.399645; }
  /// The force on an elementary charge in a field of 1 V/Å, or of 1 in reduced units.
  constexpr double field_to_force() const { return name == "real" ? 23.060549 : 1; }
};

}  // namespace cetane
