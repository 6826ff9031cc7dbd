// How charges act on each other.
#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace cetane {

/// It has no effect on a system without charges. Two frozen charges act on each other too.
struct Electrostatics {
  enum class Method {
    mesh,            ///< smooth particle-mesh Ewald, with the slab correction along an open z
    plain,           ///< 1 / r inside the cutoff
    debye,           ///< exp(−screening r) / r
    damped_shifted,  ///< erfc(splitting r) / r, with its force and energy brought to zero (Fennell and Gezelter)
    reaction_field,  ///< of a medium with `outer_dielectric` beyond the cutoff; its energy is zero there
    none,            ///< the charges do not act on each other, as during a push-off
  };
  static constexpr std::array<std::string_view, 6> method_names{"mesh",           "plain",          "debye",
                                                                "damped-shifted", "reaction-field", "none"};

  Method method = Method::mesh;
  std::optional<double> cutoff{};  ///< default: the force field's
  double dielectric = 1;
  std::optional<std::array<double, 3>> special{};  ///< weights of 1-2, 1-3 and 1-4 pairs; default: the force field's
  /// For `mesh`, `plain` and `debye`: whether a constant brings a pair's energy to zero at the cutoff, as in GROMACS.
  bool shift = false;

  /// The root-mean-square error of a site's force, over the force between two elementary charges at unit distance, as
  /// in LAMMPS. What is not given of the next three follows from it and the first box, by a formula.
  double accuracy = 1e-5;
  std::optional<double> splitting{};         ///< an inverse length. `damped_shifted` needs it
  std::optional<std::array<int, 3>> mesh{};  ///< points along each axis
  std::optional<int> order{};                ///< of the splines, from 3 to 12
  /// Along an open z: the heights between which the charges are kept. Default: the box, widened to give them room.
  std::optional<std::array<double, 2>> slab{};

  double screening = 0;                      ///< an inverse length
  std::optional<double> outer_dielectric{};  ///< default: that of a conductor

  friend bool operator==(const Electrostatics&, const Electrostatics&) = default;
};

}  // namespace cetane
