// The search that stores no list, and its choice of the culling levels that pay.
#include <numeric>

#include "framework/search/culling_runs.hpp"
#include "framework/support/stopwatch.hpp"

namespace cetane::detail {
namespace {

SiteOrder slot_order(const Neighbourhood& near, std::span<const std::int32_t> keys, Workspace& workspace) {
  const std::span<std::uint32_t> slots = workspace.take<std::uint32_t>(near.blocks() * block_size);
  std::iota(slots.begin(), slots.end(), 0);
  return order_of(near, slots, keys, workspace);
}

/// Now and then turns one automatic switch for a few steps, and keeps it turned if those were faster.
class CullingTrials {
 public:
  explicit CullingTrials(const CullingSettings& settings) {
    const auto take = [&](const std::optional<bool>& setting, bool CullingChoice::*part) {
      setting ? void(kept_.*part = *setting) : automatic_.push_back(part);
    };
    take(settings.level2, &CullingChoice::level2);
    take(settings.chain2, &CullingChoice::chain2);
    take(settings.chain3, &CullingChoice::chain3);
    take(settings.level1, &CullingChoice::level1);
  }

  CullingChoice kept() const { return kept_; }

  /// Level 1 is not tried without where that could take long: it then has far too much to remove.
  CullingChoice for_this_step(std::size_t blocks) const {
    constexpr std::size_t few_blocks = 200;
    CullingChoice choice = kept_;
    if (on_trial()) choice.*automatic_[trial()] ^= true;
    if (kept_.level1 && blocks > few_blocks) choice.level1 = true;
    return choice;
  }

  void record(CullingChoice used, double seconds) {
    double& best = on_trial() ? best_turned_ : best_kept_;
    best = std::min(best, seconds);
    if (on_trial() && step_ % steps_a_trial == steps_a_trial - 1) {
      if (best_turned_ < 0.97 * best_kept_) kept_ = used;
      best_kept_ = best_turned_ = Bounds::far;
    }
    if (++step_ == steps_a_round) {
      step_ = 0;
      best_kept_ = Bounds::far;
    }
  }

 private:
  static constexpr std::size_t steps_a_trial = 4, steps_a_round = 1000;

  std::size_t trial() const { return step_ / steps_a_trial; }
  bool on_trial() const { return trial() < automatic_.size() && step_ % 2 == 1; }

  CullingChoice kept_;
  std::vector<bool CullingChoice::*> automatic_;
  std::size_t step_ = 0;
  double best_kept_ = Bounds::far, best_turned_ = Bounds::far;
};

class CullingSearch final : public PairSearch {
 public:
  explicit CullingSearch(const CullingSettings& settings) : trials_(settings) {}

  void build(const Neighbourhood& near, Workspace& /*workspace*/) override { keys_ = block_keys(near); }

  bool sum(const Neighbourhood& near, const PairJob& job) override {
    const Workspace::Scope scope(job.workspace);
    const CullingChoice choice = trials_.for_this_step(near.blocks());
    Stopwatch stopwatch;
    CullingRuns runs(near, choice, nullptr, job.workspace);
    const SiteOrder order = slot_order(near, keys_, job.workspace);
    const bool held = sum_partners(job, order, passing_lists(near, order, runs, batch_, job.workspace));
    if (job.tally == nullptr) trials_.record(choice, stopwatch.lap());
    return held;
  }

  CullingChoice culling() const override { return trials_.kept(); }

 private:
  CullingTrials trials_;
  std::vector<std::int32_t> keys_;
  PartnerList batch_;
};

}  // namespace

std::unique_ptr<PairSearch> make_culling_search(const CullingSettings& settings) {
  return std::make_unique<CullingSearch>(settings);
}

std::optional<std::array<std::uint32_t, 2>> PairSearch::sum_wide(const Neighbourhood& near, const PairJob& job,
                                                                 std::vector<Spill>& spills) const {
  const Workspace::Scope scope(job.workspace);
  CullingRuns runs(near, {}, nullptr, job.workspace);
  const SiteOrder order = slot_order(near, block_keys(near), job.workspace);
  PartnerList batch;
  return sum_partners_wide(job, order, passing_lists(near, order, runs, batch, job.workspace), spills);
}

double count_pairs(const Neighbourhood& near, Workspace& workspace) {
  const Workspace::Scope scope(workspace);
  CullingRuns runs(near, {}, nullptr, workspace);
  const SiteOrder order = slot_order(near, block_keys(near), workspace);
  PartnerList batch;
  double pairs = 0;
  for (const ListSource next = passing_lists(near, order, runs, batch, workspace); next() != nullptr;) {
    for (const Run& row : batch.rows) {
      for (std::uint32_t at = row.begin; at < row.end; ++at)
        pairs += order.keys[batch.partners[at]] < SiteOrder::mirrored ? 1 : 0.5;
    }
  }
  return pairs;
}

void count_culling(const Neighbourhood& near, CullingChoice choice, CullingCounts& counts, Workspace& workspace) {
  const Workspace::Scope scope(workspace);
  CullingRuns runs(near, choice, &counts, workspace);
  while (!runs.next().empty()) continue;
}

}  // namespace cetane::detail
