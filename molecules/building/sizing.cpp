#include "molecules/building/sizing.hpp"

#include <fmt/format.h>

#include <numbers>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "framework/support/memory.hpp"

namespace cetane::detail {
namespace {

using Kind = Recipe::Kind;

/// Sums over molecules.
struct Amount {
  double sites = 0, mass = 0;
  double liquid_volume = 0;
  double least_volume = 0;  ///< into which they can be pressed

  void add(const Amount& one, double count) {
    *this = {sites + count * one.sites, mass + count * one.mass, liquid_volume + count * one.liquid_volume,
             least_volume + count * one.least_volume};
  }
};

Amount amount_of(const Chains& chains, const Preset& preset) {
  const double bond = preset.forces.bonds.empty() ? Bounds::far : preset.forces.bonds[0].rest_length();
  Amount amount;
  for (const std::string& name : chains.sites) {
    const SiteParameters& site = preset.site(name);
    // A site adds what its sphere does not share with the one before; fused spheres pack closer than loose ones.
    const double apart = amount.sites == 0 ? 1 : std::min(bond / site.pair.sigma, 1.0);
    const double core = std::numbers::pi / 6 * maths::cube(site.pair.sigma) * (1.5 * apart - 0.5 * maths::cube(apart));
    amount.add({1, site.mass, site.volume, core / (0.68 + 0.3 * (1 - apart))}, 1);
  }
  return amount;
}

class Sizer {
 public:
  Sizer(const Recipe& recipe, const std::optional<UnitCell>& cell) : recipe_(recipe), cell_(cell) {}

  Sizing run() {
    check();
    for (const Chains& chains : recipe_.chains) {
      for (const std::string& name : chains.sites)
        sizing_.site_size = std::max(sizing_.site_size, recipe_.preset.site(name).pair.sigma);
    }
    Amount counted;
    for (const Chains& chains : recipe_.chains)
      counted.add(amount_of(chains, recipe_.preset), static_cast<double>(chains.count.value_or(0)));
    choose_widths(volume_of(counted));
    const Amount all = count_chains();
    const double volume = recipe_.size ? volume_at(*recipe_.size) : volume_of(all);
    sizing_.size = recipe_.size.value_or(size_at(volume));
    if (volume < all.least_volume) {
      const Units& units = recipe_.preset.units;
      throw InputError(fmt::format(
          "a density of {:.3g} {} cannot be packed: these molecules' cores allow about {:.3g}; lower the density, or "
          "give more room",
          all.mass / volume * units.to_density, units.density, all.mass / all.least_volume * units.to_density));
    }
    const bool is_layer = recipe_.kind == Kind::film || recipe_.kind == Kind::slit;
    if (is_layer && sizing_.size < sizing_.site_size) {
      throw InputError(fmt::format(
          "the layer would be {:.3g} thick, less than one site; add chains, or make it narrower", sizing_.size));
    }
    if (const double narrowest = std::min(sizing_.widths[0], sizing_.widths[1]);
        recipe_.kind == Kind::droplet && narrowest < 2 * (sizing_.size + sizing_.site_size)) {
      throw InputError(
          fmt::format("a droplet of radius {:.3g} does not fit a box {:.3g} wide; widen it, or leave its width out",
                      sizing_.size, narrowest));
    }
    if (recipe_.kind == Kind::melt) sizing_.widths = {sizing_.size, sizing_.size};
    return sizing_;
  }

 private:
  bool is_grafted(const Chains& chains) const { return chains.grafted || recipe_.kind == Kind::brush; }

  void check() const {
    Problems problems;
    if (recipe_.chains.empty()) problems.add("there are no chains to build; give at least one kind");
    for (const Chains& chains : recipe_.chains) {
      if (chains.sites.empty() || chains.count.value_or(0) < 0 || !(chains.share > 0))
        problems.add("each kind of chain needs sites, and a positive count or share");
      if (chains.sites.size() > 1 && recipe_.preset.forces.bonds.empty())
        problems.add("the force field has no bond, so it builds single atoms only");
      if (is_grafted(chains) && !cell_) problems.add("grafted chains need a substrate; add one");
    }
    for (const auto& value :
         {recipe_.size, recipe_.density, recipe_.width, recipe_.grafting_density, recipe_.temperature}) {
      if (value && !(*value > 0 && std::isfinite(*value)))
        problems.add("sizes, densities and the temperature must be positive");
    }
    if (recipe_.kind == Kind::slit && !cell_) problems.add("a slit needs a substrate; add one");
    if (recipe_.kind == Kind::melt && (cell_ || recipe_.width))
      problems.add("a melt is a cube with no substrate; leave out the substrate and the width, or build a film");
    if (cell_ && recipe_.substrate->cells && recipe_.width)
      problems.add("both the width and the substrate's cells are given; keep one");
    problems.raise();
  }

  double volume_of(const Amount& amount) const {
    return recipe_.density ? amount.mass * recipe_.preset.units.to_density / *recipe_.density : amount.liquid_volume;
  }

  /// The volume is this times the size, or times its cube.
  double shape_factor() const {
    if (recipe_.kind == Kind::droplet) return (cell_ ? 2 : 4) * std::numbers::pi / 3;
    return recipe_.kind == Kind::melt ? 1 : sizing_.widths[0] * sizing_.widths[1];
  }
  bool is_solid_shape() const { return recipe_.kind == Kind::droplet || recipe_.kind == Kind::melt; }
  double volume_at(double size) const { return shape_factor() * (is_solid_shape() ? size * size * size : size); }
  double size_at(double volume) const {
    return is_solid_shape() ? maths::cbrt(volume / shape_factor()) : volume / shape_factor();
  }

  void choose_widths(double counted_volume) {
    const double least = std::max(2.05 * recipe_.preset.forces.cutoff, 8 * sizing_.site_size);
    double width = recipe_.size && counted_volume > 0 ? std::sqrt(counted_volume / *recipe_.size)
                                                      : 1.2 * maths::cbrt(counted_volume);
    // A droplet needs room to spread.
    if (recipe_.kind == Kind::droplet)
      width = 4 * recipe_.size.value_or(size_at(counted_volume)) + recipe_.preset.forces.cutoff;
    width = recipe_.width.value_or(std::max(width, least));
    sizing_.widths = {width, width};
    for (int axis = 0; axis < 2 && cell_; ++axis) {
      const double cells = std::clamp(std::ceil(width / cell_->edges[axis] - 0.01), 1.0, 1e9);
      sizing_.cells[axis] = recipe_.substrate->cells ? (*recipe_.substrate->cells)[axis] : static_cast<int>(cells);
      sizing_.widths[axis] = sizing_.cells[axis] * cell_->edges[axis];
    }
    if (cell_)
      require_room(1.0 * sizing_.cells[0] * sizing_.cells[1] * recipe_.substrate->layers *
                       static_cast<double>(cell_->basis.size()) / 2,
                   0, "the substrate");
  }

  Amount count_chains() {
    const auto by_area = [&](const Chains& chains) {
      return !chains.count && is_grafted(chains) && recipe_.grafting_density;
    };
    double grafted_shares = 0;
    for (const Chains& chains : recipe_.chains) grafted_shares += by_area(chains) ? chains.share : 0;
    std::vector<std::optional<double>> counts;
    Amount known;
    Amount filler;
    for (const Chains& chains : recipe_.chains) {
      std::optional<double>& count = counts.emplace_back(chains.count);
      if (by_area(chains))
        count = std::round(*recipe_.grafting_density * sizing_.widths[0] * sizing_.widths[1] * chains.share /
                           grafted_shares);
      (count ? known : filler).add(amount_of(chains, recipe_.preset), count.value_or(chains.share));
    }
    if (filler.sites > 0 && !recipe_.size)
      throw InputError("some chains have no count, and there is no size for them to fill; give one or the other");
    if (filler.sites == 0 && recipe_.size && recipe_.density && (is_solid_shape() || recipe_.width || cell_)) {
      throw InputError("the counts, the size and the density are all given, and any two set the third; leave one out");
    }
    const double portions =
        filler.sites > 0 ? std::max(volume_at(*recipe_.size) - volume_of(known), 0.0) / volume_of(filler) : 0;
    Amount all;
    for (std::size_t k = 0; k < counts.size(); ++k) {
      const double count = counts[k].value_or(std::round(portions * recipe_.chains[k].share));
      all.add(amount_of(recipe_.chains[k], recipe_.preset), count);
      // The relaxation holds two more copies.
      require_room(all.sites, 30 * all.sites, "this recipe");
      sizing_.counts.push_back(static_cast<std::int64_t>(count));
    }
    if (all.sites == 0) throw InputError("not one chain fits; give a larger size or count");
    return all;
  }

  const Recipe& recipe_;
  const std::optional<UnitCell>& cell_;
  Sizing sizing_;
};

}  // namespace

Sizing size_up(const Recipe& recipe, const std::optional<UnitCell>& cell) { return Sizer(recipe, cell).run(); }

}  // namespace cetane::detail
