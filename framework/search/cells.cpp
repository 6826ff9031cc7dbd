// The cell search of SPaSM and IMD: sites are sorted into cells at every step, and no list is kept.
#include "framework/search/cell_runs.hpp"

namespace cetane::detail {
namespace {

class CellSearch final : public PairSearch {
 public:
  void build(const Neighbourhood& near, Workspace& /*workspace*/) override { keys_ = block_keys(near); }

  bool sum(const Neighbourhood& near, const PairJob& job) override {
    const Workspace::Scope scope(job.workspace);
    CellRuns runs(near, near.model.reach(0), job.workspace);
    const SiteOrder order = order_of(near, runs.slots(), keys_, job.workspace);
    return sum_partners(job, order, passing_lists(near, order, runs, batch_, job.workspace));
  }

 private:
  std::vector<std::int32_t> keys_;
  PartnerList batch_;
};

}  // namespace

std::unique_ptr<PairSearch> make_cell_search() { return std::make_unique<CellSearch>(); }

}  // namespace cetane::detail
