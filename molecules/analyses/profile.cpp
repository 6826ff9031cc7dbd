#include "cetane/analyses.hpp"
#include "molecules/analyses/selection.hpp"

namespace cetane {
namespace {

class Profile final : public Analysis {
 public:
  Profile(const System& system, double bin, const std::vector<int>& types, bool rigid_bonds)
      : units_(system.units),
        axis_(detail::normal_axis(system)),
        chosen_(detail::select_sites(system, types)),
        freedoms_(system.size(), system.box.dimensions) {
    const bool wraps = system.box.wraps(axis_);
    // Along an open axis the bins' edges are multiples of their width.
    origin_ = wraps ? system.box.lo[axis_] : bin * std::floor(system.box.lo[axis_] / bin);
    const double range = system.box.hi[axis_] - origin_;
    bins_ = detail::count_bins(range, bin);
    width_ = wraps ? range / static_cast<double>(bins_) : bin;
    std::vector<std::vector<SiteIndex>> bonded(system.bonds.empty() ? 0 : system.size());
    for (const Bond& bond : system.bonds) {
      for (const int end : {0, 1}) {
        const SiteIndex middle = bond.sites[end];
        freedoms_[middle] -= rigid_bonds ? 0.5 : 0;
        for (const SiteIndex earlier : bonded[middle]) {
          if (chosen_[middle]) triples_.push_back({earlier, middle, bond.sites[1 - end]});
        }
        bonded[middle].push_back(bond.sites[1 - end]);
      }
    }
  }

  std::vector<double> sample(const Frame& frame, std::vector<double>& /*memory*/) const override {
    const System& system = frame.system;
    const Box& box = system.box;
    // The last row takes what lies outside.
    std::vector<double> sums((bins_ + 1) * parts);
    const double width = box.wraps(axis_) ? box.edges()[axis_] / static_cast<double>(bins_) : width_;
    const auto row_at = [&](Vec3 point) {
      const double place = (box.wrap(point)[axis_] - (box.wraps(axis_) ? box.lo[axis_] : origin_)) / width;
      return &sums[parts *
                   (place >= 0 && place < static_cast<double>(bins_) ? static_cast<std::size_t>(place) : bins_)];
    };
    const auto link = [&](SiteIndex from, SiteIndex to) {
      return box.nearest_image(system.positions[to] - system.positions[from]);
    };
    const double bin_volume = box.volume() / box.edges()[axis_] * width;
    for (SiteIndex site = 0; site < system.size(); ++site) {
      if (!chosen_[site]) continue;
      double* const row = row_at(system.positions[site]);
      const double its_mass = system.type_of(site).mass;
      row[density] += its_mass / bin_volume;
      row[mass] += its_mass;
      row[freedoms] += freedoms_[site];
      row[twice_kinetic] += its_mass * norm2(system.velocities[site]);
      for (int axis = 0; axis < 3; ++axis) row[momentum + axis] += its_mass * system.velocities[site][axis];
    }
    for (const auto& sites : triples_) {
      const Vec3 chord = link(sites[0], sites[1]) + link(sites[1], sites[2]);
      if (chord == Vec3{}) continue;
      double* const row = row_at(system.positions[sites[1]]);
      row[order] += 1.5 * chord[axis_] * chord[axis_] / norm2(chord) - 0.5;
      ++row[chords];
    }
    for (const auto& [type, sites] : system.torsions) {
      if (!chosen_[sites[1]] || !chosen_[sites[2]]) continue;
      const Vec3 middle = link(sites[1], sites[2]);
      const Vec3 m = cross(link(sites[0], sites[1]), middle);
      const Vec3 n = cross(middle, link(sites[2], sites[3]));
      double* const row = row_at(system.positions[sites[1]] + middle / 2);
      row[gauche] += dot(m, n) > -0.5 * norm(m) * norm(n) ? 1 : 0;
      ++row[torsions];
    }
    sums.back() = width;
    return sums;
  }

  Table results(const std::vector<double>& means) const override {
    const std::string speed = std::string(units_.length) + "/" + std::string(units_.time);
    Table table;
    for (std::size_t bin = 0; bin < bins_; ++bin) {
      const double* const row = &means[bin * parts];
      const Vec3 flow{detail::ratio(row[momentum], row[mass]), detail::ratio(row[momentum + 1], row[mass]),
                      detail::ratio(row[momentum + 2], row[mass])};
      table.add(axis_ == 2 ? "z" : "y", std::string(units_.length),
                origin_ + (static_cast<double>(bin) + 0.5) * means.back());
      table.add_average("density", std::string(units_.density), row[density] * units_.to_density);
      table.add_average("order", "", detail::ratio(row[order], row[chords]));
      table.add_average("gauche", "", detail::ratio(row[gauche], row[torsions]));
      table.add_average("temperature", std::string(units_.temperature),
                        detail::ratio(row[twice_kinetic] - row[mass] * norm2(flow), row[freedoms]) *
                            units_.kinetic_to_energy / units_.boltzmann);
      for (int axis = 0; axis <= axis_; ++axis) table.add_average(std::string("v") + "xyz"[axis], speed, flow[axis]);
    }
    return table;
  }

 private:
  enum Part : std::size_t {
    density,
    mass,
    freedoms,
    twice_kinetic,
    momentum,
    order = momentum + 3,
    chords,
    gauche,
    torsions,
    parts
  };

  Units units_;
  int axis_;
  std::vector<bool> chosen_;
  std::vector<double> freedoms_;
  std::vector<std::array<SiteIndex, 3>> triples_;  ///< two bonds in a row
  double origin_ = 0, width_ = 0;
  std::size_t bins_ = 0;
};

}  // namespace

AnalysisPtr profile(const System& system, double bin, const std::vector<int>& types, bool rigid_bonds) {
  return std::make_shared<Profile>(system, bin, types, rigid_bonds);
}

}  // namespace cetane
