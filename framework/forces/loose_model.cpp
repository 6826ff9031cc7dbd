#include "framework/forces/loose_model.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <numeric>

#include "cetane/maths.hpp"
#include "framework/forces/bonded_model.hpp"

namespace cetane::detail {
namespace {

using LooseRecord = std::array<double, 4>;
/// A and B of a torsion's row.
using TwistSlope = std::array<std::vector<double>, 2>;

double in_radians(double degrees) { return degrees * std::numbers::pi / 180; }

LooseRecord record_of(const BondType& type) {
  const std::vector<double>& c = type.form().coefficients;
  if (type.is_fene()) return {c[0], 1 / (c[1] * c[1]), 48 * c[2], c[3] * c[3]};
  return {2 * c[0], c[1]};
}

LooseRecord record_of(const AngleType& type) {
  const std::vector<double>& c = type.form().coefficients;
  if (type.is_cosine()) return {0, 0, c[0]};
  if (type.style() == AngleType::Style::cosine_squared)
    return {0, 0, -2 * c[0] * maths::cos(in_radians(c[1])), 2 * c[0]};
  return {2 * c[0], in_radians(c[1])};
}

LooseRecord record_of(const ImproperType& type) {
  const std::vector<double>& c = type.form().coefficients;
  if (type.is_signed()) return {2 * c[0], in_radians(std::remainder(c[1], 360)), 0, 2 * std::numbers::pi};
  return {2 * c[0], 0, in_radians(c[1])};
}

/// With c = cos φ, A = −P′ and B = c Q − (1 − c²) Q′.
void add_slope(const TorsionType& type, TwistSlope& slope) {
  const auto add = [](std::vector<double>& polynomial, std::size_t power, double value) {
    polynomial.resize(std::max(polynomial.size(), power + 1));
    polynomial[power] += value;
  };
  for (std::size_t power = 1; power < type.polynomial().size(); ++power)
    add(slope[0], power - 1, -static_cast<double>(power) * type.polynomial()[power]);
  for (std::size_t power = 0; power < type.sine_polynomial().size(); ++power) {
    add(slope[1], power + 1, static_cast<double>(power + 1) * type.sine_polynomial()[power]);
    if (power > 0) add(slope[1], power - 1, -static_cast<double>(power) * type.sine_polynomial()[power]);
  }
}

/// How far the force is that of the plain Lennard-Jones potential; 0 if it is nowhere.
double plain_reach_of(const PairClasses::Interaction& pair, const ForceField& forces) {
  if (!pair.whole.lennard_jones()) return 0;
  const double reach = std::min(smoothing_start(forces, pair.cutoff), 1.0) * pair.cutoff;
  const double r2 = maths::square(0.999 * reach);
  return std::abs(pair.acting.slope(r2) / pair.whole.slope(r2) - 1) < 1e-12 ? reach : 0;
}

void index_by_site(LooseSpecies& loose, std::uint32_t size) {
  const auto for_each_site = [&](auto each) {
    std::uint32_t number = 0;
    for (std::size_t kind = 0; kind < Loose::kinds; ++kind) {
      const std::vector<std::uint32_t>& list = loose.terms.lists[kind];
      for (std::size_t at = 0; at < list.size(); at += Loose::sites[kind] + 1, ++number) {
        for (std::size_t k = 0; k < Loose::sites[kind]; ++k) each(list[at + k], number);
      }
      loose.first_numbers[kind + 1] = number;
    }
  };
  std::vector<std::size_t>& starts = loose.term_starts;
  starts.resize(size + 1);
  for_each_site([&](std::uint32_t site, std::uint32_t /*number*/) { ++starts[site]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  loose.term_numbers.resize(starts.back());
  for_each_site([&](std::uint32_t site, std::uint32_t number) { loose.term_numbers[--starts[site]] = number; });
}

void repeat_terms(LooseTerms& terms, std::uint32_t size, std::uint32_t copies) {
  terms.copies = copies;
  for (std::size_t kind = 0; kind < Loose::kinds; ++kind) {
    std::vector<std::uint32_t>& list = terms.lists[kind];
    const std::size_t once = list.size();
    list.resize(once * copies);
    for (std::size_t at = once; at < list.size(); ++at)
      list[at] = list[at - once] + (at % (Loose::sites[kind] + 1) < Loose::sites[kind] ? size : 0);
  }
}

class LooseLister {
 public:
  LooseLister(LooseModel& model, const ForceField& forces, const Catalogue& catalogue, const PairClasses& classes,
              const CoulombModel& coulomb)
      : model_(model), forces_(forces), catalogue_(catalogue), classes_(classes), coulomb_(coulomb) {}

  LooseSpecies list(const Species& species) {
    if (!species.has_terms()) return {};
    terms_ = {};
    list_bonds(species);
    list_angles(species);
    list_twists(species);
    list_pairs(species);
    LooseSpecies loose;
    loose.terms = std::move(terms_);
    index_by_site(loose, species.size);
    const std::size_t copies = std::clamp<std::size_t>(usual_batch_sites / species.size, 1, species.molecules);
    repeat_terms(loose.terms, species.size, static_cast<std::uint32_t>(copies));
    return loose;
  }

  void fill_tables(bool full_precision) {
    std::vector<TwistSlope> slopes(twist_rows_.size());
    for (const auto& [types, row] : twist_rows_) {
      for (const std::size_t type : types) add_slope(twist_type(type), slopes[row]);
    }
    model_.torsion_rows = slopes.size();
    for (std::size_t part = 0; part < 2; ++part) {
      std::size_t& records = model_.torsion_records[part];
      for (const TwistSlope& slope : slopes) records = std::max(records, (slope[part].size() + 3) / 4);
      for (std::size_t record = 0; record < records; ++record) {
        for (const TwistSlope& slope : slopes) {
          for (std::size_t power = 4 * record; power < 4 * record + 4; ++power)
            tables_[Loose::torsion].push_back(power < slope[part].size() ? slope[part][power] : 0);
        }
      }
    }
    for (std::size_t kind = 0; kind < Loose::kinds; ++kind) {
      if (!tables_[kind].empty()) model_.tables[kind] = rounded(tables_[kind], full_precision);
    }
  }

 private:
  template <std::size_t N>
  void add(Loose::Kind kind, const std::array<SiteIndex, N>& sites, std::size_t row) {
    std::vector<std::uint32_t>& list = terms_.lists[kind];
    for (const SiteIndex site : sites) list.push_back(site);
    list.push_back(static_cast<std::uint32_t>(row));
  }

  template <std::size_t N>
  void add_with_record(Loose::Kind kind, const std::array<SiteIndex, N>& sites, const LooseRecord& record) {
    const auto [entry, is_new] = rows_[kind].try_emplace(record, rows_[kind].size());
    if (is_new) tables_[kind].insert(tables_[kind].end(), record.begin(), record.end());
    add(kind, sites, entry->second);
  }

  void list_bonds(const Species& species) {
    for (const auto& [number, sites] : species.bonds) {
      const BondType& type = forces_.bonds[number];
      if (forces_.is_rigid_bond(number)) continue;
      if (!fits_stencil(type)) {
        add(Loose::other_bond, sites, number);
      } else if (!species.is_chain) {
        add_with_record(type.is_fene() ? Loose::fene : Loose::spring, sites, record_of(type));
      }
    }
  }

  void list_angles(const Species& species) {
    for (const auto& [number, sites] : species.angles) {
      const AngleType& type = forces_.angles[number];
      if (forces_.is_rigid_angle(number)) continue;
      if (type.spring()) add_with_record(Loose::spring, std::array{sites[0], sites[2]}, record_of(*type.spring()));
      if (type.style() == AngleType::Style::table) {
        add(Loose::other_angle, sites, number);
      } else if (!species.is_chain || !fits_stencil(type)) {
        add_with_record(Loose::angle, sites, record_of(type));
      }
    }
  }

  /// Counts through the torsions' types, and then the impropers'.
  const TorsionType& twist_type(std::size_t number) const {
    const std::size_t torsions = forces_.torsions.size();
    return number < torsions ? forces_.torsions[number] : forces_.impropers[number - torsions].as_torsion().value();
  }

  /// All polynomials on the same four sites become one.
  void list_twists(const Species& species) {
    std::vector<std::pair<std::array<SiteIndex, 4>, std::size_t>> twists;
    for (const auto& [number, sites] : species.torsions) {
      const TorsionType& type = forces_.torsions[number];
      if (type.is_table()) {
        add(Loose::other_torsion, sites, number);
      } else if (!species.is_chain || !fits_stencil(type)) {
        twists.emplace_back(sites, number);
      }
    }
    for (const auto& [number, sites] : species.impropers) {
      if (forces_.impropers[number].as_torsion()) {
        twists.emplace_back(sites, forces_.torsions.size() + number);
      } else {
        add_with_record(Loose::improper, sites, record_of(forces_.impropers[number]));
      }
    }
    std::erase_if(twists, [this](const auto& twist) {
      return twist_type(twist.second).is_polynomial() && twist_type(twist.second).polynomial().size() < 2;
    });
    std::ranges::sort(twists);
    std::vector<std::size_t> types;
    for (std::size_t k = 0; k < twists.size(); ++k) {
      types.push_back(twists[k].second);
      if (k + 1 < twists.size() && twists[k + 1].first == twists[k].first) continue;
      add(Loose::torsion, twists[k].first, twist_rows_.try_emplace(types, twist_rows_.size()).first->second);
      types.clear();
    }
  }

  void list_pairs(const Species& species) {
    for (const auto& [sites, pair] : loose_pairs_of(species, catalogue_, forces_, classes_, coulomb_)) {
      const auto [entry, is_new] = pair_rows_.try_emplace(pair, pair_rows_.size());
      if (is_new) add_row(pair);
      add(Loose::pair, sites, entry->second);
    }
  }

  void add_row(const LoosePair& pair) {
    LennardJones lj{pair.epsilon, pair.sigma};
    bool is_plain = true;
    if (pair.weight != 0) {
      const PairClasses::Interaction& interaction = classes_.between(pair.first_class, pair.second_class);
      const double reach = plain_reach_of(interaction, forces_);
      is_plain = reach > 0;
      if (is_plain) {
        lj = {pair.weight * interaction.whole.lennard_jones()->epsilon, interaction.whole.lennard_jones()->sigma};
        model_.plain_reach = std::min(model_.plain_reach, reach);
      }
    }
    const double smooth = coulomb_.corrects_excluded_pairs() ? 1 : pair.coulomb_weight;
    // A polynomial in the distance holds 1 / r³ too.
    const double bare = pair.coulomb_weight - (coulomb_.in_distance ? smooth : 0);
    model_.pairs.push_back(pair);
    tables_[Loose::pair].insert(
        tables_[Loose::pair].end(),
        {48 * lj.epsilon, is_plain ? lj.sigma * lj.sigma : -1,
         coulomb_.strength * (pair.charges * bare + pair.listed_charges), coulomb_.strength * pair.charges * smooth});
  }

  LooseModel& model_;
  const ForceField& forces_;
  const Catalogue& catalogue_;
  const PairClasses& classes_;
  const CoulombModel& coulomb_;
  LooseTerms terms_;
  std::array<std::vector<double>, Loose::kinds> tables_;
  std::array<std::map<LooseRecord, std::size_t>, Loose::kinds> rows_;
  std::map<std::vector<std::size_t>, std::size_t> twist_rows_;
  std::map<LoosePair, std::size_t> pair_rows_;
};

}  // namespace

LooseModel::LooseModel(const ForceField& forces, bool full_precision, const Catalogue& catalogue,
                       const PairClasses& classes, const CoulombModel& coulomb) {
  LooseLister lister(*this, forces, catalogue, classes, coulomb);
  for (const Species& one : catalogue.species()) species.push_back(lister.list(one));
  lister.fill_tables(full_precision);
}

}  // namespace cetane::detail
