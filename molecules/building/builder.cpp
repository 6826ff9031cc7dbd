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
#include "molecules/building/enclosure.hpp"
#include "molecules/building/growth.hpp"
#include "molecules/building/recipe_checks.hpp"
#include "molecules/building/relaxation.hpp"
#include "molecules/building/sizing.hpp"

namespace cetane {
namespace {

using Kind = Recipe::Kind;

std::optional<UnitCell> unit_cell(const Recipe& recipe, std::vector<std::string>& notes) {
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
  if (!substrate.cell && !substrate.lattice_constant && !(is_fcc && material.lattice_constant > 0))
    notes.push_back(fmt::format("substrate: the lattice constant is {:.4g}, at which its atoms touch", own));
  return cell;
}

class Builder {
 public:
  explicit Builder(const Recipe& recipe)
      : recipe_(recipe), temperature_(recipe.temperature.value_or(recipe.preset.units.room_temperature)) {}

  Setup run() {
    detail::check_recipe(recipe_);
    set_forces();
    cell_ = unit_cell(recipe_, setup_.notes);
    blueprints_ = detail::draw_blueprints(recipe_, setup_.notes);
    if (cell_) detail::check_material(recipe_, blueprints_, setup_.notes);
    detail::add_terms(recipe_, blueprints_, setup_);
    sizing_ = detail::size_up(recipe_, blueprints_, cell_, setup_);
    detail::note_what_has_no_effect(recipe_, blueprints_, setup_.notes);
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
    detail::relax(setup_, region_, grafted_sites_, chain_types_, warm, sizing_.site_size, recipe_);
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
        blueprint.types.push_back(type_for(site, is_anchor ? "-anchor" : "", is_anchor));
      }
    }
    chain_types_ = static_cast<int>(setup_.system.types.size());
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
      const double contour = blueprint.bonds.empty() ? 0 : static_cast<double>(blueprint.sites.size()) * longest_bond;
      region_.ceiling = std::max(region_.ceiling, region_.floor + contour);
    }
  }

  /// Spread evenly: the rows of a lattice that is as near to square as the count allows, every other one shifted.
  std::vector<Vec3> anchors(std::size_t count) const {
    const auto rows = static_cast<std::size_t>(
        std::max(std::round(std::sqrt(static_cast<double>(count) * sizing_.widths[1] / sizing_.widths[0])), 1.0));
    if (sizing_.widths[0] * sizing_.widths[1] < static_cast<double>(count) * sizing_.site_size * sizing_.site_size) {
      throw InputError(
          fmt::format("{} grafted chains do not fit side by side on this substrate; lower the grafting density or "
                      "their count, or widen it",
                      count));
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

  void grow() {
    std::size_t grafted = 0;
    for (std::size_t k = 0; k < blueprints_.size(); ++k) grafted += blueprints_[k].grafted ? sizing_.counts[k] : 0;
    std::vector<Vec3> points = anchors(grafted);
    detail::Grower grower(setup_, region_, temperature_, sizing_.site_size, recipe_.seed);
    for (std::size_t k = 0; k < blueprints_.size(); ++k) {
      grower.add(blueprints_[k], sizing_.counts[k], points);
      grafted_sites_.resize(setup_.system.size(), blueprints_[k].grafted);
    }
  }

  void add_substrates() {
    using Motion = Substrate::Motion;
    const Substrate& substrate = *recipe_.substrate;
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
    if (substrate.motion != Motion::tethered) return;
    tethers_ = tethers(setup_.system, types, spring());
    setup_.forces.external.push_back(tethers_);
    if (!substrate.spring)
      setup_.notes.push_back(
          fmt::format("substrate: the `spring` is {:.4g}, which lets an atom stray 4% of its size", spring()));
  }

  double thermal_energy() const { return setup_.system.units.boltzmann * temperature_; }
  double usual_stray() const { return 0.04 * recipe_.preset.site(recipe_.substrate->material).pair.sigma; }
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
