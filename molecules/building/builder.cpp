#include "cetane/builder.hpp"

#include <fmt/format.h>

#include <numbers>
#include <numeric>

#include "cetane/drives.hpp"
#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "cetane/random.hpp"
#include "cetane/text.hpp"
#include "cetane/thermostats.hpp"
#include "molecules/building/growth.hpp"
#include "molecules/building/relaxation.hpp"
#include "molecules/building/sizing.hpp"

namespace cetane {
namespace {

using Kind = Recipe::Kind;

std::optional<UnitCell> unit_cell(const Recipe& recipe) {
  if (!recipe.substrate) return {};
  const Substrate& substrate = *recipe.substrate;
  const SiteParameters& material = recipe.preset.site(substrate.material);
  const bool is_fcc = lower_case(substrate.lattice) == "fcc";
  const double nearest =
      material.lattice_constant > 0 ? material.lattice_constant / std::numbers::sqrt2 : 1.09 * material.pair.sigma;
  const double own = is_fcc && material.lattice_constant > 0
                         ? material.lattice_constant
                         : nearest * (is_fcc ? std::numbers::sqrt2 : 2 / std::numbers::sqrt3);
  const UnitCell cell = substrate.cell
                            ? *substrate.cell
                            : cubic_cell(substrate.lattice, substrate.face, substrate.lattice_constant.value_or(own));
  slab(cell, {1, 1}, std::min(substrate.layers, 1));
  return cell;
}

class Builder {
 public:
  explicit Builder(const Recipe& recipe)
      : recipe_(recipe),
        cell_(unit_cell(recipe)),
        sizing_(detail::size_up(recipe, cell_)),
        temperature_(recipe.temperature.value_or(recipe.preset.units.room_temperature)) {}

  Setup run() {
    set_forces();
    std::vector<detail::Blueprint> blueprints;
    blueprints.reserve(recipe_.chains.size());
    for (const Chains& chains : recipe_.chains) blueprints.push_back(blueprint_of(chains));
    chain_types_ = static_cast<int>(setup_.system.types.size());
    set_space();
    grow(blueprints);
    if (cell_) add_substrates();
    if (recipe_.adjust) recipe_.adjust(setup_);
    validate(setup_.forces, setup_.system);
    detail::relax(setup_, region_, chain_types_, temperature_, sizing_.site_size, recipe_);
    if (cell_ && recipe_.substrate->motion == Substrate::Motion::tethered) stretch_tethers();
    thermalise(setup_.system, temperature_, recipe_.seed);
    return std::move(setup_);
  }

 private:
  void set_forces() {
    setup_.system.units = recipe_.preset.units;
    ForceField& forces = setup_.forces = recipe_.preset.forces;
    forces.tail = forces.tail && recipe_.kind == Kind::melt;
    if (recipe_.stiffness) forces.angles = {AngleType::cosine(*recipe_.stiffness)};
  }

  int type_for(const std::string& material, const std::string& suffix, bool frozen) {
    const SiteParameters& site = recipe_.preset.site(material);
    std::vector<SiteType>& types = setup_.system.types;
    const auto known =
        std::find_if(types.begin(), types.end(), [&](const SiteType& type) { return type.name == site.name + suffix; });
    const auto type = static_cast<int>(known - types.begin());
    if (known != types.end()) return type;
    types.push_back({site.mass, site.name + suffix, frozen});
    setup_.forces.set_pair(type, type, site.pair);
    return type;
  }

  bool is_grafted(const Chains& chains) const { return chains.grafted || recipe_.kind == Kind::brush; }

  detail::Blueprint blueprint_of(const Chains& chains) {
    detail::Blueprint blueprint{{}, {-1}};
    if (!chains.parents.empty() && chains.parents.size() + 1 != chains.sites.size())
      throw InputError("a molecule needs one parent for each site after its first");
    for (int k = 0; k < static_cast<int>(chains.sites.size()); ++k) {
      const bool is_anchor = k == 0 && is_grafted(chains);
      blueprint.types.push_back(type_for(chains.sites[k], is_anchor ? "-anchor" : "", is_anchor));
      if (k == 0) continue;
      blueprint.parents.push_back(chains.parents.empty() ? k - 1 : chains.parents[k - 1]);
      if (blueprint.parents[k] < 0 || blueprint.parents[k] >= k)
        throw InputError(fmt::format("the parent of a molecule's site {} must be an earlier site", k + 1));
    }
    return blueprint;
  }

  /// How near the chains' sites come to the substrate's top plane.
  double contact() const {
    if (!cell_) return 0;
    return 0.9 * recipe_.substrate->sigma.value_or(
                     (sizing_.site_size + recipe_.preset.site(recipe_.substrate->material).pair.sigma) / 2);
  }

  void set_space() {
    Box& box = setup_.system.box;
    box = {{}, {sizing_.widths[0], sizing_.widths[1], sizing_.size}};
    if (recipe_.kind == Kind::melt) return;
    box.periodic[2] = false;
    // The liquid reaches half a site beyond the centres of its outermost sites.
    const double skin = std::min(sizing_.site_size, sizing_.size) / 4;
    region_.floor = contact();
    region_.ceiling = region_.floor + sizing_.size - (recipe_.kind == Kind::slit ? 2 * skin : skin);
    if (recipe_.kind == Kind::droplet) {
      region_.radius = sizing_.size;
      region_.centre = {sizing_.widths[0] / 2, sizing_.widths[1] / 2, cell_ ? region_.floor : sizing_.size};
      region_.ceiling = region_.centre.z + sizing_.size;
    }
    if (recipe_.kind == Kind::brush) {
      for (const Chains& chains : recipe_.chains) {
        const double contour = chains.sites.size() > 1
                                   ? static_cast<double>(chains.sites.size()) * setup_.forces.bonds[0].rest_length()
                                   : 0;
        region_.ceiling = std::max(region_.ceiling, region_.floor + contour);
      }
    }
    const double depth = cell_ ? sizing_.site_size / 2 - slab(*cell_, {1, 1}, recipe_.substrate->layers).back().z
                               : 4 * sizing_.site_size;
    box.lo.z = -depth;
    box.hi.z = region_.ceiling + (recipe_.kind == Kind::slit ? contact() + depth : 4 * sizing_.site_size);
  }

  /// Spread evenly: the rows of a lattice that is as near to square as the count allows, every other one shifted.
  std::vector<Vec3> anchors(std::size_t count) const {
    const auto rows = static_cast<std::size_t>(
        std::max(std::round(std::sqrt(static_cast<double>(count) * sizing_.widths[1] / sizing_.widths[0])), 1.0));
    if (sizing_.widths[0] * sizing_.widths[1] < static_cast<double>(count) * sizing_.site_size * sizing_.site_size) {
      throw InputError(fmt::format(
          "{} grafted chains do not fit side by side on this substrate; lower the grafting density", count));
    }
    std::vector<Vec3> points;
    for (std::size_t row = 0; row < rows; ++row) {
      const std::size_t in_row = count * (row + 1) / rows - count * row / rows;
      for (std::size_t k = 0; k < in_row; ++k) {
        points.push_back(
            {(static_cast<double>(k) + (row % 2 == 0 ? 0.25 : 0.75)) / static_cast<double>(in_row) * sizing_.widths[0],
             (static_cast<double>(row) + 0.5) / static_cast<double>(rows) * sizing_.widths[1], region_.floor});
      }
    }
    Random random(recipe_.seed, -3);
    for (std::size_t k = points.size(); k > 1; --k) std::swap(points[k - 1], points[random.below(k)]);
    return points;
  }

  void grow(const std::vector<detail::Blueprint>& blueprints) {
    std::size_t grafted = 0;
    for (std::size_t k = 0; k < blueprints.size(); ++k)
      grafted += is_grafted(recipe_.chains[k]) ? sizing_.counts[k] : 0;
    std::vector<Vec3> points = anchors(grafted);
    detail::Grower grower(setup_, region_, temperature_, sizing_.site_size, recipe_.seed);
    for (std::size_t k = 0; k < blueprints.size(); ++k) {
      for (std::int64_t count = 0; count < sizing_.counts[k]; ++count) {
        grower.add(blueprints[k], is_grafted(recipe_.chains[k]) ? std::optional(points[--grafted]) : std::nullopt);
      }
    }
  }

  void add_substrates() {
    using Motion = Substrate::Motion;
    const Substrate& substrate = *recipe_.substrate;
    if (substrate.motion == Motion::mobile && substrate.layers < 2)
      throw InputError("a mobile substrate needs at least two layers, as its lowest is frozen");
    const std::vector<Vec3> atoms = slab(*cell_, sizing_.cells, substrate.layers);
    const bool shares_name =
        std::any_of(setup_.system.types.begin(), setup_.system.types.end(),
                    [&](const SiteType& type) { return lower_case(type.name) == lower_case(substrate.material); });
    for (const bool top : {false, true}) {
      if (top && recipe_.kind != Kind::slit) break;
      const std::string suffix = std::string(shares_name ? "-substrate" : "") + (top ? "-top" : "");
      const int body = type_for(substrate.material, suffix, substrate.motion == Motion::frozen);
      const int base = substrate.motion == Motion::mobile ? type_for(substrate.material, suffix + "-base", true) : body;
      for (const Vec3& atom : atoms) {
        setup_.system.add_site(atom.z == atoms.back().z ? base : body,
                               {atom.x, atom.y, top ? region_.ceiling + contact() - atom.z : atom.z});
      }
    }
    std::vector<int> types(setup_.system.types.size() - chain_types_);
    std::iota(types.begin(), types.end(), chain_types_);
    set_substrate_pairs(types);
    if (substrate.motion == Motion::tethered) setup_.forces.external.push_back(tethers(setup_.system, types, spring()));
  }

  double thermal_energy() const { return setup_.system.units.boltzmann * temperature_; }
  double usual_stray() const { return 0.04 * recipe_.preset.site(recipe_.substrate->material).pair.sigma; }
  double spring() const {
    return recipe_.substrate->spring.value_or(thermal_energy() / (2 * maths::square(usual_stray())));
  }

  /// Slack springs would all swing in phase, and the temperature with them.
  void stretch_tethers() {
    const double stray = std::min(std::sqrt(thermal_energy() / (2 * spring())), usual_stray());
    for (SiteIndex site = 0; site < setup_.system.size(); ++site) {
      if (setup_.system.sites[site].type >= chain_types_)
        setup_.system.positions[site] += stray * Random(recipe_.seed, -7, site).normals();
    }
  }

  void set_substrate_pairs(const std::vector<int>& types) {
    const Substrate& substrate = *recipe_.substrate;
    ForceField& forces = setup_.forces;
    for (const int type : types) {
      for (int chain = 0; chain < chain_types_; ++chain) {
        if (!substrate.epsilon && !substrate.sigma && !substrate.cutoff &&
            substrate.motion == Substrate::Motion::frozen)
          continue;
        const LennardJones mixed = forces.pair(chain, type)->potential.lennard_jones().value();
        forces.set_pair(chain, type,
                        LennardJones{substrate.epsilon.value_or(mixed.epsilon), substrate.sigma.value_or(mixed.sigma)},
                        substrate.cutoff);
      }
    }
    for (const int type : types) {
      const LennardJones own = forces.pair(type, type)->potential.lennard_jones().value();
      if (substrate.motion == Substrate::Motion::tethered) forces.set_pair(type, type, LennardJones{0, own.sigma});
      // A crystal needs its attractions, which a purely repulsive cutoff would take away.
      if (substrate.motion == Substrate::Motion::mobile && forces.cutoff < 2 * own.sigma)
        forces.set_pair(type, type, own, 2.5 * own.sigma);
    }
  }

  const Recipe& recipe_;
  std::optional<UnitCell> cell_;
  detail::Sizing sizing_;
  double temperature_;
  Setup setup_;
  detail::Region region_;
  int chain_types_ = 0;
};

}  // namespace

std::vector<std::string> blocks(const std::vector<std::pair<std::string, int>>& runs) {
  constexpr std::size_t most_sites = 1'000'000;
  std::vector<std::string> sites;
  for (const auto& [name, count] : runs) {
    if (count < 0 || sites.size() + count > most_sites)
      throw InputError(fmt::format("a chain must have from 1 to {} sites", most_sites));
    sites.insert(sites.end(), count, name);
  }
  return sites;
}

std::vector<std::string> alkane(int carbons) {
  return carbons == 1 ? blocks({{"CH4", 1}}) : blocks({{"CH3", 1}, {"CH2", carbons - 2}, {"CH3", 1}});
}

Setup build(const Recipe& recipe) { return Builder(recipe).run(); }

int type_named(const System& system, const std::string& name) {
  const auto found =
      std::find_if(system.types.begin(), system.types.end(), [&](const SiteType& type) { return type.name == name; });
  if (found == system.types.end()) throw InputError("the system has no type called " + shown(name));
  return static_cast<int>(found - system.types.begin());
}

}  // namespace cetane
