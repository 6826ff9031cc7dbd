// A domain's own blocks, and the images of anyone's that it needs until the next rebuild.
#pragma once

#include <span>
#include <vector>

#include "framework/domains/exports.hpp"
#include "framework/forces/model.hpp"
#include "framework/search/block_finder.hpp"
#include "framework/search/method.hpp"

namespace cetane::detail {

struct Halo {
  /// Finds what domain `self` must import, from what all the domains hold. No geometry of domains enters.
  void plan(int self, std::span<const Exports* const> domains, const Model& model, const Method& method,
            std::vector<Import>& imports, Workspace& workspace);

  /// Level 1's survivors with the skin; kept only for the tile search.
  std::span<const std::int32_t> partners_of(std::size_t block) const {
    return {partners.data() + starts[block], partners.data() + starts[block + 1]};
  }

  std::vector<LocalBlock> blocks;  ///< in the order of the slots: own and moving, own and frozen, imported
  std::size_t moving = 0, own = 0;
  std::vector<std::int32_t> partners;
  std::vector<std::uint32_t> starts;
};

}  // namespace cetane::detail
