// What every way of finding pairs has in common.
#pragma once

#include <memory>

#include "cetane/engine_report.hpp"
#include "framework/forces/model.hpp"
#include "framework/search/halo.hpp"
#include "framework/search/method.hpp"

namespace cetane::detail {

/// Which of a domain's pairs: all, those among its own blocks, or those with an import.
enum class Part { all, local, remote };

/// One domain, as a search sees it.
struct Neighbourhood {
  const Model& model;
  const Method& method;
  const Halo& halo;
  const Slots& slots;
  SlotLabels labels;
  Part part;

  /// How many of the halo's blocks may be read.
  std::size_t blocks() const { return part == Part::local ? halo.own : halo.blocks.size(); }
  bool includes(std::size_t partner) const {
    return part == Part::all || (partner < halo.own) == (part == Part::local);
  }
};

class PairSearch {
 public:
  virtual ~PairSearch() = default;

  /// After a rebuild, once the imports are in.
  virtual void build(const Neighbourhood& /*near*/, Workspace& /*workspace*/) {}
  /// Sets the flag of each segment that it will read. Returns false if it may read any, and needs whole blocks.
  virtual bool mark_listed(std::span<std::uint8_t> /*segments*/) const { return false; }
  /// After `mark_listed`, when the other segments have been dropped: each one's new first slot.
  virtual void renumber(std::span<const std::uint32_t> /*slots*/) {}
  /// Last of all at a rebuild.
  virtual void finish(const Neighbourhood& /*near*/) {}
  /// Fails if a force outgrew the vector kernels' range.
  [[nodiscard]] virtual bool sum(const Neighbourhood& near, const PairJob& job) = 0;

  /// Sums forces of any size. Gives the slots of a pair whose force is not finite, if there is one.
  virtual std::optional<std::array<std::uint32_t, 2>> sum_wide(const Neighbourhood& near, const PairJob& job,
                                                               std::vector<Spill>& spills) const;
  virtual CullingChoice culling() const { return {}; }
};

std::unique_ptr<PairSearch> make_tile_search();
std::unique_ptr<PairSearch> make_cell_search();
std::unique_ptr<PairSearch> make_verlet_search();
std::unique_ptr<PairSearch> make_culling_search(const CullingSettings& settings);

inline std::unique_ptr<PairSearch> make_search(const Method& method) {
  switch (method.search) {
    case Search::tiles:
      return make_tile_search();
    case Search::cells:
      return make_cell_search();
    case Search::verlet:
      return make_verlet_search();
    case Search::culling:
      return make_culling_search(method.culling);
    case Search::all_pairs:
      break;
  }
  return make_culling_search({false, false, false, false});
}

/// The pairs within the cutoff that this domain computes; one that another computes too counts half.
double count_pairs(const Neighbourhood& near, Workspace& workspace);

/// Adds what levels 2 and 3 see of the present positions, and the pairs of blocks that pass level 1.
void count_culling(const Neighbourhood& near, CullingChoice choice, CullingCounts& counts, Workspace& workspace);

}  // namespace cetane::detail
