// Crystal slabs.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "cetane/geometry.hpp"

namespace cetane {

/// An orthogonal cell whose z axis is the surface's normal.
struct UnitCell {
  Vec3 edges;
  std::vector<Vec3> basis;  ///< as shares of the edges
};

/// `lattice` is "fcc", with face "001", "110" or "111"; or "bcc", with face "001" or "110".
UnitCell cubic_cell(const std::string& lattice, const std::string& face, double lattice_constant);

/// The atoms of `layers` planes, from the top one at z = 0 downwards.
std::vector<Vec3> slab(const UnitCell& cell, std::array<int, 2> cells, int layers);

struct Substrate {
  enum class Motion {
    frozen,
    tethered,  ///< each atom on a spring, and not paired with the others
    mobile,    ///< by its own pair forces, on a frozen bottom layer
  };

  std::string material = "Au";  ///< a metal or a site of the force field
  std::string lattice = "fcc";
  std::string face = "001";
  std::optional<double> lattice_constant{};   ///< default: a metal's own, or that at which the atoms touch
  std::optional<UnitCell> cell{};             ///< in place of the three above
  std::optional<std::array<int, 2>> cells{};  ///< along x and y; default: enough for the chains
  int layers = 3;
  Motion motion = Motion::frozen;
  std::optional<double> spring{};  ///< K in K r²; default: one that lets an atom stray about 4% of its size
  /// Of the pairs between the substrate and the chains; default: by the force field's mixing rule.
  std::optional<double> epsilon{}, sigma{}, cutoff{};
};

}  // namespace cetane
