#include "framework/system/rigid_links.hpp"

#include <fmt/format.h>

#include <numbers>
#include <set>

#include "cetane/maths.hpp"

namespace cetane {
namespace detail {
namespace {

/// Finds the links, and the angles that can have none.
class LinkFinder {
 public:
  LinkFinder(std::span<const Bond> bonds, std::span<const Angle> angles, const ForceField& forces) : forces_(forces) {
    if (!forces.has_constraints() && forces.rigid_angle_types.empty()) return;
    for (const Bond& bond : bonds) {
      if (forces.is_rigid_bond(bond.type)) add(bond.sites[0], bond.sites[1], length_of(bond.type));
    }
    bond_links_ = links.size();
    for (const Angle& angle : angles) {
      if (forces.is_rigid_angle(angle.type)) add_ends_of(angle);
    }
  }

  std::vector<RigidLink> links;
  std::map<int, Angle> with_flexible_bond, at_odds;  ///< the first of each type

 private:
  void add(SiteIndex a, SiteIndex b, double length) {
    if (!forces_.rigid_angle_types.empty()) link_between_.emplace(std::minmax(a, b), links.size());
    links.push_back({{a, b}, length});
  }

  void add_ends_of(const Angle& angle) {
    const auto [a, middle, b] = angle.sites;
    const auto first = link_between_.find(std::minmax(a, middle));
    const auto second = link_between_.find(std::minmax(b, middle));
    if (first == link_between_.end() || second == link_between_.end() ||
        std::max(first->second, second->second) >= bond_links_) {
      with_flexible_bond.emplace(angle.type, angle);
      return;
    }
    const double p = links[first->second].length;
    const double q = links[second->second].length;
    const bool is_known = angle.type >= 0 && angle.type < std::ssize(forces_.angles) && p * q > 0;
    const double length = is_known ? std::sqrt(p * p + q * q - 2 * p * q * cosine_of(angle.type)) : 0;
    const auto held = link_between_.find(std::minmax(a, b));
    if (held == link_between_.end()) return add(a, b, length);
    // CHARMM's water has a bond between its hydrogens, whose length is the angle's but for rounding.
    if (is_known && std::abs(links[held->second].length - length) > 1e-3 * length) at_odds.emplace(angle.type, angle);
  }

  double length_of(int type) {
    const auto [entry, is_new] = lengths_.try_emplace(type, 0);
    if (is_new && type >= 0 && type < std::ssize(forces_.bonds)) entry->second = forces_.bonds[type].rest_length();
    return entry->second;
  }

  double cosine_of(int type) {
    const auto [entry, is_new] = cosines_.try_emplace(type, 0);
    if (is_new) entry->second = maths::cos(forces_.angles[type].rest_angle() * std::numbers::pi / 180);
    return entry->second;
  }

  const ForceField& forces_;
  std::size_t bond_links_ = 0;
  std::map<std::pair<SiteIndex, SiteIndex>, std::size_t> link_between_;
  std::map<int, double> lengths_, cosines_;
};

void check_listed_types(const std::vector<int>& listed, std::size_t known, std::string_view name, Problems& problems) {
  for (const int type : std::set(listed.begin(), listed.end())) {
    if (type >= 0 && static_cast<std::size_t>(type) < known) continue;
    problems.add(
        fmt::format("{0} type {1} is to be rigid, and {2} {0} types have coefficients; correct forces.{0}s.rigid", name,
                    std::int64_t{type} + 1, known));
  }
}

}  // namespace

std::vector<RigidLink> links_among(std::span<const Bond> bonds, std::span<const Angle> angles,
                                   const ForceField& forces) {
  return LinkFinder(bonds, angles, forces).links;
}

System with_rigid_links_alone(const System& system, const ForceField& forces) {
  System held;
  held.box = system.box;
  held.types = system.types;
  held.sites = system.sites;
  held.positions = system.positions;
  held.groups = system.groups;
  held.memberships = system.memberships;
  for (const RigidLink& link : rigid_links(system, forces)) held.bonds.push_back({0, link.sites});
  return held;
}

void check_rigid_types(const ForceField& forces, const System& system, Problems& problems) {
  check_listed_types(forces.rigid_bond_types, forces.bonds.size(), "bond", problems);
  check_listed_types(forces.rigid_angle_types, forces.angles.size(), "angle", problems);
  for (int type = 0; type < std::ssize(forces.bonds); ++type) {
    if (!forces.is_rigid_bond(type) || forces.bonds[type].rest_length() > 0) continue;
    problems.add(
        fmt::format("a rigid bond needs a rest length above zero; correct the coefficients of bond type {}", type + 1));
  }
  if (forces.rigid_angle_types.empty()) return;
  for (int type = 0; type < std::ssize(forces.angles); ++type) {
    if (!forces.is_rigid_angle(type)) continue;
    // Near a straight line, the distance of the ends says nothing of the angle.
    if (const double rest = forces.angles[type].rest_angle(); !(rest >= 5 && rest <= 175)) {
      problems.add(
          fmt::format("angle type {} rests at {:.6g} degrees, and only one from 5 to 175 can be rigid; leave it out of "
                      "forces.angles.rigid",
                      type + 1, rest));
    }
  }
  const auto named = [&](const Angle& angle) {
    const auto id = [&](int k) { return angle.sites[k] < system.size() ? system.sites[angle.sites[k]].id : 0; };
    return fmt::format("the rigid angle of type {} on sites {}, {} and {}", angle.type + 1, id(0), id(1), id(2));
  };
  const LinkFinder found(system.bonds, system.angles, forces);
  for (const auto& [type, angle] : found.with_flexible_bond)
    problems.add(named(angle) + " needs two rigid bonds; make them rigid, or leave it out of forces.angles.rigid");
  for (const auto& [type, angle] : found.at_odds)
    problems.add(named(angle) + " has ends that are held at another distance; leave it out of forces.angles.rigid");
}

}  // namespace detail

std::vector<RigidLink> rigid_links(const System& system, const ForceField& forces) {
  return detail::links_among(system.bonds, system.angles, forces);
}

}  // namespace cetane
