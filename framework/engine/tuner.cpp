#include "framework/engine/tuner.hpp"

#include <bit>
#include <numbers>

#include "cetane/errors.hpp"
#include "framework/support/memory.hpp"

namespace cetane::detail {
namespace {

constexpr std::size_t least_sites_a_thread = 250;
/// Larger domains outgrow the caches; smaller ones spend too much on their imports.
constexpr std::size_t usual_sites_a_domain = 32'768;
/// A trial's migration and second list would set the peak memory of a larger system.
constexpr std::size_t most_sites_for_trials = 200'000;
/// The skin that a step uses up, over the longest move in it. Under 2, since the fastest sites turn and seldom meet.
/// Without barriers no one compares them, and more is used up. Tiles that are listed with a lead use up less.
double closing_speed(const Configuration& settings) {
  return settings.sync != Sync::barrier ? 1.9 : settings.method.search == Search::tiles ? 1.1 : 1.35;
}
constexpr double clear_gain = 0.95;
constexpr double least_waiting_worth_a_trial = 0.03;
/// Small pieces fit a domain's shape closely, and each costs its ends' bonded terms twice.
constexpr std::uint32_t pieces_a_domain = 128, smallest_piece = 16, largest_piece = 256;
/// Molecules that are fewer than this in a domain reach so far out of it that cutting them pays.
constexpr std::uint32_t least_whole_molecules_a_domain = 8;

/// Each pair counted once, if the sites filled the box evenly.
double partners_a_site(const Model& model, std::size_t sites) {
  const double cutoff = model.cutoff();
  const double volume = std::numbers::pi * cutoff * cutoff * (model.box.dimensions == 3 ? 4 * cutoff / 3 : 1);
  return volume / 2 * static_cast<double>(sites) / model.box.volume();
}

/// The user's, or else one of the molecules that are large beside a domain.
Cut cut_for(const EngineSettings& settings, const Model& model, std::size_t sites, int domains) {
  const auto sites_a_domain = static_cast<std::uint32_t>(sites / domains);
  Cut cut;
  if (settings.piece) {
    cut.piece = cut.largest_whole = *settings.piece;
  } else if (domains > 1) {
    cut.piece = std::clamp(std::bit_floor(sites_a_domain / pieces_a_domain), smallest_piece, largest_piece);
    cut.largest_whole = std::max(cut.piece, sites_a_domain / least_whole_molecules_a_domain);
  }
  const std::vector<Species>& all = model.catalogue.species();
  if (std::ranges::any_of(all, [&](const Species& species) { return cut.applies_to(species); })) return cut;
  if (settings.piece && std::ranges::any_of(all, [&](const Species& species) { return cut.is_too_large(species); }))
    throw InputError("molecules with rigid bonds cannot be cut into pieces; leave the engine's `piece` out, or give 0");
  return {};
}

}  // namespace

Tuner::Tuner(const EngineSettings& settings, const Model& model, std::size_t sites)
    : chooses_skin_(!settings.skin), cutoff_(model.cutoff()), tile_reach_(1.25 * cutoff_) {
  if (!model.forces.bonds.empty()) tile_reach_ += 1.5 * std::min(model.forces.bonds[0].rest_length(), cutoff_);
  Configuration& start = running_;
  start.threads = settings.threads.value_or(
      static_cast<int>(std::clamp<std::size_t>(sites / least_sites_a_thread, 1, available_cores())));
  start.decomposition = settings.decomposition ? *settings.decomposition : halving_decomposition();
  const double bytes_with_lists = static_cast<double>(sites) * (250 + 2 * partners_a_site(model, sites));
  const Search search =
      settings.search.value_or(bytes_with_lists < 0.8 * usable_bytes() ? Search::tiles : Search::cells);
  // Imports take memory, and in a system far beyond the caches they take time too.
  const std::size_t sites_a_domain = std::clamp(sites / 20 / start.threads, usual_sites_a_domain,
                                                (search == Search::cells ? 8 : 2) * usual_sites_a_domain);
  const auto rounds = static_cast<int>((sites - 1) / (sites_a_domain * start.threads) + 1);
  start.domains = settings.domains.value_or(start.decomposition.domains.value_or(start.threads * rounds));
  // With many domains a thread, taking them as they come evens out the load.
  start.balance = settings.balance.value_or(start.decomposition.domains ? Balance::none
                                            : rounds > 4                ? Balance::count
                                                                        : Balance::time);
  start.sync = settings.sync.value_or(Sync::barrier);
  start.method = {settings.simd.value_or(available_simd().front()),
                  search,
                  settings.skin.value_or(tile_reach_ / 12),
                  settings.newton.value_or(true),
                  start.sync == Sync::fork,
                  settings.culling,
                  cut_for(settings, model, sites, start.domains)};
  best_ = start;
  plan_trials(settings, sites);
}

/// The likeliest gains first, since a short run has no room for all.
void Tuner::plan_trials(const EngineSettings& settings, std::size_t sites) {
  const bool is_large = sites > most_sites_for_trials;
  if (!is_large && !settings.domains && !running_.decomposition.domains &&
      sites <= usual_sites_a_domain * running_.threads) {
    changes_.emplace_back([sync = settings.sync.value_or(Sync::neighbour)](Configuration& next, const Costs&) {
      next.domains *= 2;
      next.sync = sync;
      return next.threads > 1 && next.domains <= max_domains;
    });
  }
  // Running ahead keeps a copy of the state. A large system pays for that only if it has waiting to be rid of, and
  // memory to spare.
  if (!settings.sync && running_.threads > 1 && !(is_large && running_.method.search == Search::cells)) {
    changes_.emplace_back([is_large](Configuration& next, const Costs& costs) {
      next.sync = next.sync == Sync::barrier ? Sync::neighbour : Sync::barrier;
      return next.domains > 2 && (!is_large || costs.least_waiting > least_waiting_worth_a_trial);
    });
  }
  if (is_large) return;
  for (const Decomposition& other : settings.decomposition ? std::vector<Decomposition>() : settings.alternatives) {
    changes_.emplace_back([other](Configuration& next, const Costs&) {
      return next.domains > 2 && std::exchange(next.decomposition, other).name != other.name;
    });
  }
}

void Tuner::expect(std::int64_t steps) {
  constexpr int least_steps_a_trial = 4;
  constexpr int most_steps_a_trial = 24;
  if (begun_ || steps / 25 < least_steps_a_trial) return;
  begun_ = trying_ = true;
  steps_left_ = steps / 25;
  steps_a_trial_ = static_cast<int>(std::clamp<std::int64_t>(
      steps_left_ / static_cast<std::int64_t>(changes_.size() + 2), least_steps_a_trial, most_steps_a_trial));
}

int Tuner::longest_leg(bool rebuilt) const {
  return !trying_ ? INT32_MAX : rebuilt ? 1 : std::max(steps_a_trial_ - costs_.steps, 1);
}

double Tuner::seconds_a_step(const Costs& costs, const Configuration& settings, double skin) const {
  const double step = std::min(costs.step, costs.step_with_rebuild);
  return step + (costs.step_with_rebuild - step) *
                    std::min(closing_speed(settings) * longest_move_ / (skin + 1e-9 * cutoff_), 1.0);
}

/// Most of a step costs as the cube of the tiles' reach, and a rebuild comes once a skin is used up. This
/// is their least sum.
double Tuner::best_skin(double rebuild_over_step) const {
  constexpr double growth_with_reach = 2.8;  // d ln(cost) / d ln(reach)
  const double skin =
      std::sqrt(rebuild_over_step * closing_speed(running_) * longest_move_ * tile_reach_ / growth_with_reach);
  // Without lists a skin only adds imports, which cost little.
  const bool has_lists = running_.method.search == Search::tiles || running_.method.search == Search::verlet;
  return std::clamp(has_lists ? skin : 1.5 * skin, cutoff_ / 50, cutoff_);
}

bool Tuner::record(const Timing& timing) {
  const bool first = longest_move_ == 0;
  longest_move_ = first ? timing.longest_move : longest_move_ + 0.1 * (timing.longest_move - longest_move_);
  if (!trying_) {
    follow_speeds();
    return false;
  }
  steps_left_ -= timing.steps;
  if (costs_.steps == 0 && !timing.rebuilt) {
    if (chooses_skin_) running_.method.skin = best_skin(rebuild_over_step_);
    return true;
  }
  costs_.steps += timing.steps;
  costs_.least_waiting = std::min(costs_.least_waiting, 1 - timing.busy_seconds / (timing.seconds * running_.threads));
  double& quickest = timing.rebuilt ? costs_.step_with_rebuild : costs_.step;
  quickest = std::min(quickest, timing.seconds / timing.steps);
  const bool hopeless = costs_.steps > 1 && costs_.step > 1.5 * best_costs_.step;
  return (costs_.steps >= steps_a_trial_ || hopeless) && end_trial();
}

bool Tuner::end_trial() {
  const double skin = running_.method.skin;
  const EngineChoice tried = running_.choice();
  if (best_costs_.steps == 0 ||
      seconds_a_step(costs_, running_, skin) < clear_gain * seconds_a_step(best_costs_, best_, skin)) {
    best_ = running_;
    best_costs_ = costs_;
  }
  costs_ = {};
  for (; !changes_.empty() && steps_left_ >= steps_a_trial_; changes_.pop_front()) {
    running_ = best_;
    if (!changes_.front()(running_, best_costs_)) continue;
    changes_.pop_front();
    return true;
  }
  trying_ = false;
  running_ = best_;
  // A first rebuild also pays for fresh memory, so the measure is trusted only so far.
  if (best_costs_.step < Bounds::far)
    rebuild_over_step_ = std::clamp(best_costs_.step_with_rebuild / best_costs_.step - 1, 0.8, 8.0);
  const bool changed = running_.choice() != tried;
  if (chooses_skin_) running_.method.skin = best_skin(rebuild_over_step_);
  return changed || std::abs(running_.method.skin / skin - 1) > 0.05;
}

/// A run that heats up, or a stage with another timestep, needs another skin. It waits for the next rebuild.
void Tuner::follow_speeds() {
  const double wanted = best_skin(rebuild_over_step_);
  if (chooses_skin_ && (wanted > 1.3 * running_.method.skin || 1.3 * wanted < running_.method.skin))
    running_.method.skin = wanted;
}

}  // namespace cetane::detail
