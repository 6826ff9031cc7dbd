#include "cetane/builder.hpp"

#include <fmt/format.h>

#include <numbers>
#include <numeric>

#include "cetane/constraints.hpp"
#include "cetane/drives.hpp"
#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "cetane/random.hpp"
#include "cetane/text.hpp"
#include "cetane/thermostats.hpp"
#include "molecules/building/crystal.hpp"
#include "molecules/building/enclosure.hpp"
#include "molecules/building/growth.hpp"
#include "molecules/building/recipe_checks.hpp"
#include "molecules/building/relaxation.hpp"
#include "molecules/building/relief.hpp"
#include "molecules/building/sizing.hpp"

namespace cetane {
namespace {

using Kind = Recipe::Kind;

class Builder {
 public:
  explicit Builder(const Recipe& recipe)
      : recipe_(recipe), temperature_(recipe.temperature.value_or(recipe.preset.units.room_temperature)) {}

  Setup run() {
    detail::check_recipe(recipe_);
    set_forces();
    if (recipe_.substrate) cell_ = detail::unit_cell(*recipe_.substrate, recipe_.preset, setup_.notes);
    blueprints_ = detail::draw_blueprints(recipe_, setup_.notes);
    if (cell_ && (!recipe_.substrate->cell || recipe_.substrate->cell->materials.empty()))
      detail::check_material(recipe_, blueprints_, setup_.notes);
    type_and_count();
    add_chain_types();
    set_space();
    grow();
    if (cell_) add_substrates();
    if (recipe_.adjust) recipe_.adjust(setup_);
    std::vector<std::shared_ptr<const ExternalForce>> given_forces = setup_.forces.external;
    detail::enclose(recipe_, region_, sizing_.site_size, thermal_energy(), setup_);
    if (tethers_) anchor_tethers_in_final_box();
    validate(setup_.forces, setup_.system);
    // Cores that soften with the temperature would be too soft to part in a very cold system.
    const double warm = std::max(temperature_, setup_.system.units.room_temperature / 2);
    const bool is_drawn = std::ranges::any_of(blueprints_, &detail::Blueprint::is_drawn);
    detail::relax(setup_, {region_, grafted_sites_, rings_, chain_types_, warm, sizing_.site_size, is_drawn}, recipe_);
    if (recipe_.preset.holds_water) hold_water(setup_.system, setup_.forces);
    if (tethers_) stretch_tethers();
    thermalise(setup_.system, temperature_, recipe_.seed);
    detail::check_walls_against_sites(given_forces, thermal_energy(), setup_);
    for (std::string& note : setup_.notes) note.insert(0, "build: ");
    return std::move(setup_);
  }

 private:
  void set_forces() {
    setup_.system.units = recipe_.preset.units;
    ForceField& forces = setup_.forces = recipe_.preset.forces;
    forces.tail = forces.tail && recipe_.kind == Kind::melt;
  }

  /// The counts follow from one molecule of each kind. Where those are only samples, the terms' types must wait for
  /// all.
  void type_and_count() {
    const std::optional<Setup> untyped = detail::has_samples(recipe_) ? std::optional(setup_) : std::nullopt;
    const std::vector<detail::Blueprint> plain = untyped ? blueprints_ : std::vector<detail::Blueprint>();
    detail::add_terms(recipe_, blueprints_, setup_);
    if (untyped) setup_.notes = untyped->notes;
    sizing_ = detail::size_up(recipe_, blueprints_, cell_, setup_);
    detail::note_what_has_no_effect(recipe_, blueprints_, setup_.notes);
    blueprints_ = detail::counted_blueprints(recipe_, untyped ? plain : blueprints_, sizing_.counts, setup_.notes);
    if (!untyped) return;
    setup_.forces = untyped->forces;
    detail::add_terms(recipe_, blueprints_, setup_);
  }

  int type_for(const std::string& material, const std::string& suffix, bool frozen) {
    const SiteParameters& site = recipe_.preset.site(material);
    std::vector<SiteType>& types = setup_.system.types;
    const auto known =
        std::find_if(types.begin(), types.end(), [&](const SiteType& type) { return type.name == site.name + suffix; });
    const auto type = static_cast<int>(known - types.begin());
    if (known != types.end()) return type;
    types.push_back({site.mass, site.name + suffix, frozen});
    if (setup_.forces.pairs.contains({type, type})) {
      setup_.notes.push_back(fmt::format("the preset's pair rule for type {} with itself gives way to the site {}",
                                         type + 1, safe_word(site.name)));
    }
    setup_.forces.set_pair(type, type, site.pair);
    return type;
  }

  void add_chain_types() {
    for (detail::Blueprint& blueprint : blueprints_) {
      for (const std::string& site : blueprint.sites) {
        const bool is_anchor = blueprint.types.empty() && blueprint.grafted;
        blueprint.types.push_back(type_for(site,
                                           !is_anchor         ? ""
                                           : blueprint.on_top ? "-anchor-top"
                                                              : "-anchor",
                                           is_anchor));
      }
    }
    chain_types_ = static_cast<int>(setup_.system.types.size());
  }

  /// How near the chains' sites come to the substrate's top plane.
  double contact() const {
    if (!cell_) return 0;
    return 0.9 * recipe_.substrate->sigma.value_or((sizing_.site_size + atom_size()) / 2);
  }

  /// The largest σ of the substrate.
  double atom_size() const {
    double size = 0;
    for (const std::string& material : cell_->materials)
      size = std::max(size, recipe_.preset.site(material).pair.sigma);
    return size;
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
    if (recipe_.kind == Kind::brush && !detail::is_held_to_thickness(recipe_)) make_room_to_stretch();
    const double depth = cell_ ? sizing_.site_size / 2 - slab(*cell_, {1, 1}, recipe_.substrate->layers).back().z
                               : 4 * sizing_.site_size;
    box.lo.z = -depth;
    box.hi.z = region_.ceiling + (recipe_.kind == Kind::slit ? contact() + depth : 4 * sizing_.site_size);
  }

  void make_room_to_stretch() {
    double longest_bond = 0;
    for (const BondType& bond : setup_.forces.bonds) longest_bond = std::max(longest_bond, bond.rest_length());
    for (const detail::Blueprint& blueprint : blueprints_) {
      std::vector<double> depths(blueprint.sites.size(), 1);
      for (std::size_t site = 1; site < depths.size(); ++site)
        depths[site] += blueprint.is_drawn ? depths[blueprint.parents[site]] : depths[site - 1];
      const double contour = blueprint.bonds.empty() ? 0 : std::ranges::max(depths) * longest_bond;
      region_.ceiling = std::max(region_.ceiling, region_.floor + contour);
    }
  }

  /// In a random order.
  std::vector<Vec3> anchors(bool top) const {
    std::size_t count = 0;
    for (const detail::Blueprint& blueprint : blueprints_)
      count += blueprint.grafted && blueprint.on_top == top ? blueprint.count : 0;
    if (sizing_.widths[0] * sizing_.widths[1] < static_cast<double>(count) * sizing_.site_size * sizing_.site_size) {
      throw InputError(
          fmt::format("{} grafted chains do not fit side by side on this substrate; lower the grafting density or "
                      "their count, or widen it",
                      count));
    }
    std::vector<Vec3> points =
        sizing_.overlayer ? sizing_.overlayer->anchors(sizing_.cells) : detail::even_anchors(count, sizing_.widths);
    if (points.size() < count)
      throw InputError(
          fmt::format("there are {} grafted chains, and `atoms_per_anchor` leaves {} places; lower their count, or "
                      "widen the substrate",
                      count, points.size()));
    for (Vec3& point : points) point.z = top ? region_.ceiling : region_.floor;
    Random random(recipe_.seed, -3, top ? 1 : 0);
    for (std::size_t k = points.size(); k > 1; --k) std::swap(points[k - 1], points[random.below(k)]);
    return points;
  }

  detail::Region region_for(const detail::Blueprint& blueprint) const {
    if (blueprint.grafted) return region_.without_sphere();
    if (!recipe_.layered) return region_;
    // What is grafted takes its room first, at its own plate.
    double below = 0;
    double all = 0;
    for (std::size_t k = 0; k < recipe_.chains.size(); ++k) {
      const Chains& chains = recipe_.chains[k];
      all += sizing_.volumes[k];
      below += (detail::is_grafted(recipe_, chains) ? !chains.on_top : k < blueprint.kind) ? sizing_.volumes[k] : 0;
    }
    const double height_per_volume = (region_.ceiling - region_.floor) / all;
    return {region_.floor + below * height_per_volume,
            region_.floor + (below + sizing_.volumes[blueprint.kind]) * height_per_volume};
  }

  void grow() {
    std::array points{anchors(false), anchors(true)};
    detail::Grower grower(setup_, temperature_, sizing_.site_size, recipe_.seed);
    for (const detail::Blueprint& blueprint : blueprints_) {
      grower.add(blueprint, region_for(blueprint), points[blueprint.on_top ? 1 : 0]);
      grafted_sites_.resize(setup_.system.size(), blueprint.grafted);
    }
    rings_ = std::move(grower.rings);
  }

  void add_plate(bool top) {
    const Substrate& substrate = *recipe_.substrate;
    System& system = setup_.system;
    const auto [atoms, points] = detail::slab_with_points(*cell_, sizing_.cells, substrate.layers);
    const std::vector<bool> stays =
        detail::carve(substrate, atoms, sizing_.widths, Random(recipe_.seed, -10, top ? 1 : 0));
    if (substrate.grooves || substrate.roughness) {
      setup_.notes.push_back(fmt::format("substrate: its relief takes {} of the {} atoms of {}",
                                         std::ranges::count(stays, false), atoms.size(),
                                         top ? "the upper plate" : "its slab"));
    }
    std::map<std::pair<std::size_t, bool>, int> types;
    for (std::size_t k = 0; k < atoms.size(); ++k) {
      if (!stays[k]) continue;
      const std::string& material = cell_->materials[points[k]];
      const bool is_base = substrate.motion == Substrate::Motion::mobile && atoms[k].z == atoms.back().z;
      const auto [type, is_new] = types.try_emplace({points[k], is_base});
      if (is_new) {
        const bool shares_name = std::any_of(system.types.begin(), system.types.begin() + chain_types_,
                                             [&](const SiteType& one) { return one.name == material; });
        type->second = type_for(
            material, fmt::format("{}{}{}", shares_name ? "-substrate" : "", top ? "-top" : "", is_base ? "-base" : ""),
            is_base || substrate.motion == Substrate::Motion::frozen);
      }
      const SiteIndex site = system.add_site(
          type->second, {atoms[k].x, atoms[k].y, top ? region_.ceiling + contact() - atoms[k].z : atoms[k].z});
      if (const double charge = recipe_.preset.site(material).charge; charge != 0) {
        system.charges.resize(site);
        system.charges.push_back(charge);
      }
    }
  }

  void add_substrates() {
    using Motion = Substrate::Motion;
    const Substrate& substrate = *recipe_.substrate;
    add_plate(false);
    if (recipe_.kind == Kind::slit) add_plate(true);
    std::vector<int> types(setup_.system.types.size() - chain_types_);
    std::iota(types.begin(), types.end(), chain_types_);
    set_substrate_pairs(types);
    if (substrate.motion != Motion::tethered) return;
    tethers_ = tethers(setup_.system, types, spring());
    setup_.forces.external.push_back(tethers_);
    if (!substrate.spring)
      setup_.notes.push_back(
          fmt::format("substrate: the `spring` is {:.4g}, which lets an atom stray 4% of its size", spring()));
  }

  double thermal_energy() const { return setup_.system.units.boltzmann * temperature_; }
  double usual_stray() const { return 0.04 * atom_size(); }
  double spring() const {
    return recipe_.substrate->spring.value_or(thermal_energy() / (2 * maths::square(usual_stray())));
  }

  /// Anchors follow their box, and making room for the vapour must not move them.
  void anchor_tethers_in_final_box() {
    Tethers::Parameters parameters = dynamic_cast<const Tethers&>(*tethers_).parameters();
    parameters.box = setup_.system.box;
    std::ranges::replace(setup_.forces.external, tethers_, std::make_shared<Tethers>(std::move(parameters)));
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
      if (substrate.motion == Substrate::Motion::mobile && forces.cutoff < 2 * own.sigma) {
        forces.set_pair(type, type, own, 2.5 * own.sigma);
        if (type != types[0]) continue;
        setup_.notes.push_back(fmt::format(
            "substrate: its own pairs end at {:.4g}, since with the cutoff of {:.4g} it would not hold together",
            2.5 * own.sigma, forces.cutoff));
      }
    }
  }

  const Recipe& recipe_;
  std::optional<UnitCell> cell_;
  std::vector<detail::Blueprint> blueprints_;
  detail::Sizing sizing_;
  double temperature_;
  Setup setup_;
  detail::Region region_;
  int chain_types_ = 0;
  std::vector<bool> grafted_sites_;
  std::vector<std::vector<SiteIndex>> rings_;
  std::shared_ptr<const ExternalForce> tethers_;  ///< of the substrate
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
