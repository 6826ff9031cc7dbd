#include "framework/exchange/gromacs_topology.hpp"

#include "cetane/constraints.hpp"
#include "framework/exchange/gromacs_terms.hpp"
#include "framework/system/species.hpp"

namespace cetane::detail {
namespace {

/// A line of [ pairs ].
struct OneFour {
  std::array<SiteIndex, 2> sites;
  LennardJones strength;
  double coulomb;  ///< its share of the force between the two charges
};

using SitePair = std::pair<SiteIndex, SiteIndex>;

class TopologyFile {
 public:
  /// Each group of the system has the springs of the same number.
  TopologyFile(const System& system, const GromacsModel& model, const Catalogue& catalogue, std::vector<Vec3> springs)
      : model_(model),
        catalogue_(catalogue),
        springs_(std::move(springs)),
        unit_(system.units),
        improper_signs_(improper_signs(system, model.forces)) {
    const int types = model.types.count();
    text = "\n[ atomtypes ]\n";
    for (int a = 0; a < types; ++a)
      text += fmt::format("T{} {} 0 A {}\n", a + 1, system.types[a].mass, columns(pair(a, a, 1)));
    text += "\n[ nonbond_params ]\n";
    for (int a = 0; a < types; ++a) {
      for (int b = a + 1; b < types; ++b) text += fmt::format("T{} T{} 1 {}\n", a + 1, b + 1, columns(pair(a, b, 1)));
    }
    for (const Species& species : catalogue.species()) add_species(species);
    const std::string factors = fudge_ ? fmt::format(" no 1 {}", *fudge_) : "";
    text = fmt::format("; Written by Cetane\n[ defaults ]\n1 2{}\n", factors) + text;
  }

  std::string text;

 private:
  LennardJones pair(int a, int b, double weight) const {
    const auto rule = model_.types.rule(model_.forces, a, b);
    const LennardJones lj = rule ? *rule->potential.lennard_jones() : LennardJones{0, 0};
    return {weight * lj.epsilon, lj.sigma};
  }

  std::string columns(LennardJones lj) const {
    return fmt::format("{:.12g} {:.12g}", lj.sigma * unit_.nm, model_.strength * lj.epsilon * unit_.kilojoules);
  }

  const SiteTraits& traits(const Species& species, SiteIndex site) const {
    return catalogue_.traits()[species.first_role + site];
  }

  void add_section(std::string_view heading, const std::string& rows) {
    if (!rows.empty()) text += fmt::format("[ {} ]\n{}", heading, rows);
  }

  template <std::size_t N, class Functions>
  void add_terms(std::string_view heading, const std::vector<Term<N>>& terms, Functions functions) {
    std::string rows;
    for (const Term<N>& term : terms) {
      for (const std::string& function : functions(term)) {
        for (const SiteIndex site : term.sites) rows += fmt::format("{} ", site + 1);
        rows += function + "\n";
      }
    }
    add_section(heading, rows);
  }

  /// GROMACS settles only one kind of molecule.
  bool settles(const Species& species, const std::vector<RigidLink>& links) const {
    const auto is_leg = [&](const RigidLink& link) {
      return std::ranges::min(link.sites) == 0 && link.length == links[0].length;
    };
    const auto is_frozen = [&](SiteIndex site) { return traits(species, site).frozen; };
    return !has_settles_ && species.size == 3 && species.bonds.size() == 2 && links.size() == 3 && is_leg(links[0]) &&
           is_leg(links[1]) && traits(species, 1).mass == traits(species, 2).mass &&
           std::ranges::none_of(std::array<SiteIndex, 3>{0, 1, 2}, is_frozen);
  }

  void add_bonds(const Species& species) {
    const ForceField& forces = model_.forces;
    const auto is_frozen = [&](SiteIndex site) { return traits(species, site).frozen; };
    // A constraint between two frozen sites would move them, so they get a mere connection.
    add_terms("bonds", species.bonds, [&](const Bond& bond) {
      if (!forces.is_rigid_bond(bond.type)) return gromacs_functions(forces.bonds[bond.type], unit_);
      return std::ranges::all_of(bond.sites, is_frozen) ? GromacsFunctions{"5"} : GromacsFunctions{};
    });
    System molecule;
    molecule.sites.resize(species.size);
    molecule.bonds = species.bonds;
    molecule.angles = species.angles;
    const std::vector<RigidLink> links = rigid_links(molecule, forces);
    if (settles(species, links)) {
      has_settles_ = true;
      return add_section("settles",
                         fmt::format("1 1 {:.12g} {:.12g}\n", links[0].length * unit_.nm, links[2].length * unit_.nm));
    }
    std::string rows;
    for (const auto& [sites, length] : links) {
      if (!std::ranges::all_of(sites, is_frozen))
        rows += fmt::format("{} {} 1 {:.12g}\n", sites[0] + 1, sites[1] + 1, length * unit_.nm);
    }
    add_section("constraints", rows);
  }

  /// The first share of Coulomb's force is the topology's fudgeQQ, and any other goes on its own line.
  void add_pairs(const Species& species, const std::vector<OneFour>& pairs) {
    std::string rows;
    for (const auto& [sites, strength, coulomb] : pairs) {
      const double first = traits(species, sites[0]).charge;
      const double second = traits(species, sites[1]).charge;
      if (strength.epsilon == 0 && coulomb * first * second == 0) continue;
      if (!fudge_ && first * second != 0) fudge_ = coulomb;
      const std::string function =
          first * second == 0 || fudge_ == coulomb ? "1" : fmt::format("2 {} {} {}", coulomb, first, second);
      rows += fmt::format("{} {} {} {}\n", sites[0] + 1, sites[1] + 1, function, columns(strength));
    }
    add_section("pairs", rows);
  }

  /// For each pair that is left out of the ordinary ones, the weights of its potential and of its charges' force.
  std::map<SitePair, std::array<double, 2>> special_pairs(const Species& species) const {
    std::map<SitePair, std::array<double, 2>> pairs;
    for (SiteIndex site = 0; site < species.size; ++site) {
      for (const std::int32_t offset : catalogue_.exclusions(species.first_role + site)) {
        if (offset > 0) pairs[{site, site + offset}] = {0, 1};
      }
    }
    for (const auto& [a, b, weight] : species.weighted_pairs) pairs.at({a, b})[0] = weight;
    for (const auto& [a, b, weight] : species.charged_pairs) pairs.at({a, b})[1] = weight;
    for (const Bond& bond : species.bonds) {
      if (has_fene_core(model_.forces, bond.type)) pairs.erase(std::minmax(bond.sites[0], bond.sites[1]));
    }
    std::erase_if(pairs, [](const auto& entry) { return entry.second[0] == 1 && entry.second[1] == 1; });
    return pairs;
  }

  void add_pairs_and_exclusions(const Species& species) {
    std::vector<OneFour> pairs;
    std::string exclusions;
    for (const auto& [sites, weights] : special_pairs(species)) {
      const auto [a, b] = sites;
      pairs.push_back({{a, b}, pair(traits(species, a).type, traits(species, b).type, weights[0]), weights[1]});
      exclusions += fmt::format("{} {}\n", a + 1, b + 1);
    }
    for (const ListedPair& listed : species.listed_pairs) {
      const ListedPairType& type = model_.forces.listed_pairs[listed.type];
      const bool is_frozen = traits(species, listed.sites[0]).frozen && traits(species, listed.sites[1]).frozen;
      pairs.push_back({listed.sites, {is_frozen ? 0 : type.epsilon, type.sigma}, type.coulomb});
    }
    add_pairs(species, pairs);
    add_section("exclusions", exclusions);
  }

  void add_restraints(const Species& species) {
    std::string rows;
    for (std::uint32_t site = 0; site < species.size; ++site) {
      Vec3 k;
      for (int group = 0; group < std::ssize(springs_); ++group)
        k += traits(species, site).kind().is(first_group + group) ? springs_[group] : Vec3{};
      k = 2 * unit_.kilojoules / (unit_.nm * unit_.nm) * k;
      if (k != Vec3{}) rows += fmt::format("{} 1 {:.12g} {:.12g} {:.12g}\n", site + 1, k.x, k.y, k.z);
    }
    add_section("position_restraints", rows);
  }

  void add_species(const Species& species) {
    const ForceField& forces = model_.forces;
    text += fmt::format("\n[ moleculetype ]\nM{} 0\n[ atoms ]\n", species.first_role);
    for (SiteIndex site = 0; site < species.size; ++site) {
      const SiteTraits& own = traits(species, site);
      text += fmt::format("{0} T{1} 1 MOL T{1} {0} {2}\n", site + 1, own.type + 1, own.charge);
    }
    add_bonds(species);
    add_terms("angles", species.angles, [&](const Angle& angle) {
      return forces.is_rigid_angle(angle.type) ? GromacsFunctions{}
                                               : gromacs_functions(forces.angles[angle.type], unit_);
    });
    add_terms("dihedrals", species.torsions,
              [&](const Torsion& torsion) { return gromacs_functions(forces.torsions[torsion.type], unit_); });
    add_terms("dihedrals", species.impropers, [&](const Improper& term) {
      return gromacs_functions(forces.impropers[term.type], unit_, improper_signs_[term.type]);
    });
    add_pairs_and_exclusions(species);
    add_restraints(species);
  }

  const GromacsModel& model_;
  const Catalogue& catalogue_;
  std::vector<Vec3> springs_;
  GromacsUnits unit_;
  std::vector<int> improper_signs_;
  std::optional<double> fudge_;
  bool has_settles_ = false;
};

}  // namespace

Molecules molecules_for_gromacs(const System& system, const ExportedRun& run) {
  SiteFlags is_middle(system.size());
  for (const Angle& angle : system.angles) {
    const auto holds = [&](const ExportedStage& stage) { return stage.forces->is_rigid_angle(angle.type); };
    if (std::ranges::any_of(run.stages, holds)) is_middle[angle.sites[1]] = true;
  }
  Molecules molecules = find_molecules(system);
  for (std::size_t k = 0; k < molecules.size(); ++k) {
    const auto sites = std::span(molecules.sites).subspan(molecules.starts[k], molecules[k].size());
    if (sites.size() == 3)
      std::stable_partition(sites.begin(), sites.end(), [&](SiteIndex site) { return is_middle[site]; });
  }
  return molecules;
}

std::string gromacs_topology(const GromacsModel& model, const Molecules& molecules) {
  System system = model.types.retyped();
  // Molecules are alike only if their groups are, and so those with other restraints get another type.
  std::vector<Vec3> springs;
  for (const auto& force : model.forces.external) {
    const Tethers::Parameters& tethers = dynamic_cast<const Tethers&>(*force).parameters();
    const SiteFlags tied = mobile_sites(model.system, tethers.types);
    system.add_group(fmt::format("tied{}", springs.size()), [&](SiteIndex site) { return tied[site]; });
    Vec3& stiffness = springs.emplace_back();
    for (int axis = 0; axis < 3; ++axis) stiffness[axis] = tethers.axes[axis] ? tethers.stiffness : 0;
  }
  std::vector<std::uint32_t> first_roles;
  const Catalogue catalogue(system, molecules, model.forces, first_roles);
  std::string text =
      TopologyFile(system, model, catalogue, springs).text + "\n[ system ]\nExported from Cetane\n\n[ molecules ]\n";
  for (auto run = first_roles.begin(), end = run; run != first_roles.end(); run = end) {
    end = std::find_if(run, first_roles.end(), [&](std::uint32_t role) { return role != *run; });
    text += fmt::format("M{} {}\n", *run, end - run);
  }
  return text;
}

}  // namespace cetane::detail
