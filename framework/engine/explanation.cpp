#include "framework/engine/explanation.hpp"

#include <fmt/format.h>

#include <span>

namespace cetane::detail {

std::string explain(Fault::Kind kind, const std::vector<std::int32_t>& ids, Occasion occasion) {
  constexpr std::size_t most_named = 8;
  const std::string sites =
      fmt::format("{} {}{}", ids.size() == 1 ? "site" : "sites",
                  fmt::join(std::span(ids).first(std::min(ids.size(), most_named)), ids.size() == 2 ? " and " : ", "),
                  ids.size() > most_named ? fmt::format(" and {} more", ids.size() - most_named) : "");
  const auto mend = [occasion](const char* when_placing) {
    return occasion == Occasion::placing ? when_placing : "shorten the timestep, or minimise first";
  };
  switch (kind) {
    case Fault::Kind::overlap:
      return sites + " overlap, so that their force is not finite; move them apart";
    case Fault::Kind::broken_bond:
      return "the FENE bond between " + sites + " is stretched to its limit; " +
             mend(
                 "move them closer, or minimise in a run of its own with forces.bonds = { style = \"harmonic\", "
                 "coefficients = { 1 = [K, length] } }, and go on from its final.data with the FENE bonds given again");
    case Fault::Kind::outside_table:
      return "the bond between " + sites + " has a length outside its table; extend the table, or " + mend("move them");
    case Fault::Kind::external_force:
      return sites + " is at or behind a wall, or another external force on it is not finite; move the wall" +
             (occasion == Occasion::placing ? "" : ", or shorten the timestep");
    case Fault::Kind::runaway:
      return sites + " ran away, by more than a cutoff in one step; shorten the timestep, or minimise first";
    case Fault::Kind::constraint:
      return "the rigid bond between " + sites + " could not be kept; " +
             mend("check that the bonds' lengths fit together, or set forces.bonds.rigid = false");
    case Fault::Kind::left_mesh:
      return sites +
             " has a charge, and lies past the lid of the mesh along the open z; give forces.coulomb.slab two heights "
             "that hold every charge all through the run";
    case Fault::Kind::too_far:
      break;
  }
  return sites + " has travelled millions of cutoffs from the origin; hold it back with a wall";
}

}  // namespace cetane::detail
