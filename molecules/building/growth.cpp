#include "molecules/building/growth.hpp"

#include <numbers>
#include <numeric>

#include "cetane/maths.hpp"

namespace cetane::detail {
namespace {

constexpr double pi = std::numbers::pi;

template <class Energy>
std::vector<double> cumulative_weights(double thermal_energy, bool is_polar, Energy energy) {
  constexpr int bins = 720;
  std::vector<double> weights(bins);
  for (int bin = 0; bin < bins; ++bin) weights[bin] = energy(maths::cos((bin + 0.5) * pi / bins));
  const double least = *std::min_element(weights.begin(), weights.end());
  for (int bin = 0; bin < bins; ++bin)
    weights[bin] =
        maths::exp((least - weights[bin]) / thermal_energy) * (is_polar ? maths::sin((bin + 0.5) * pi / bins) : 1);
  std::partial_sum(weights.begin(), weights.end(), weights.begin());
  return weights;
}

}  // namespace

Grower::Grower(Setup& setup, const Region& region, double temperature, double site_size, std::uint64_t seed)
    : setup_(setup), region_(region), thermal_energy_(setup.system.units.boltzmann * temperature), random_(seed, -2) {
  const ForceField& forces = setup.forces;
  if (!forces.bonds.empty()) bond_length_ = forces.bonds[0].rest_length();
  bend_weights_ = cumulative_weights(thermal_energy_, true,
                                     [&](double c) { return forces.angles.empty() ? 0 : forces.angles[0].energy(c); });
  twist_weights_ = cumulative_weights(
      thermal_energy_, false, [&](double c) { return forces.torsions.empty() ? 0 : forces.torsions[0].energy(c); });
  while (first_paired_ < 4 && (first_paired_ == 1 || forces.special[first_paired_ - 1] == 0)) ++first_paired_;
  for (int type = 0; type < static_cast<int>(setup.system.types.size()); ++type) {
    const auto rule = forces.pair(type, type);
    cores_.push_back((rule ? rule->potential.lennard_jones() : std::nullopt).value_or(LennardJones{0, 1}));
  }
  constexpr double most_cells_an_axis = 400;
  for (int axis = 0; axis < 3; ++axis)
    cells_[axis] =
        static_cast<int>(std::clamp(setup.system.box.edges()[axis] / (1.3 * site_size), 1.0, most_cells_an_axis));
  crowding_.resize(static_cast<std::size_t>(cells_[0]) * cells_[1] * cells_[2]);
}

double Grower::draw(const std::vector<double>& cumulative) {
  const auto bin = std::upper_bound(cumulative.begin(), cumulative.end(), random_.uniform() * cumulative.back()) -
                   cumulative.begin();
  return (static_cast<double>(bin) + random_.uniform()) * pi / static_cast<double>(cumulative.size());
}

float& Grower::crowding(Vec3 point) {
  const Box& box = setup_.system.box;
  const Vec3 inside = box.wrap(point) - box.lo;
  std::size_t cell = 0;
  for (int axis = 0; axis < 3; ++axis) {
    cell = cell * cells_[axis] + static_cast<std::size_t>(std::clamp(inside[axis] / box.edges()[axis] * cells_[axis],
                                                                     0.0, cells_[axis] - 1.0));
  }
  return crowding_[cell];
}

Vec3 Grower::draw_next(const Blueprint& blueprint, const std::vector<Vec3>& sites) {
  const int parent = blueprint.parents[sites.size()];
  const int grandparent = blueprint.parents[parent];
  if (grandparent < 0) return sites[parent] + bond_length_ * random_.direction();
  const Vec3 along = (sites[parent] - sites[grandparent]) / bond_length_;
  const int earliest = blueprint.parents[grandparent];
  Vec3 cis = earliest < 0 ? random_.direction()
                          : sites[earliest] - sites[grandparent] + 1e-9 * bond_length_ * random_.direction();
  cis -= dot(cis, along) * along;
  cis = cis / norm(cis);
  const double bend = draw(bend_weights_);
  const double twist = draw(twist_weights_) * (random_.uniform() < 0.5 ? -1 : 1);
  const Vec3 link =
      maths::sin(bend) * (maths::cos(twist) * cis + maths::sin(twist) * cross(along, cis)) - maths::cos(bend) * along;
  return sites[parent] + bond_length_ / norm(link) * link;
}

double Grower::repulsion(const Blueprint& blueprint, const std::vector<Vec3>& sites, Vec3 next) const {
  const int parent = blueprint.parents[sites.size()];
  double energy = 0;
  // A second branch must keep clear of the first.
  for (int sibling = parent + 1; sibling < static_cast<int>(sites.size()); ++sibling) {
    if (blueprint.parents[sibling] == parent && norm(sites[sibling] - next) < 1.3 * bond_length_)
      energy += 20 * thermal_energy_;
  }
  int partner = parent;
  for (int bonds = 1; bonds < first_paired_ && partner >= 0; ++bonds) partner = blueprint.parents[partner];
  if (partner < 0) return energy;
  const LennardJones core = cores_[blueprint.types[partner]];
  const double s6 = std::max(maths::cube(core.sigma * core.sigma / norm2(sites[partner] - next)), 0.5);
  return energy + core.epsilon * (4 * s6 * (s6 - 1) + 1);
}

void Grower::grow(const Blueprint& blueprint, Vec3 start, std::vector<Vec3>& sites) {
  constexpr int most_draws = 60;
  sites.assign(1, start);
  while (sites.size() < blueprint.types.size()) {
    // If no draw is accepted, the least bad will do: the relaxation mends it.
    std::pair<double, Vec3> best{Bounds::far, sites.back()};
    for (int draws = 0; draws < most_draws; ++draws) {
      const Vec3 next = draw_next(blueprint, sites);
      const double cost = repulsion(blueprint, sites, next) / thermal_energy_ +
                          400 * norm2(region_.way_in(next)) / (bond_length_ * bond_length_);
      const bool accepted = random_.uniform() < maths::exp(-cost);
      if (accepted || cost < best.first) best = {cost, next};
      if (accepted) break;
    }
    sites.push_back(best.second);
  }
}

void Grower::add(const Blueprint& blueprint, std::optional<Vec3> anchor) {
  constexpr int tries = 10;
  System& system = setup_.system;
  std::vector<Vec3> best;
  std::vector<Vec3> sites;
  double least = Bounds::far;
  for (int attempt = 0; attempt < tries; ++attempt) {
    grow(blueprint, anchor ? *anchor : region_.random_point(system.box, random_), sites);
    double crowd = 0;
    for (const Vec3& site : sites) crowd += crowding(site) + (region_.way_in(site) == Vec3{} ? 0 : 10);
    if (crowd < least) std::tie(least, best) = std::pair(crowd, sites);
  }
  const auto first = static_cast<SiteIndex>(system.size());
  ++molecules_;
  for (std::size_t k = 0; k < best.size(); ++k) {
    system.add_site(blueprint.types[k], best[k], {}, molecules_);
    ++crowding(best[k]);
  }
  add_terms(blueprint, first);
}

void Grower::add_terms(const Blueprint& blueprint, SiteIndex first) {
  System& system = setup_.system;
  std::vector<std::vector<SiteIndex>> bonded(blueprint.types.size());
  for (SiteIndex site = 1; site < bonded.size(); ++site) {
    const auto parent = static_cast<SiteIndex>(blueprint.parents[site]);
    system.bonds.push_back({0, {first + parent, first + site}});
    // The new site ends every path that reaches its parent.
    for (const SiteIndex third : bonded[parent]) {
      if (!setup_.forces.angles.empty()) system.angles.push_back({0, {first + third, first + parent, first + site}});
      for (const SiteIndex fourth : bonded[third]) {
        if (fourth != parent && !setup_.forces.torsions.empty())
          system.torsions.push_back({0, {first + fourth, first + third, first + parent, first + site}});
      }
    }
    bonded[parent].push_back(site);
    bonded[site].push_back(parent);
  }
}

}  // namespace cetane::detail
