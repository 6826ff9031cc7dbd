#include "molecules/building/enclosure.hpp"

#include <fmt/format.h>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"

namespace cetane::detail {
namespace {

/// Among the types that have sites, and are not both frozen.
double longest_pair_cutoff(const Setup& setup) {
  const std::vector<SiteType>& types = setup.system.types;
  std::vector<bool> in_use(types.size());
  for (const Site& site : setup.system.sites) in_use[site.type] = true;
  double longest = 0;
  for (int a = 0; a < std::ssize(types); ++a) {
    for (int b = 0; b <= a; ++b) {
      if (!in_use[a] || !in_use[b] || (types[a].frozen && types[b].frozen)) continue;
      if (const auto rule = setup.forces.pair(a, b)) longest = std::max(longest, rule->cutoff.value_or(0));
    }
  }
  return longest;
}

/// To two decimals, upwards: advice that is rounded must still be enough.
double rounded_up(double length) { return std::ceil(100 * length) / 100; }

/// The heights of the lowest and the highest surface, each half a site beyond the centres. The chains count by their
/// region, into which the relaxation will bring them.
std::array<double, 2> surfaces(const Region& region, double site_size, const System& system) {
  double lowest = region.floor;
  double highest = region.ceiling;
  for (SiteIndex site = 0; site < system.size(); ++site) {
    if (system.sites[site].molecule != 0) continue;  // a substrate's atoms have no label
    lowest = std::min(lowest, system.positions[site].z);
    highest = std::max(highest, system.positions[site].z);
  }
  return {lowest - site_size / 2, highest + site_size / 2};
}

/// A 9-3 wall that is cut at its minimum only repels. It lies so far out that its reach begins at `height`.
double add_lid(bool upper, double height, double site_size, double thermal_energy, ForceField& forces) {
  const double reach = maths::pow(0.4, 1.0 / 6) * site_size;
  const double position = height + (upper ? reach : -reach);
  forces.external.push_back(std::make_shared<Wall>(
      Wall::Parameters{Wall::Style::lj93, 2, upper, position, thermal_energy, site_size, reach}));
  return position;
}

void make_room_for_vapour(const Recipe& recipe, const Region& region, double site_size, double thermal_energy,
                          Setup& setup) {
  Box& box = setup.system.box;
  const double cutoff = longest_pair_cutoff(setup);
  const auto [bottom, top] = surfaces(region, site_size, setup.system);
  const double vapour = recipe.vapour.value_or(std::max(3 * cutoff, 8 * site_size));
  if (box.periodic[2]) {
    if (const double least = std::max(cutoff, 2 * cutoff - (top - bottom)); vapour < least) {
      throw InputError(fmt::format("with a `vapour` of {} the system would feel its image along z; give at least {}",
                                   vapour, rounded_up(least)));
    }
    box.lo.z = bottom - (recipe.substrate ? 0 : vapour / 2);
    box.hi.z = top + (recipe.substrate ? vapour : vapour / 2);
    setup.notes.push_back(fmt::format(
        "z is periodic from {:.4g} to {:.4g}, with {:.4g} of `vapour`{}", box.lo.z, box.hi.z, vapour,
        recipe.substrate && recipe.kind != Recipe::Kind::slit ? ", which can settle under the substrate" : ""));
    return;
  }
  box.lo.z = bottom - (recipe.substrate ? 0 : vapour);
  box.hi.z = top + vapour;
  if (!recipe.lid) {
    setup.notes.emplace_back(
        "the `vapour` only sets the box's height: with no `lid` and an open z, nothing holds it in");
    return;
  }
  box.hi.z = add_lid(true, box.hi.z, site_size, thermal_energy, setup.forces);
  if (!recipe.substrate) box.lo.z = add_lid(false, box.lo.z, site_size, thermal_energy, setup.forces);
  setup.notes.push_back(fmt::format("the `lid` is a repulsive wall at z = {:.4g}{}, beyond {:.4g} of `vapour`",
                                    box.hi.z, recipe.substrate ? "" : fmt::format(" and one at {:.4g}", box.lo.z),
                                    vapour));
}

}  // namespace

void enclose(const Recipe& recipe, const Region& region, double site_size, double thermal_energy, Setup& setup) {
  Box& box = setup.system.box;
  const bool is_melt = recipe.kind == Recipe::Kind::melt;
  if (recipe.periodic) box.periodic = *recipe.periodic;
  if (!is_melt && ((recipe.periodic && box.periodic[2]) || recipe.lid || recipe.vapour))
    make_room_for_vapour(recipe, region, site_size, thermal_energy, setup);
  const double cutoff = longest_pair_cutoff(setup);
  for (int axis = 0; axis < 2; ++axis) {
    // The allowance is that of `validate`, whose advice to replicate comes too late for a system that is being built.
    if (!box.periodic[axis] || 2 * cutoff <= box.edges()[axis] * (1 + 1e-14)) continue;
    std::string mend =
        fmt::format("{} at least {}", is_melt ? "build more chains, to fill an `edge` of" : "make the `width`",
                    rounded_up(2 * cutoff));
    if (recipe.substrate && recipe.substrate->cells) {
      const auto enough = [&](int along) {
        const double cells = (*recipe.substrate->cells)[along];
        return box.periodic[along] ? std::max(cells, std::ceil(cells * 2 * cutoff / box.edges()[along])) : cells;
      };
      mend = fmt::format("make the substrate's `cells` at least [{}, {}]", enough(0), enough(1));
    }
    throw InputError(
        fmt::format("the cutoff {} is past half the box, which is {:.4g} along {}; shorten the cutoff, or {}", cutoff,
                    box.edges()[axis], "xyz"[axis], mend));
  }
}

void check_walls_against_sites(const std::vector<std::shared_ptr<const ExternalForce>>& forces, double thermal_energy,
                               Setup& setup) {
  constexpr double most_energy = 30;  // in kT, on one site
  const System& system = setup.system;
  Problems problems;
  for (const auto& force : forces) {
    const auto* wall = dynamic_cast<const Wall*>(force.get());
    if (wall == nullptr) continue;
    const Wall::Parameters& parameters = wall->parameters();
    const double inward = parameters.upper ? -1 : 1;
    std::pair<double, SiteIndex> nearest{Bounds::far, 0};
    for (SiteIndex site = 0; site < system.size(); ++site) {
      if (!system.is_frozen(site))
        nearest = std::min(nearest, {inward * (system.positions[site][parameters.axis] - parameters.position), site});
    }
    const auto [gap, site] = nearest;
    if (gap == Bounds::far) continue;
    const std::string subject = fmt::format("the wall at {} = {}", "xyz"[parameters.axis], parameters.position);
    const std::string mend =
        fmt::format("give it a `position` of {:.6g}", parameters.position + inward * (gap - 0.85 * parameters.sigma));
    const ExternalForce::Target target{system.positions[site], site, system.sites[site].type,
                                       system.type_of(site).mass};
    if (gap <= 0) {
      problems.add(fmt::format("{} has built sites behind it, by up to {:.3g}; {}", subject, -gap, mend));
    } else if (gap >= parameters.cutoff) {
      setup.notes.push_back(
          fmt::format("{} is {:.3g} from the nearest mobile site, which is beyond its cutoff; to touch the liquid, {}",
                      subject, gap, mend));
    } else if (const double energy = wall->on(target, system.box, 0).energy / thermal_energy; energy > most_energy) {
      setup.notes.push_back(fmt::format("{} presses on a site with {:.3g} kT; {}", subject, energy, mend));
    }
  }
  problems.raise();
}

}  // namespace cetane::detail
