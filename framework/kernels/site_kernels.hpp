// The loops that touch each site once a step.
#pragma once

#include <span>

#include "cetane/engine_settings.hpp"
#include "framework/forces/fixed_point.hpp"
#include "framework/kernels/layout.hpp"

namespace cetane::detail {

/// Sets each block's bounding box, round the images of its sites that are nearest to its first.
void bound_blocks(Simd simd, Axes<const double> positions, const Box& box, std::span<Block> blocks);

/// Rounds the blocks' positions to a lattice, into their slots.
void quantise(Simd simd, Axes<const double> positions, std::span<const Block> blocks, const Lattice& lattice,
              Axes<std::int32_t> slots);
void quantise(Simd simd, Axes<const double> positions, std::span<const Block> blocks, const Lattice& lattice,
              Axes<std::int64_t> slots);

/// One block that a domain reads from another, or from itself in another periodic image.
struct ImportedBlock {
  std::uint32_t theirs;  ///< its number among its owner's blocks
  std::array<std::int16_t, 3> image;
};

/// Copies the blocks' positions to consecutive slots, shifted to their images.
void import_blocks(Simd simd, Axes<const std::int32_t> theirs, std::span<const ImportedBlock> blocks,
                   const Lattice& lattice, Axes<std::int32_t> to);
void import_blocks(Simd simd, Axes<const std::int64_t> theirs, std::span<const ImportedBlock> blocks,
                   const Lattice& lattice, Axes<std::int64_t> to);

/// Adds the forces in consecutive slots to the blocks that those were imported from.
void return_forces(Simd simd, Axes<const std::int64_t> from, std::span<const ImportedBlock> blocks,
                   Axes<std::int64_t> owner);

/// Turns the blocks' pair forces from quanta by slot into forces by site, counted from the first block's first.
void unpack_forces(Simd simd, Axes<const std::int64_t> slots, std::span<const Block> blocks, double quantum,
                   Axes<double> forces);

void add_forces(Simd simd, Axes<const float> terms, std::size_t count, Axes<double> forces);
void add_forces(Simd simd, Axes<const double> terms, std::size_t count, Axes<double> forces);

/// Velocity Verlet's kicks and drift.
struct Push {
  Axes<double> positions, velocities;
  Axes<const double> forces;
  const double* inverse_masses;
  std::size_t count;
  double half_kick;  ///< half the timestep, in the units that turn force / mass into velocity
  double timestep;
};

void kick(Simd simd, const Push& push);
/// One or two half kicks, which round exactly as `kick` does, then a drift.
/// Returns the highest squared speed, or infinity if any is not finite.
double kick_and_drift(Simd simd, const Push& push, int half_kicks);

}  // namespace cetane::detail
