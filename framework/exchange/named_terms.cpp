// Makes bonds, angles and torsions for a file that lists none.
#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <unordered_map>

#include "framework/exchange/close_pairs.hpp"
#include "framework/exchange/named_sites.hpp"

namespace cetane::detail {
namespace {

// As shares of the rest length. Sites two bonds apart lie beyond the gap, down to an angle of 85°.
constexpr double shortest_bond = 0.75, longest_bond = 1.25, end_of_gap = 1.35;
/// In Å: atoms this close are bonded. Beads, whose bonds are longer, touch as closely as they bond.
constexpr double closest_unbonded_atoms = 2.0;
constexpr std::size_t most_bonds_of_a_site = 12;
/// In thermal energies: more than any bond of a real configuration holds.
constexpr double implausible_strain = 15;

class BondFinder {
 public:
  BondFinder(const System& system, Grouping grouping, const std::optional<BondType>& type, std::string place)
      : system_(system),
        grouping_(grouping),
        type_(type),
        rest_(type ? type->rest_length() : 0),
        place_(std::move(place)) {}

  /// Left to itself, it goes by distance where that leaves no doubt, and else by order where nothing speaks against it.
  std::vector<Link> find(std::optional<Bonding> bonding) {
    if (bonding == Bonding::distance) {
      if (!type_) refuse("system.bonding = \"distance\" needs a rest length; give forces.bonds");
      const auto links = within(longest_bond);
      if (!links) refuse("a site has over 12 others within a bond's length; correct the rest length in forces.bonds");
      return by_distance(*links);
    }
    if (!bonding && type_ && !system_.units.reduced() && longest_bond * rest_ <= closest_unbonded_atoms) {
      std::vector<Link> links = within(end_of_gap).value_or(std::vector<Link>());
      const bool has_solid = leave_solid_loose(links);
      if (!links.empty() && std::ranges::all_of(links, [this](Link link) { return is_bond_length(link); })) {
        require_no_doubtful_joint(links);
        return by_distance(links, has_solid);
      }
    }
    std::vector<Link> links = by_order(bonding.has_value());
    if (!bonding && type_) {
      require_plausible(links);
      require_residues_apart();
    }
    return links;
  }

  /// How `find` went about it.
  const std::string& rule() const { return rule_; }

 private:
  [[noreturn]] void refuse(const std::string& cause) const { throw InputError(place_ + cause); }

  std::string_view group_word() const { return grouping_ == Grouping::residues ? "residue" : "molecule"; }
  int group(SiteIndex site) const { return system_.sites[site].molecule; }
  double length(Link link) const {
    return norm(system_.box.nearest_image(system_.positions[link.first] - system_.positions[link.second]));
  }
  bool is_bond_length(Link link) const {
    return length(link) > shortest_bond * rest_ && length(link) < longest_bond * rest_;
  }

  /// A polymer may be many residues, but molecules are never bonded to each other.
  std::optional<std::vector<Link>> within(double share) const {
    std::vector<SiteIndex> sites;
    for (SiteIndex site = 0; site < system_.size(); ++site) {
      if (grouping_ == Grouping::none || group(site) != 0) sites.push_back(site);
    }
    auto links = close_pairs(system_, sites, share * rest_, most_bonds_of_a_site);
    if (links && grouping_ == Grouping::molecules)
      std::erase_if(*links, [this](Link link) { return group(link.first) != group(link.second); });
    return links;
  }

  /// Beside residues that have bonds, a cluster whose every site is a residue of its own is a substrate, such as
  /// graphite. It takes the links of those out, and says whether there were any.
  bool leave_solid_loose(std::vector<Link>& links) const {
    if (grouping_ != Grouping::residues) return false;
    std::vector<SiteIndex> cluster(system_.size());
    walk_molecules(make_bond_graph(system_.size(), links),
                   [&](SiteIndex site, SiteIndex parent) { cluster[site] = site == parent ? site : cluster[parent]; });
    std::set<SiteIndex> molecules;
    for (const auto& [a, b] : links) {
      if (group(a) == group(b)) molecules.insert(cluster[a]);
    }
    return !molecules.empty() &&
           std::erase_if(links, [&](Link link) { return !molecules.contains(cluster[link.first]); }) > 0;
  }

  /// Monomers join where one ends and the next begins. Other joints may as well be those of a solid's cells, unless
  /// the order of the file makes no sense as bonds.
  void require_no_doubtful_joint(const std::vector<Link>& links) const {
    const auto joint = std::ranges::find_if(links, [this](Link link) {
      const auto [first, second] = std::minmax(link.first, link.second);
      return group(first) != group(second) && second != first + 1;
    });
    if (joint == links.end()) return;
    const std::vector<Link> ordered = links_in_order(false);
    if (ordered.empty() || !std::ranges::all_of(ordered, [this](Link link) { return is_plausible(link); })) return;
    refuse(
        fmt::format("sites {} and {} lie a bond's length apart, but in different residues; set system.bonding to "
                    "\"distance\" to bond all such sites, or to \"order\" to keep the residues apart",
                    joint->first + 1, joint->second + 1));
  }

  std::vector<Link> by_distance(std::vector<Link> links, bool has_solid = false) {
    rule_ = fmt::format("between sites{} closer than {:.4g}{}",
                        grouping_ == Grouping::molecules ? " of a molecule" : "", longest_bond * rest_,
                        has_solid ? ", but not in clusters whose every site is a residue of its own, unless "
                                    "system.bonding = \"distance\""
                                  : "");
    if (links.empty()) refuse(fmt::format("there are no bonds {}; correct the rest length in forces.bonds", rule_));
    return links;
  }

  std::vector<Link> links_in_order(bool is_one_chain) const {
    std::vector<Link> links;
    std::unordered_map<int, SiteIndex> last;
    for (SiteIndex site = 0; site < system_.size(); ++site) {
      if (group(site) == 0 && !is_one_chain) continue;
      if (const auto [before, is_first] = last.emplace(group(site), site); !is_first)
        links.emplace_back(std::exchange(before->second, site), site);
    }
    return links;
  }

  std::vector<Link> by_order(bool is_asked) {
    const bool is_one_chain = is_asked && grouping_ == Grouping::none;
    rule_ = fmt::format("from each site to the next{}", is_one_chain ? "" : fmt::format(" of its {}", group_word()));
    std::vector<Link> links = links_in_order(is_one_chain);
    if (links.empty()) {
      refuse(
          fmt::format("no two sites share a {0}, so it is not known which to bond; give the sites of each chain one "
                      "{0} number, or set system.bonding = \"distance\"",
                      group_word()));
    }
    return links;
  }

  bool is_plausible(Link link) const {
    const double most_strain = implausible_strain * system_.units.boltzmann * system_.units.room_temperature;
    // A FENE bond past its limit has no energy that is a number.
    return length(link) < end_of_gap * rest_ || type_->energy(length(link)) - type_->energy(rest_) < most_strain;
  }

  void require_plausible(const std::vector<Link>& links) const {
    for (const Link& link : links) {
      if (is_plausible(link)) continue;
      refuse(
          fmt::format("sites {} and {} follow each other in a {}, but lie {:.4g} apart, where a bond is {:.4g} long; "
                      "set system.bonding to \"distance\" for branched molecules, or to \"order\" to bond them",
                      link.first + 1, link.second + 1, group_word(), length(link), rest_));
    }
  }

  /// The ends of two chains may touch by chance. Where most residues begin beside the last, they look like monomers.
  void require_residues_apart() const {
    if (grouping_ != Grouping::residues) return;
    std::size_t joints = 0;
    std::size_t touching = 0;
    for (SiteIndex site = 2; site + 1 < system_.size(); ++site) {
      const bool is_joint = group(site - 1) != group(site) && group(site - 2) == group(site - 1) &&
                            group(site) == group(site + 1) && group(site - 1) != 0 && group(site) != 0;
      joints += is_joint ? 1 : 0;
      touching += is_joint && is_bond_length({site - 1, site}) ? 1 : 0;
    }
    if (2 * touching > joints) {
      refuse(
          "most residues begin a bond's length from the end of the one before, and may be parts of one chain; give the "
          "sites of each chain one residue number, or set system.bonding = \"order\" to keep the residues apart");
    }
  }

  const System& system_;
  Grouping grouping_;
  std::optional<BondType> type_;
  double rest_;
  std::string place_, rule_;
};

template <class Type>
std::optional<Type> only_type(const ReadOptions::Terms& given, std::string_view key, Findings& findings) {
  if (given.coefficients.empty() && given.style.empty()) return {};
  if (given.style_of(0).empty() || given.coefficients.size() != 1 || !given.coefficients.contains(0)) {
    findings.complain(1, fmt::format("this format lists no {0}, so all that are made are of type 1; give forces.{0} a "
                                     "style, and coefficients for that type alone",
                                     key));
    return {};
  }
  try {
    return Type({given.style_of(0), given.coefficients.at(0)});
  } catch (const InputError& error) {
    findings.problems.add(error, fmt::format("forces.{}.coefficients.1: ", key));
  }
  return {};
}

std::vector<Angle> angles_of(const BondGraph& graph) {
  std::vector<Angle> angles;
  for (SiteIndex centre = 0; centre < boost::num_vertices(graph); ++centre) {
    for (const SiteIndex a : neighbours_of(centre, graph)) {
      for (const SiteIndex b : neighbours_of(centre, graph)) {
        if (a < b) angles.push_back({0, {a, centre, b}});
      }
    }
  }
  return angles;
}

std::vector<Torsion> torsions_of(const BondGraph& graph, const std::vector<Link>& links) {
  std::vector<Torsion> torsions;
  for (const auto& [b, c] : links) {
    for (const SiteIndex a : neighbours_of(b, graph)) {
      for (const SiteIndex d : neighbours_of(c, graph)) {
        if (a != c && d != b && a != d) torsions.push_back({0, {a, b, c, d}});
      }
    }
  }
  return torsions;
}

std::string describe_terms(const System& system, const BondGraph& graph) {
  const Molecules molecules = find_molecules(system);
  std::size_t loose = 0;
  std::size_t branches = 0;
  for (SiteIndex site = 0; site < system.size(); ++site) branches += boost::out_degree(site, graph) > 2 ? 1 : 0;
  for (std::size_t k = 0; k < molecules.size(); ++k) loose += molecules[k].size() == 1 ? 1 : 0;
  return fmt::format("{} bonds, {} angles and {} torsions; molecules: {}, branch points: {}, sites left loose: {}",
                     system.bonds.size(), system.angles.size(), system.torsions.size(), molecules.size() - loose,
                     branches, loose);
}

bool has_groups(const System& system) {
  return std::ranges::adjacent_find(system.sites, [](const Site& a, const Site& b) {
           return a.molecule != 0 && a.molecule == b.molecule;
         }) != system.sites.end();
}

}  // namespace

void make_terms(Grouping grouping, const ReadOptions& options, Setup& setup, Findings& findings) {
  System& system = setup.system;
  const auto bond = only_type<BondType>(options.bonds, "bonds", findings);
  const auto angle = only_type<AngleType>(options.angles, "angles", findings);
  const auto torsion = only_type<TorsionType>(options.torsions, "torsions", findings);
  findings.problems.raise();
  if (!bond && !angle && !torsion) {
    if (options.bonding || has_groups(system))
      findings.note(1, "the file lists no bonds, and none are made without forces.bonds, so every site is loose");
    return;
  }

  BondFinder finder(system, grouping, bond, findings.place(1));
  const std::vector<Link> links = finder.find(options.bonding);
  const BondGraph graph = make_bond_graph(system.size(), links);
  if (bond) {
    setup.forces.bonds = {*bond};
    for (const auto& [a, b] : links) system.bonds.push_back({0, {a, b}});
  }
  if (angle) {
    setup.forces.angles = {*angle};
    system.angles = angles_of(graph);
  }
  if (torsion) {
    setup.forces.torsions = {*torsion};
    system.torsions = torsions_of(graph, links);
  }
  findings.note(
      1, fmt::format("the file lists no bonds, so they are laid {}: {}", finder.rule(), describe_terms(system, graph)));
}

}  // namespace cetane::detail
