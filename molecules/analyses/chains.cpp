// The sizes, adsorption and diffusion of whole molecules.
#include <bit>
#include <map>

#include "cetane/analyses.hpp"
#include "cetane/maths.hpp"
#include "molecules/analyses/selection.hpp"

namespace cetane {
namespace {

std::string squared(std::string_view length) { return std::string(length) + "²"; }

class ChainSizes final : public Analysis {
 public:
  explicit ChainSizes(const System& system) : units_(system.units), chains_(detail::find_chains(system)) {
    for (std::size_t k = 0; k < chains_.size(); ++k) rows_[chains_[k].size()] = 0;
    std::size_t next = 0;
    for (auto& [length, row] : rows_) row = next++;
  }

  std::vector<double> sample(const Frame& frame, std::vector<double>& /*memory*/) const override {
    const System& system = frame.system;
    std::vector<double> sums(parts * rows_.size());
    for (std::size_t k = 0; k < chains_.size(); ++k) {
      const Vec3 centre = centre_of_mass(system, chains_[k]);
      Vec3 moments;
      double mass = 0;
      for (const SiteIndex site : chains_[k]) {
        moments += system.type_of(site).mass * times(system.positions[site] - centre, system.positions[site] - centre);
        mass += system.type_of(site).mass;
      }
      double* const row = &sums[parts * rows_.at(chains_[k].size())];
      ++row[count];
      row[gyration] += (moments.x + moments.y + moments.z) / mass;
      row[normal] += moments[detail::normal_axis(system)] / mass;
      row[end_to_end] += norm2(system.positions[chains_[k].back()] - system.positions[chains_[k].front()]);
    }
    return sums;
  }

  Table results(const std::vector<double>& means) const override {
    const std::string area = squared(units_.length);
    Table table;
    for (const auto& [length, place] : rows_) {
      const double* const row = &means[parts * place];
      table.add("sites", "", static_cast<double>(length));
      table.add("chains", "", row[count]);
      table.add_average("rg2", area, row[gyration] / row[count]);
      table.add_average("rg2_parallel", area, (row[gyration] - row[normal]) / row[count]);
      table.add_average("rg2_normal", area, row[normal] / row[count]);
      table.add_average("end_to_end2", area, row[end_to_end] / row[count]);
    }
    return table;
  }

 private:
  enum Part : std::size_t { count, gyration, normal, end_to_end, parts };
  Units units_;
  Molecules chains_;
  std::map<std::size_t, std::size_t> rows_;  ///< by length
};

class Adsorption final : public Analysis {
 public:
  Adsorption(const System& system, double distance, const std::vector<int>& types)
      : chains_(detail::find_chains(system)), surfaces_(system, types), distance_(distance) {
    if (!(distance > 0)) throw InputError("adsorption needs a positive distance");
  }

  /// The runs and the sites of each of the three kinds, then the adsorbed chains.
  std::vector<double> sample(const Frame& frame, std::vector<double>& /*memory*/) const override {
    const std::array<double, 2> heights = surfaces_.heights(frame.system);
    const auto is_adsorbed = [&](SiteIndex site) {
      const double z = frame.system.positions[site][detail::normal_axis(frame.system)];
      return z < heights[0] + distance_ || z > heights[1] - distance_;
    };
    std::vector<double> sums(7);
    for (std::size_t k = 0; k < chains_.size(); ++k) {
      const std::span<const SiteIndex> chain = chains_[k];
      if (std::none_of(chain.begin(), chain.end(), is_adsorbed)) continue;
      ++sums[6];
      for (auto first = chain.begin(), end = first; first != chain.end(); first = end) {
        end =
            std::find_if(first, chain.end(), [&](SiteIndex site) { return is_adsorbed(site) != is_adsorbed(*first); });
        const std::size_t kind = is_adsorbed(*first) ? 0 : first == chain.begin() || end == chain.end() ? 2 : 1;
        ++sums[kind];
        sums[3 + kind] += static_cast<double>(end - first);
      }
    }
    return sums;
  }

  Table results(const std::vector<double>& means) const override {
    Table table;
    table.column("part").words = {"trains", "loops", "tails"};
    for (std::size_t kind = 0; kind < 3; ++kind) {
      table.add_average("per_adsorbed_chain", "", detail::ratio(means[kind], means[6]));
      table.add_average("length", "sites", detail::ratio(means[3 + kind], means[kind]));
      table.add_average("share_of_sites", "", detail::ratio(means[3 + kind], means[3] + means[4] + means[5]));
      table.add_average("adsorbed_chains", "", means[6]);
    }
    return table;
  }

 private:
  Molecules chains_;
  detail::Surfaces surfaces_;
  double distance_;
};

class MeanSquareDisplacement final : public Analysis {
 public:
  MeanSquareDisplacement(const System& system, std::int64_t longest_lag, const std::vector<int>& types)
      : units_(system.units),
        molecules_(find_molecules(system)),
        lags_(std::bit_width(static_cast<std::uint64_t>(std::max<std::int64_t>(longest_lag, 1)))) {
    const std::vector<bool> chosen = detail::select_sites(system, types);
    for (std::size_t k = 0; k < molecules_.size(); ++k) {
      if (std::all_of(molecules_[k].begin(), molecules_[k].end(), [&](SiteIndex site) { return chosen[site]; }))
        followed_.push_back(k);
    }
    if (followed_.empty()) throw InputError("no molecule is made of those types alone; name all its types");
  }

  /// The memory holds the count of frames, and for each lag the time and the centres at its last origin.
  std::vector<double> sample(const Frame& frame, std::vector<double>& memory) const override {
    std::vector<double> now{frame.time};
    for (const std::size_t k : followed_) {
      const Vec3 centre = centre_of_mass(frame.system, molecules_[k]);
      now.insert(now.end(), {centre.x, centre.y, centre.z});
    }
    if (memory.empty()) {
      memory.push_back(0);
      for (std::size_t lag = 0; lag < lags_; ++lag) memory.insert(memory.end(), now.begin(), now.end());
    }
    const auto frames = static_cast<std::uint64_t>(memory[0]++);
    std::vector<double> sums(parts * lags_);
    for (std::size_t lag = 0; lag < lags_ && frames > 0 && frames % (std::uint64_t{1} << lag) == 0; ++lag) {
      double* const origin = &memory[1 + lag * now.size()];
      double* const row = &sums[parts * lag];
      row[origins] = 1;
      row[time] = now[0] - origin[0];
      for (std::size_t k = 1; k < now.size(); ++k) {
        row[static_cast<int>((k - 1) % 3) == detail::normal_axis(frame.system) ? normal : parallel] +=
            maths::square(now[k] - origin[k]) / static_cast<double>(followed_.size());
      }
      std::copy(now.begin(), now.end(), origin);
    }
    return sums;
  }

  Table results(const std::vector<double>& means) const override {
    Table table;
    for (std::size_t lag = 0; lag < lags_; ++lag) {
      const double* const row = &means[parts * lag];
      table.add("time", std::string(units_.time), detail::ratio(row[time], row[origins]));
      table.add_average("msd", squared(units_.length), detail::ratio(row[parallel] + row[normal], row[origins]));
      table.add_average("msd_parallel", squared(units_.length), detail::ratio(row[parallel], row[origins]));
      table.add_average("msd_normal", squared(units_.length), detail::ratio(row[normal], row[origins]));
    }
    return table;
  }

 private:
  enum Part : std::size_t { origins, time, parallel, normal, parts };
  Units units_;
  Molecules molecules_;
  std::vector<std::size_t> followed_;
  std::size_t lags_;
};

}  // namespace

AnalysisPtr chain_sizes(const System& system) { return std::make_shared<ChainSizes>(system); }

AnalysisPtr adsorption(const System& system, double distance, const std::vector<int>& substrate_types) {
  return std::make_shared<Adsorption>(system, distance, substrate_types);
}

AnalysisPtr mean_square_displacement(const System& system, std::int64_t longest_lag, const std::vector<int>& types) {
  return std::make_shared<MeanSquareDisplacement>(system, longest_lag, types);
}

}  // namespace cetane
