// Turns the forces of each run into a force field, once it is known which sites are frozen.
#include "apps/cetane/import/lammps/site_names.hpp"
#include "apps/cetane/import/lammps/stage_terms.hpp"

namespace cetane::app::lammps {
namespace {

using PairRules = std::map<std::pair<int, int>, PairRule>;

bool is_close(double a, double b) { return std::abs(a - b) <= 4e-16 * std::abs(a); }

bool is_same_rule(const PairRule& a, const PairRule& b) {
  if (exerts_nothing(a) || exerts_nothing(b)) return exerts_nothing(a) && exerts_nothing(b);
  if (!a.potential.parts().empty()) return false;
  const Form& first = *a.potential.form();
  const Form& second = *b.potential.form();
  return is_close(a.cutoff.value_or(0), b.cutoff.value_or(0)) && first.style == second.style &&
         std::ranges::equal(first.coefficients, second.coefficients, is_close);
}

/// The cutoff that most pairs have.
double usual_cutoff(const PairRules& rules, const PairModel& model, const Box& box) {
  std::map<double, int> counts;
  for (const auto& entry : rules) {
    if (!exerts_nothing(entry.second)) ++counts[entry.second.cutoff.value_or(0)];
  }
  if (!counts.empty()) return std::ranges::max_element(counts, {}, &std::pair<const double, int>::second)->first;
  if (model.metals.tables) return model.metals.tables->cutoff;
  if (model.electrostatics.cutoff) return *model.electrostatics.cutoff;
  return std::min({1.0, box.edges().x / 2, box.edges().y / 2, box.dimensions == 3 ? box.edges().z / 2 : 1});
}

/// Leaves out what Cetane mixes alike.
void set_type_pairs(const PairRules& rules, ForceField& forces) {
  for (const bool are_alike : {true, false}) {
    for (const auto& [types, rule] : rules) {
      if ((types.first == types.second) != are_alike) continue;
      if (const auto mixed = forces.pair(types.first, types.second); mixed && is_same_rule(*mixed, rule)) continue;
      forces.set_pair(types.first, types.second, rule.potential,
                      rule.cutoff == forces.cutoff ? std::nullopt : rule.cutoff);
    }
  }
}

/// As pairs of sets between which all pairs are excluded.
std::vector<std::pair<SiteSet, SiteSet>> excluded_sets(const Exclusion& exclusion, const System& system,
                                                       const SiteSet& frozen) {
  const SiteSet& sites = exclusion.first->first;
  if ((sites | exclusion.second->first).is_subset_of(frozen)) return {};
  if (exclusion.kind == Exclusion::Kind::all_pairs) return {{sites, exclusion.second->first}};
  constexpr std::size_t most_molecules = 16;
  std::map<std::int32_t, std::size_t> sizes;
  for_each_site(sites, [&](SiteIndex site) { ++sizes[system.sites[site].molecule]; });
  const bool is_within = exclusion.kind == Exclusion::Kind::within_molecules;
  std::set<std::int32_t> molecules;
  for_each_site(sites - frozen, [&](SiteIndex site) {
    if (!is_within || sizes[system.sites[site].molecule] > 1) molecules.insert(system.sites[site].molecule);
  });
  if (molecules.size() > most_molecules)
    refuse("Cetane excludes pairs by groups, and so for up to {} molecules; use special_bonds, or types",
           most_molecules);
  std::vector<std::pair<SiteSet, SiteSet>> sets;
  for (const std::int32_t molecule : molecules) {
    SiteSet own = sites;
    for_each_site(sites, [&](SiteIndex site) { own[site] = system.sites[site].molecule == molecule; });
    sets.emplace_back(own, is_within ? own : sites - own);
  }
  return sets;
}

class ForceMaker {
 public:
  ForceMaker(Script& script, System& system, SiteNames& names)
      : script_(script), system_(system), names_(names), terms_(script, system) {}

  std::shared_ptr<const ForceField> next(const Run& run) {
    auto externals = externals_of(run);
    const auto is_same_exclusion = [](const Exclusion& a, const Exclusion& b) {
      return a.first == b.first && a.second == b.second && a.kind == b.kind;
    };
    const bool is_same = last_ != nullptr && run.pairs == last_->pairs && run.bonded == last_->bonded &&
                         run.rigid == last_->rigid && externals == forces_->external &&
                         std::ranges::equal(run.exclusions, last_->exclusions, is_same_exclusion);
    if (!is_same) {
      ForceField forces = terms_.forces_of(run);
      forces.external = std::move(externals);
      add_pairs(run, forces);
      forces_ = std::make_shared<const ForceField>(std::move(forces));
    }
    if (run.pairs->has_tail && !forces_->tail && run.stage.barostat)
      script_.report.refuse(
          run.barostat_origin,
          {"its pressure has a tail correction, which Cetane has only in a periodic bulk; remove `tail yes`"});
    last_ = &run;
    return forces_;
  }

 private:
  void add_pairs(const Run& run, ForceField& forces) {
    PairRules rules = run.pairs->rules;
    script_.spend(rules.size());
    for (const Exclusion& exclusion : run.exclusions)
      script_.attempt(exclusion.origin, [&] {
        check_exclusion(exclusion, *run.pairs);
        exclude(exclusion, rules, forces);
      });
    const Box& box = system_.box;
    forces.cutoff = usual_cutoff(rules, *run.pairs, box);
    if (system_.has_charges()) forces.electrostatics = run.pairs->electrostatics;
    if (forces.electrostatics.cutoff == forces.cutoff) forces.electrostatics.cutoff.reset();
    forces.metals = run.pairs->metals;
    forces.switch_start = run.pairs->switch_start;
    forces.truncation = run.pairs->truncation;
    forces.mixing = run.pairs->mixing;
    forces.tail = run.pairs->has_tail && box.wraps(0) && box.wraps(1) && box.wraps(2);
    const Origin origin{run.origin.place, ""};
    if (run.pairs->has_tail && !forces.tail)
      script_.report.replace(origin,
                             "the tail correction holds only in a periodic bulk, and is left out; no force differs");
    if (forces.tail && (!run.exclusions.empty() || names_.frozen().any()))
      script_.report.replace(
          origin, "the tail correction leaves out excluded pairs and those of two frozen sites, which LAMMPS counts");
    set_type_pairs(rules, forces);
  }

  /// Cetane's rules by pair reach neither charges nor metals.
  void check_exclusion(const Exclusion& exclusion, const PairModel& pairs) {
    const auto among = [&](Selection sites, auto test) {
      SiteSet found = sites->first;
      for_each_site(sites->first, [&](SiteIndex site) { found[site] = test(site); });
      return found;
    };
    const auto is_metal = [&](SiteIndex site) { return pairs.metals.has(system_.sites[site].type); };
    const auto is_charged = [&](SiteIndex site) { return pairs.charges_act() && system_.charge_of(site) != 0; };
    if (among(exclusion.first, is_metal).any() && among(exclusion.second, is_metal).any())
      refuse("it takes pairs out of a metal's density, which Cetane does not do; leave the metal out of it");
    const SiteSet first = among(exclusion.first, is_charged);
    const SiteSet second = among(exclusion.second, is_charged);
    if (first.none() || second.none()) return;
    if (!(first | second).is_subset_of(names_.frozen()))
      refuse(
          "it excludes pairs of charges that move, and in Cetane those always act; leave them out of it, or use "
          "special_bonds");
    script_.report.replace(exclusion.origin,
                           "frozen charges still act on each other, which adds to the energy and changes no motion");
  }

  void exclude(const Exclusion& exclusion, PairRules& rules, ForceField& forces) {
    for (const auto& [first, second] : excluded_sets(exclusion, system_, names_.frozen())) {
      if (first.none() || second.none()) continue;
      const std::vector<int> seconds = names_.exactly(second, "excluded");
      for (const int a : names_.exactly(first, "excluded")) {
        for (const int b : seconds) {
          if (is_group(a) || is_group(b)) {
            forces.set_pair(a, b, {});
          } else {
            rules[std::minmax(a, b)] = {};
          }
        }
      }
    }
  }

  std::vector<std::shared_ptr<const ExternalForce>> externals_of(const Run& run) {
    std::vector<std::shared_ptr<const ExternalForce>> externals;
    decltype(going_on_) now;
    for (const External& external : run.externals) {
      script_.attempt(external.origin, [&] {
        const auto key = std::pair(external.identity, external.sites);
        const auto known = going_on_.find(key);
        const auto force = known != going_on_.end() ? known->second : make(external);
        if (!force) return;
        check(run, external, *force);
        externals.push_back(now[key] = force);
      });
    }
    going_on_ = std::move(now);
    return externals;
  }

  std::shared_ptr<const ExternalForce> make(const External& external) {
    if (external.sites->first.is_subset_of(names_.frozen())) return nullptr;
    if (!external.takes_types) return external.make({}, nullptr);
    const auto types = names_.mobile(external.sites->first, external.sites->second);
    return external.make(types.value_or(std::vector<int>()), last_ == nullptr ? &system_ : nullptr);
  }

  void check(const Run& run, const External& external, const ExternalForce& force) const {
    const auto* const wall = dynamic_cast<const Wall*>(&force);
    if (wall != nullptr && wall->parameters().style == Wall::Style::reflect)
      require_flexible(run, system_, external.sites->first - names_.frozen(), "reflect");
    if (external.takes_types) return;
    for (const Cell& cell : run.cells) {
      const auto feels = [](const Motion& motion) { return !motion.is_guided || motion.body != nullptr; };
      if (std::any_of(cell.motions.begin(), cell.motions.begin() + system_.box.dimensions, feels) &&
          !cell.sites->first.is_subset_of(external.sites->first | names_.frozen())) {
        refuse("it acts on some of the sites that move, and Cetane's tip acts on all; use the group `all`");
      }
    }
  }

  Script& script_;
  const System& system_;
  SiteNames& names_;
  StageTerms terms_;
  const Run* last_ = nullptr;
  std::shared_ptr<const ForceField> forces_;
  std::map<std::pair<std::vector<double>, Selection>, std::shared_ptr<const ExternalForce>> going_on_;
};

}  // namespace

std::vector<std::shared_ptr<const ForceField>> forces_of_runs(Script& script, System& system, SiteNames& names) {
  ForceMaker maker(script, system, names);
  std::vector<std::shared_ptr<const ForceField>> all;
  all.reserve(script.runs.size());
  for (const Run& run : script.runs) all.push_back(maker.next(run));
  return all;
}

}  // namespace cetane::app::lammps
