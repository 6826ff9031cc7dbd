// Between charges and the points of a mesh. A charge in cell c touches the points c to c + order − 1 of each axis.
#pragma once

#include <cstdint>
#include <span>

#include "cetane/engine_settings.hpp"
#include "cetane/geometry.hpp"
#include "framework/support/column.hpp"

namespace cetane::detail {

struct MeshAxis {
  double origin, per_length;
  int points;
  int first;  ///< cells are counted from this one, once round the mesh
};

/// Finds the cell of each of the sites, and how far into it the site lies. Returns the least cell and the greatest.
std::array<int, 2> find_cells(Simd simd, const double* positions, std::span<const std::uint32_t> sites,
                              const MeshAxis& axis, std::int32_t* cells, double* fractions);

/// Charges on a patch of a mesh, whose rows run along x, and which has a Column's padding.
struct PatchJob {
  std::size_t count;
  const double* charges;
  Axes<const std::int32_t> cells;
  Axes<const double> fractions;
  std::array<int, 3> first_cell, size;  ///< of the patch
  int order;
};

/// Adds each charge's share of each point, rounded to a whole number. Scaled, a charge must be under 2⁵⁰.
void spread_charges(Simd simd, const PatchJob& job, double scale, std::int64_t* patch);

/// Sets each force to the charge times the potential's slope from point to point, times `scale`.
void interpolate_forces(Simd simd, const PatchJob& job, const float* potential, Vec3 scale, Axes<double> forces);
void interpolate_forces(Simd simd, const PatchJob& job, const double* potential, Vec3 scale, Axes<double> forces);

}  // namespace cetane::detail
