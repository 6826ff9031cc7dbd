// What the builder needs of a substrate's crystal.
#pragma once

#include "cetane/presets.hpp"
#include "cetane/substrate.hpp"

namespace cetane::detail {

/// With a material for each point.
UnitCell unit_cell(const Substrate& substrate, const Preset& preset, std::vector<std::string>& notes);

struct Slab {
  std::vector<Vec3> atoms;
  std::vector<std::size_t> points;  ///< by atom: which of the basis it is
};

Slab slab_with_points(const UnitCell& cell, std::array<int, 2> cells, int layers);

}  // namespace cetane::detail
