// All that one domain may see of another: positions and migrating molecules out, forces back.
#pragma once

#include "framework/domains/site_store.hpp"
#include "framework/kernels/pair_kernels.hpp"

namespace cetane::detail {

/// Molecules and pieces on their way to one domain.
struct Emigrants {
  int to;
  std::vector<SiteState> sites;
};

using Image = std::array<std::int16_t, 3>;

/// Segments that a domain reads from one periodic image of one owner, into consecutive slots.
struct Import {
  int owner;
  Image image;
  Sharing sharing;
  std::size_t first_slot;
  std::vector<std::uint32_t> segments;  ///< their first slots among the owner's

  std::size_t end_slot() const { return first_slot + segments.size() * segment_size; }
};

/// Where a site is kept.
struct Location {
  std::int32_t domain;
  std::uint32_t site;
};

struct Exports {
  std::size_t own_slots() const { return blocks.size() * block_size; }

  // From one rebuild to the next.
  std::vector<Emigrants> emigrants;
  std::vector<Block> blocks;         ///< those that are wholly frozen come last
  Bounds bounds;                     ///< of all the blocks
  Vec3 middle;                       ///< of those that move
  Columns<std::int32_t> at_rebuild;  ///< the own slots' positions that the lists are for; they follow the box
  Column<PairClass> classes;         ///< of the own slots
  InPrecision<Column> charges;       ///< the same
  std::vector<Import> imports;       ///< the mutual ones first
  std::vector<Location> ghosts;      ///< other domains' sites that its bonded terms need

  // At every step.
  const SiteStore* sites = nullptr;
  /// Others read the positions of the own blocks, and the forces on the segments that were imported from them.
  Slots slots;
  std::vector<Spill> spills;
};

}  // namespace cetane::detail
