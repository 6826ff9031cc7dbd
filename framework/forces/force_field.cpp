#include "cetane/force_field.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "cetane/errors.hpp"
#include "framework/forces/electrostatics_checks.hpp"
#include "framework/forces/loose_pairs.hpp"
#include "framework/forces/metal_model.hpp"
#include "framework/forces/pair_classes.hpp"
#include "framework/system/rigid_links.hpp"

namespace cetane {
namespace {

bool is_length(double value) { return value > 0 && std::isfinite(value); }

void check_settings(const ForceField& forces, const Box& box, Problems& problems) {
  if (!is_length(forces.cutoff)) problems.add(fmt::format("the cutoff is {}; give a positive length", forces.cutoff));
  if (!(forces.spline_start > 0 && forces.spline_start < 1)) {
    problems.add(fmt::format("spline_start is {}; give a share of the cutoff, between 0 and 1", forces.spline_start));
  }
  if (!std::all_of(forces.special.begin(), forces.special.end(), [](double w) { return w >= 0 && w <= 1; })) {
    problems.add(fmt::format("the special weights are {}; each must be from 0 to 1", fmt::join(forces.special, ", ")));
  }
  if (is_switch(forces.truncation) && !(forces.switch_start >= 0 && forces.switch_start < forces.cutoff))
    problems.add(fmt::format("switch_start is {}; give a distance inside the cutoff", forces.switch_start));
  if (forces.truncation == Truncation::charmm_force_switch && forces.switch_start == 0)
    problems.add("charmm-force-switch needs a switch_start above 0");
  if (forces.tail && !(box.wraps(0) && box.wraps(1) && box.wraps(2))) {
    problems.add("the tail correction holds only for a bulk that is periodic in three dimensions; set tail = false");
  }
  if (forces.tail && forces.truncation != Truncation::none && forces.truncation != Truncation::shift) {
    problems.add("the tail correction assumes unchanged forces inside the cutoff; use truncation none or shift");
  }
}

void check_known(const System& system, const std::vector<int>& types, std::string_view user, Problems& problems) {
  try {
    require_known(system, types, user);
  } catch (const InputError& error) {
    problems.add(error);
  }
}

/// Whether the energy falls off faster than the volume of the shells grows.
bool has_finite_tail(const PairRule& rule) {
  const auto weight_at = [&](double cutoffs) {
    const double r = cutoffs * rule.cutoff.value_or(0);
    return std::abs(rule.potential.energy(r * r)) * cutoffs * cutoffs * cutoffs;
  };
  constexpr double negligible = 1e-9;
  return weight_at(1000) <= std::max(weight_at(100) / 2, negligible * weight_at(0.5));
}

void check_rule(const ForceField& forces, const PairRule& rule, int a, int b, Problems& problems) {
  const std::string place = fmt::format("for types {} and {}, ", a + 1, b + 1);
  const auto is_too_long = [&](const PairPotential::Part& part) { return part.cutoff > rule.cutoff; };
  if (std::ranges::any_of(rule.potential.parts(), is_too_long))
    problems.add(place + "a part reaches past the cutoff of its sum; lengthen that");
  const auto& lj = rule.potential.lennard_jones();
  if (forces.tail && !lj && !has_finite_tail(rule)) {
    problems.add(place +
                 "there is no tail correction: a table or a sampled function says nothing of long distances, and any "
                 "other potential must fall off faster than 1/r³; set tail = false");
  }
  if (!is_switch(forces.truncation) || (lj && lj->epsilon * lj->sigma == 0)) return;
  try {
    truncated(rule.potential, forces.truncation, *rule.cutoff, detail::smoothing_start(forces, *rule.cutoff));
  } catch (const InputError& error) {
    problems.add(error, place);
  }
}

void check_pairs(const ForceField& forces, const System& system, Problems& problems) {
  for (const auto& [types, rule] : forces.pairs) {
    if (types.first < 0 || static_cast<std::size_t>(types.second) >= system.types.size()) {
      problems.add(fmt::format("there is a pair rule for types {} and {}, and the system has types 1 to {}",
                               types.first + 1, types.second + 1, system.types.size()));
    }
    if (rule.cutoff && !is_length(*rule.cutoff)) {
      problems.add(fmt::format("the cutoff of types {} and {} is {}; give a positive length", types.first + 1,
                               types.second + 1, *rule.cutoff));
    }
  }
  for (const auto& [a, b, rule] : forces.group_pairs) {
    check_known(system, {a, b}, "a pair rule", problems);
    if (rule.cutoff && !is_length(*rule.cutoff))
      problems.add(fmt::format("the cutoff of a rule for groups is {}; give a positive length", *rule.cutoff));
  }
  const std::vector<SiteKind> kinds = kinds_in_use(system, detail::pairing_groups(forces, system));
  if (kinds.size() > max_site_types) {
    problems.add(fmt::format("types, frozen groups and those with pair rules make over {} kinds of sites; use fewer",
                             max_site_types));
    return;
  }
  double longest = forces.charges_act(system) ? forces.electrostatics.cutoff.value_or(forces.cutoff) : 0;
  std::set<std::pair<int, int>> missing;
  for (const SiteKind a : kinds) {
    for (const SiteKind b : kinds) {
      if (b < a || (system.is_frozen(a) && system.is_frozen(b))) continue;
      if (const auto rule = forces.pair_between(a, b)) {
        longest = std::max(longest, *rule->cutoff);
        check_rule(forces, *rule, a.type, b.type, problems);
      } else if (a.type == b.type || (forces.pair(a.type, a.type) && forces.pair(b.type, b.type)) ||
                 system.is_frozen(a) || system.is_frozen(b) || !forces.group_pairs.empty()) {
        missing.emplace(a.type + 1, b.type + 1);
      }
    }
  }
  for (const auto& [a, b] : missing) {
    const std::string &first = system.types[a - 1].name, &second = system.types[b - 1].name;
    const bool fail_to_mix = a != b && forces.pair(a - 1, a - 1) && forces.pair(b - 1, b - 1);
    problems.add(fmt::format(
        "types {0} and {1} have no pair coefficients; give them in the data file or as [[forces.pair]] with "
        "types = [{0}, {1}]{2}{3}",
        a, b, first.empty() || second.empty() ? "" : fmt::format(" ({} and {})", first, second),
        fail_to_mix ? ", since their own rules do not mix" : ""));
  }
  for (int axis = 0; axis < 3; ++axis) {
    const double edge = system.box.edges()[axis];
    // The allowance is for the rounding of hi − lo, when the cutoff is meant to be exactly half.
    if (system.box.wraps(axis) && 2 * longest > edge * (1 + 1e-14)) {
      problems.add(
          fmt::format("the cutoff {} is past half the box, which is {:.10g} along {}; shorten the cutoff or "
                      "replicate the system",
                      longest, edge, "xyz"[axis]));
    }
  }
}

template <std::size_t N>
void check_term_types(const std::vector<Term<N>>& terms, std::size_t known, const char* name, Problems& problems) {
  if (known > max_term_types) problems.add(fmt::format("there are over {} {} types", max_term_types, name));
  const auto unknown = std::find_if(terms.begin(), terms.end(), [&](const Term<N>& term) {
    return term.type < 0 || static_cast<std::size_t>(term.type) >= known;
  });
  if (unknown != terms.end()) {
    problems.add(fmt::format("{0} type {1} has no coefficients; give them in the data file or under [forces.{0}s]",
                             name, unknown->type + 1));
  }
}

void check_tethers(const Tethers& tethers, const System& system, Problems& problems) {
  const std::size_t known = tethers.parameters().anchors.size();
  bool fits = known <= system.size();
  for (std::size_t site = known; site < system.size() && known > 0; ++site)
    fits = fits && !tethers.ties(system.kind_of(site));
  if (!fits) {
    problems.add(
        fmt::format("the tethers were made for {} sites, and the system has {}; make them last", known, system.size()));
  }
}

void check_external_forces(const ForceField& forces, const System& system, Problems& problems) {
  const Box& box = system.box;
  for (const auto& force : forces.external) {
    if (!force) problems.add("an external force is null");
    if (const auto* tethers = dynamic_cast<const Tethers*>(force.get())) check_tethers(*tethers, system, problems);
    const auto* wall = dynamic_cast<const Wall*>(force.get());
    if (wall == nullptr) continue;
    const std::vector<int>& types = wall->parameters().types;
    check_known(system, types, "a wall", problems);
    const auto is_reflected = [&](const Bond& bond) {
      return forces.is_rigid_bond(bond.type) &&
             (system.kind_of(bond.sites[0]).is_among(types) || system.kind_of(bond.sites[1]).is_among(types));
    };
    if (wall->parameters().style == Wall::Style::reflect && std::ranges::any_of(system.bonds, is_reflected))
      problems.add("a reflecting wall would break rigid bonds; use a `harmonic` wall, or flexible bonds");
    const int axis = wall->parameters().axis;
    if (axis >= box.dimensions) {
      problems.add("a plane cannot have a wall across z; put it across x or y");
    } else if (box.wraps(axis)) {
      problems.add(
          fmt::format("a wall lies across {}, which is periodic; open that axis with `periodic`", "xyz"[axis]));
    }
  }
}

}  // namespace

void ForceField::set_pair(int a, int b, PairPotential potential, std::optional<double> pair_cutoff) {
  const std::pair<int, int> both = std::minmax(a, b);
  PairRule rule{std::move(potential), pair_cutoff};
  if (!is_group(both.second)) return void(pairs.insert_or_assign(both, std::move(rule)));
  std::erase_if(group_pairs, [&](const GroupPairRule& old) { return std::pair(old.first, old.second) == both; });
  group_pairs.push_back({both.first, both.second, std::move(rule)});
}

std::optional<PairRule> ForceField::pair_between(SiteKind a, SiteKind b) const {
  const auto last = std::find_if(group_pairs.rbegin(), group_pairs.rend(), [&](const GroupPairRule& one) {
    return (a.is(one.first) && b.is(one.second)) || (a.is(one.second) && b.is(one.first));
  });
  if (metals.has(a.type) && metals.has(b.type)) return PairRule{LennardJones{0, 0}, metals.tables->cutoff};
  if (last == group_pairs.rend()) return pair(a.type, b.type);
  return PairRule{last->rule.potential, last->rule.cutoff.value_or(cutoff)};
}

std::optional<PairRule> ForceField::pair(int a, int b) const {
  if (const auto given = pairs.find({std::min(a, b), std::max(a, b)}); given != pairs.end()) {
    return PairRule{given->second.potential, given->second.cutoff.value_or(cutoff)};
  }
  const auto first = pairs.find({a, a});
  const auto second = pairs.find({b, b});
  if (first == pairs.end() || second == pairs.end()) return {};
  const auto& p = first->second.potential.lennard_jones();
  const auto& q = second->second.potential.lennard_jones();
  if (!p || !q) return {};
  const auto mix = [this](double x, double y) {
    return x == y ? x : mixing == Mixing::geometric ? std::sqrt(x * y) : (x + y) / 2;
  };
  return PairRule{LennardJones{std::sqrt(p->epsilon * q->epsilon), mix(p->sigma, q->sigma)},
                  mix(first->second.cutoff.value_or(cutoff), second->second.cutoff.value_or(cutoff))};
}

void validate(const ForceField& forces, const System& system) {
  Problems problems;
  // The other checks read the metals' tables.
  detail::check_metals(forces, system, problems);
  problems.raise();
  check_settings(forces, system.box, problems);
  check_pairs(forces, system, problems);
  check_term_types(system.bonds, forces.bonds.size(), "bond", problems);
  check_term_types(system.angles, forces.angles.size(), "angle", problems);
  check_term_types(system.torsions, forces.torsions.size(), "torsion", problems);
  check_term_types(system.impropers, forces.impropers.size(), "improper", problems);
  detail::check_listed_pairs(forces, system, problems);
  check_external_forces(forces, system, problems);
  detail::check_electrostatics(forces, system, problems);
  detail::check_rigid_types(forces, system, problems);
  problems.raise();
}

}  // namespace cetane
