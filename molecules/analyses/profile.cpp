#include <fmt/format.h>

#include <utility>

#include "cetane/analyses.hpp"
#include "cetane/freedoms.hpp"
#include "cetane/simulation.hpp"
#include "framework/observers/block_errors.hpp"
#include "molecules/analyses/selection.hpp"

namespace cetane {
namespace {

/// A sample is a heading and then cells: first the bins of the box, and then, along an open axis and only as far as
/// sites have gone, those below and above it by turns. The heading has the mass that is further out.
class Profile final : public Analysis {
 public:
  Profile(const System& system, double bin, const std::vector<int>& types, bool rigid_bonds, const ForceField& forces)
      : units_(system.units),
        axis_(detail::normal_axis(system)),
        wraps_(system.box.wraps(axis_)),
        chosen_(system, types, forces),
        rigid_{.rigid_bonds = rigid_bonds,
               .rigid_bond_types = forces.rigid_bond_types,
               .rigid_angle_types = forces.rigid_angle_types},
        bin_(bin) {
    // Along an open axis the bins' edges are multiples of their width.
    origin_ = wraps_ ? system.box.lo[axis_] : bin * std::floor(system.box.lo[axis_] / bin);
    bins_ = detail::count_bins(system.box.hi[axis_] - origin_, bin);
    if (!wraps_) most_bins_outside_ = std::clamp(4 * static_cast<double>(bins_), 256.0, 16384.0);
    Bounds sites;
    for (SiteIndex site = 0; site < system.size(); ++site) {
      if (!chosen_[site]) continue;
      sites.include(system.positions[site]);
      meets_frozen_ = meets_frozen_ || system.is_frozen(site);
    }
    // An open axis's box need not be where the sites are.
    if (!wraps_ && (sites.lo[axis_] > system.box.hi[axis_] || sites.hi[axis_] < origin_))
      origin_ = bin * std::floor(sites.lo[axis_] / bin);
    std::vector<std::vector<SiteIndex>> bonded(system.bonds.empty() ? 0 : system.size());
    for (const Bond& bond : system.bonds) {
      for (const int end : {0, 1}) {
        const SiteIndex middle = bond.sites[end];
        const SiteIndex other = bond.sites[1 - end];
        if (!chosen_[middle]) continue;
        meets_frozen_ = meets_frozen_ || (rigid_.is_rigid_bond(bond.type) && system.is_frozen(other));
        for (const SiteIndex earlier : bonded[middle]) triples_.push_back({earlier, middle, other});
        bonded[middle].push_back(other);
      }
    }
  }

  bool grows() const override { return !wraps_; }

  std::vector<double> sample(const Frame& frame, std::vector<double>& /*memory*/) const override {
    const System& system = frame.system;
    const Box& box = system.box;
    std::vector<double> sums(heading_size + bins_ * parts);
    sums[lowest_edge] = wraps_ ? box.lo[axis_] : origin_;
    sums[width] = wraps_ ? box.edges()[axis_] / static_cast<double>(bins_) : bin_;
    sums[bin_volume] = box.volume() / box.edges()[axis_] * sums[width];
    sums[with_velocities] = frame.has_velocities ? 1 : 0;
    const auto link = [&](SiteIndex from, SiteIndex to) {
      return box.nearest_image(system.positions[to] - system.positions[from]);
    };
    // A stage may have changed what is rigid.
    const ForceField& rigid = frame.simulation != nullptr ? frame.simulation->force_field() : rigid_;
    const bool is_rigid = rigid.has_constraints() && !system.bonds.empty();
    const auto left = is_rigid && frame.has_velocities ? freedoms_with_rigid_bonds(system, rigid) : std::vector<Vec3>();
    for (SiteIndex site = 0; site < system.size(); ++site) {
      if (!chosen_[site]) continue;
      const Vec3 place = box.wrap(system.positions[site]);
      double* const cell = cell_at(place, sums);
      const double its_mass = system.type_of(site).mass;
      if (cell == nullptr) {
        sums[place[axis_] < origin_ ? mass_below : mass_above] += its_mass;
        continue;
      }
      cell[mass] += its_mass;
      if (!frame.has_velocities) continue;
      cell[moving_mass] += its_mass;
      cell[freedoms] += is_rigid ? dot(left[site], {1, 1, 1}) : system.is_frozen(site) ? 0 : box.dimensions;
      cell[twice_kinetic] += its_mass * norm2(system.velocities[site]);
      for (int axis = 0; axis < 3; ++axis) cell[momentum + axis] += its_mass * system.velocities[site][axis];
    }
    for (const auto& sites : triples_) {
      const Vec3 chord = link(sites[0], sites[1]) + link(sites[1], sites[2]);
      double* const cell = cell_at(box.wrap(system.positions[sites[1]]), sums);
      if (cell == nullptr || chord == Vec3{}) continue;
      // 1 along the normal, and 0 for no order, in a plane as in space.
      cell[order] += (box.dimensions * chord[axis_] * chord[axis_] / norm2(chord) - 1) / axis_;
      ++cell[chords];
    }
    for (const auto& [type, sites] : system.torsions) {
      if (!chosen_[sites[1]] || !chosen_[sites[2]]) continue;
      const Vec3 middle = link(sites[1], sites[2]);
      const Vec3 m = cross(link(sites[0], sites[1]), middle);
      const Vec3 n = cross(middle, link(sites[2], sites[3]));
      double* const cell = cell_at(box.wrap(system.positions[sites[1]] + middle / 2), sums);
      if (cell == nullptr) continue;
      cell[gauche] += dot(m, n) > -0.5 * norm(m) * norm(n) ? 1 : 0;
      ++cell[torsions];
    }
    return sums;
  }

  Table results(const std::vector<double>& means) const override {
    const auto bins = static_cast<std::ptrdiff_t>(bins_);
    const auto reach = static_cast<std::ptrdiff_t>((means.size() - heading_size) / parts - bins_) / 2;
    const auto cell_of = [&](std::ptrdiff_t bin) { return &means[start_of(bin, bins)]; };
    // The rows run from the lowest bin with any mass to the highest, and cover the box.
    std::ptrdiff_t lowest = -reach;
    std::ptrdiff_t highest = bins - 1 + reach;
    while (lowest < 0 && cell_of(lowest)[mass] == 0) ++lowest;
    while (highest >= bins && cell_of(highest)[mass] == 0) --highest;
    double fullest = 0;
    for (std::ptrdiff_t bin = lowest; bin <= highest; ++bin) fullest = std::max(fullest, cell_of(bin)[mass]);

    Table table{{}, chosen_.notes()};
    for (std::ptrdiff_t bin = -reach; bin < bins + reach; ++bin) {
      const double height = means[lowest_edge] + (static_cast<double>(bin) + 0.5) * means[width];
      add_row(table, bin >= lowest && bin <= highest ? height : std::nan(""), cell_of(bin), means[bin_volume]);
      const bool is_far_vapour = (bin < 0 || bin >= bins) && cell_of(bin)[mass] < 0.02 * fullest;
      if (is_far_vapour) detail::keep_last_row_out_of_verdict(table);
    }
    note_mass_further_out(means, table.notes);
    if (axis_ == 1 && !triples_.empty())
      table.notes.emplace_back("in two dimensions `order` is 2 cos²θ − 1, so that it is 0 for no order");
    if (means[with_velocities] == 0) {
      table.notes.emplace_back(
          "the trajectory has no velocities, so there is no temperature or flow; run with output.velocities = true");
    }
    return table;
  }

  /// Format 1 has no heading, a density where `mass` is, and one last cell for all outside, which ends with the width.
  /// Its order is P₂ in a plane too.
  OldSums upgrade_sums(std::vector<double>& sums, double frames) const override {
    if (chosen_.guessed() || sums.size() != (bins_ + 1) * parts) return OldSums::useless;
    const double widths = std::exchange(sums.back(), 0);
    sums.insert(sums.begin(), {frames * origin_, widths, 0, frames, 0, 0});
    sums[bin_volume] = frames * total(sums, moving_mass) / total(sums, mass);
    for (std::size_t cell = heading_size; cell < sums.size(); cell += parts) {
      sums[cell + mass] = sums[cell + moving_mass];
      if (axis_ == 1) sums[cell + order] = (4 * sums[cell + order] - sums[cell + chords]) / 3;
    }
    const double outside = sums[sums.size() - parts + mass];
    if (outside > 0.01 * total(sums, mass)) return OldSums::useless;
    sums.resize(sums.size() - parts);
    if (outside == 0) return meets_frozen_ ? OldSums::doubtful : OldSums::sound;
    sums[sums.size() - parts + mass] += outside;
    return OldSums::doubtful;
  }

 private:
  enum Heading : std::size_t { lowest_edge, width, bin_volume, with_velocities, mass_below, mass_above, heading_size };
  enum Part : std::size_t {
    mass,
    moving_mass,  ///< of the sites whose velocities are known
    freedoms,
    twice_kinetic,
    momentum,
    order = momentum + 3,
    chords,
    gauche,
    torsions,
    parts
  };

  /// Where a bin's cell lies in a sample. Bins count from the bottom of the box, which has so many.
  static std::size_t start_of(std::ptrdiff_t bin, std::ptrdiff_t bins) {
    const std::ptrdiff_t cell = bin < 0 ? bins - 2 * (bin + 1) : bin >= bins ? 2 * bin - bins + 1 : bin;
    return heading_size + parts * static_cast<std::size_t>(cell);
  }

  void note_mass_further_out(const std::vector<double>& means, std::vector<std::string>& notes) const {
    for (const Heading side : {mass_below, mass_above}) {
      if (means[side] == 0) continue;
      const double edge = side == mass_below ? -most_bins_outside_ : static_cast<double>(bins_) + most_bins_outside_;
      notes.push_back(fmt::format(
          "{:.3g}% of the mass lay {} {} = {:.6g}, where the rows end, so the density adds up to that much less; a lid "
          "or a periodic axis keeps the vapour in",
          100 * means[side] / (total(means, mass) + means[mass_below] + means[mass_above]),
          side == mass_below ? "below" : "above", "xyz"[axis_], origin_ + edge * bin_));
    }
  }

  /// Lengthens the sample if it must. Null for a place that is too far out.
  double* cell_at(Vec3 wrapped, std::vector<double>& sums) const {
    const auto bins = static_cast<std::ptrdiff_t>(bins_);
    const double place = std::floor((wrapped[axis_] - sums[lowest_edge]) / sums[width]);
    const double kept = std::clamp(place, -most_bins_outside_, static_cast<double>(bins - 1) + most_bins_outside_);
    if (kept != place && !wraps_) return nullptr;
    const auto bin = static_cast<std::ptrdiff_t>(kept);
    const std::ptrdiff_t reach = std::max({-bin, bin - bins + 1, std::ptrdiff_t{0}});
    const std::size_t size = heading_size + parts * (bins_ + 2 * static_cast<std::size_t>(reach));
    if (size > sums.size()) sums.resize(size);
    return &sums[start_of(bin, bins)];
  }

  static double total(const std::vector<double>& sums, Part part) {
    double sum = 0;
    for (std::size_t cell = heading_size; cell < sums.size(); cell += parts) sum += sums[cell + part];
    return sum;
  }

  void add_row(Table& table, double height, const double* cell, double volume) const {
    const std::string speed = std::string(units_.length) + "/" + std::string(units_.time);
    Vec3 flow;
    for (int axis = 0; axis < 3; ++axis) flow[axis] = detail::ratio(cell[momentum + axis], cell[moving_mass]);
    table.add(axis_ == 2 ? "z" : "y", std::string(units_.length), height);
    table.add_average("density", std::string(units_.density), cell[mass] / volume * units_.to_density);
    table.add_average("order", "", detail::ratio(cell[order], cell[chords]));
    table.add_average("gauche", "", detail::ratio(cell[gauche], cell[torsions]));
    // What one site alone leaves after its own flow is rounding.
    const double thermal = cell[twice_kinetic] - cell[moving_mass] * norm2(flow);
    table.add_average("temperature", std::string(units_.temperature),
                      detail::ratio(thermal > 1e-12 * cell[twice_kinetic] ? thermal : 0, cell[freedoms]) *
                          units_.kinetic_to_energy / units_.boltzmann);
    for (int axis = 0; axis <= axis_; ++axis) table.add_average(std::string("v") + "xyz"[axis], speed, flow[axis]);
  }

  Units units_;
  int axis_;
  bool wraps_;
  detail::Selection chosen_;
  ForceField rigid_;                               ///< says only what is rigid
  bool meets_frozen_ = false;                      ///< whether frozen sites bear on the degrees of freedom
  std::vector<std::array<SiteIndex, 3>> triples_;  ///< two bonds in a row
  double bin_, origin_ = 0;
  std::size_t bins_ = 0;
  double most_bins_outside_ = 0;  ///< on each side of the box; this bounds the cost, however far vapour flies
};

}  // namespace

AnalysisPtr profile(const System& system, double bin, const std::vector<int>& types, bool rigid_bonds,
                    const ForceField& forces) {
  return std::make_shared<Profile>(system, bin, types, rigid_bonds, forces);
}

}  // namespace cetane
