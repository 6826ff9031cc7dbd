#include "framework/engine/list_keeper.hpp"

#include "framework/engine/large_displacements.hpp"

namespace cetane::detail {
namespace {

/// Within this, blocks stay short enough that no separation wraps in fixed point.
constexpr double most_stretch = 1.25;
/// A stretch cuts off up to two quanta of each coordinate, of each of two sites.
constexpr double quanta_lost_a_stretch = 8;
/// Past so many movers over the root of the sites, comparing them takes longer than the rebuild that it puts off.
constexpr double most_movers_over_root = 3;
/// After too many movers, the next try is given up a little sooner. After one that was not made, a little later.
constexpr double sooner = 0.95, later = 1.01;

}  // namespace

void ListKeeper::were_rebuilt() {
  state_ = State::holding;
  room_ = domains_.method.skin;
  stretch_ = {1, 1, 1};
  rounding_ = 0;
}

void ListKeeper::sites_were_displaced(const Box& old_box, const Lattice& old_lattice) {
  const Model& model = domains_.model;
  const BoxChange change = BoxChange::between(old_box, model.box);
  stretch_ = times(stretch_, change.stretch);
  const auto [least, most] = std::minmax({stretch_.x, stretch_.y, stretch_.z});
  if (!change.is_none()) rounding_ += quanta_lost_a_stretch * model.coarse.quantum;
  const double skin = domains_.method.skin;
  room_ = std::min(skin, least * (model.cutoff() + skin) - model.cutoff()) - rounding_;
  sites_drifted();
  if (!(room_ >= 0 && least * most_stretch > 1 && most < most_stretch) || old_box.periodic != model.box.periodic)
    expire();
  if (state_ != State::unchecked) return;
  domains_.for_each([&](Domain& domain, Workspace&) {
    domain.displacements.follow(change, old_lattice);
    for (const auto& term : domain.terms) term->follow(change);
  });
}

double ListKeeper::farthest_displacement() const {
  double farthest = 0;
  for (const Domain& domain : domains_.all()) farthest = std::max(farthest, domain.displacements.farthest());
  return farthest;
}

bool ListKeeper::check(bool compares_movers) {
  if (state_ == State::unchecked) {
    const double farthest = farthest_displacement();
    const bool hold = farthest <= safe_displacement() || (compares_movers && movers_are_safe(farthest));
    state_ = hold ? State::holding : State::expired;
  }
  return state_ == State::holding;
}

bool ListKeeper::movers_are_safe(double farthest) {
  if (farthest >= most_compared_ * room_) {
    most_compared_ = std::min(later * most_compared_, 1.0);
    return false;
  }
  const auto most_movers = static_cast<std::size_t>(most_movers_over_root * std::sqrt(domains_.labels.size()));
  std::vector<std::vector<Mover>> found(domains_.scheduler.threads());
  domains_.for_each([&](const Domain& domain, Workspace& workspace) {
    if (found[workspace.thread].size() <= most_movers)
      domain.displacements.list_movers(room_ - farthest, found[workspace.thread]);
  });
  for (std::size_t thread = 1; thread < found.size(); ++thread)
    found[0].insert(found[0].end(), found[thread].begin(), found[thread].end());
  if (found[0].size() <= most_movers) return movers_are_listed(found[0], domains_.model, room_);
  most_compared_ = sooner * farthest / room_;
  return false;
}

}  // namespace cetane::detail
