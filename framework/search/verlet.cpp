// Verlet lists, sorted by key site and built from cells. Sites keep the cells' order while a list lives.
#include "framework/search/cell_runs.hpp"

namespace cetane::detail {
namespace {

class VerletSearch final : public PairSearch {
 public:
  void build(const Neighbourhood& near, Workspace& workspace) override {
    const Workspace::Scope scope(workspace);
    const double reach = near.model.reach(near.method.skin);
    keys_ = block_keys(near);
    CellRuns runs(near, reach, workspace);
    slots_.assign(runs.slots().begin(), runs.slots().end());
    const PartnerFilter filter(near.method.simd, near.slots, order_of(near, slots_, keys_, workspace),
                               near.model.in_quanta2(reach), workspace);
    list_.rows.clear();
    for (auto batch = runs.next(); !batch.empty(); batch = runs.next()) filter.append(batch, list_);
  }

  bool sum(const Neighbourhood& near, const PairJob& job) override {
    const Workspace::Scope scope(job.workspace);
    const PartnerList* unread = &list_;
    return sum_partners(job, order_of(near, slots_, keys_, job.workspace),
                        [&] { return std::exchange(unread, nullptr); });
  }

 private:
  std::vector<std::int32_t> keys_;
  std::vector<std::uint32_t> slots_;
  PartnerList list_;
};

}  // namespace

std::unique_ptr<PairSearch> make_verlet_search() { return std::make_unique<VerletSearch>(); }

}  // namespace cetane::detail
