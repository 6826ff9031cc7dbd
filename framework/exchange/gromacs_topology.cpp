#include "framework/exchange/gromacs_topology.hpp"

#include "cetane/maths.hpp"
#include "framework/exchange/gromacs_units.hpp"
#include "framework/system/species.hpp"

namespace cetane::detail {
namespace {

/// GROMACS's FENE bond has no repulsive core, so the pair potential must stand in for it.
bool pairs_supply_fene_cores(const GromacsModel& model) {
  const ForceField& forces = model.forces;
  return forces.special[0] == 0 && forces.truncation == Truncation::shift && model.strength == 1 &&
         std::ranges::all_of(model.system.bonds, [&](const Bond& bond) {
           const BondType& type = forces.bonds[bond.type];
           const std::vector<double>& c = type.form().coefficients;
           const auto rule = model.types.rule(forces, model.types.of(bond.sites[0]), model.types.of(bond.sites[1]));
           return type.is_fene() && rule && rule->potential.lennard_jones() == LennardJones{c[2], c[3]} &&
                  std::abs(*rule->cutoff / c[3] - maths::sixth_root_of_two) < 1e-5;
         });
}

bool has_fene_springs(const GromacsModel& model) {
  return !model.forces.rigid_bonds && std::ranges::any_of(model.system.bonds, [&](const Bond& bond) {
    return model.forces.bonds[bond.type].is_fene();
  });
}

/// The most bonds between the sites of a pair whose weight is neither 0 nor 1; 0 if there is no such pair.
int weighted_pair_links(const GromacsModel& model) {
  int links = model.system.bonds.empty() ? 0 : 3;
  while (links > 0 && (model.forces.special[links - 1] == 0 || model.forces.special[links - 1] == 1)) --links;
  return links;
}

/// GROMACS lists such pairs, and never cuts them off.
bool weighted_pairs_pass_cutoff(const GromacsModel& model) {
  std::vector<bool> used(model.forces.bonds.size());
  for (const Bond& bond : model.system.bonds) used[bond.type] = true;
  for (std::size_t type = 0; type < used.size(); ++type) {
    if (used[type] && weighted_pair_links(model) * model.forces.bonds[type].rest_length() > model.forces.cutoff)
      return true;
  }
  return false;
}

class TopologyFile {
 public:
  /// Each group of the system has the springs of the same number.
  TopologyFile(const System& system, const GromacsModel& model, const Catalogue& catalogue, std::vector<Vec3> springs)
      : model_(model), catalogue_(catalogue), springs_(std::move(springs)), unit_(system.units) {
    const int types = model.types.count();
    text = "; Written by Cetane\n[ defaults ]\n1 2\n\n[ atomtypes ]\n";
    for (int a = 0; a < types; ++a) text += fmt::format("T{} {} 0 A {}\n", a + 1, system.types[a].mass, pair(a, a, 1));
    text += "\n[ nonbond_params ]\n";
    for (int a = 0; a < types; ++a) {
      for (int b = a + 1; b < types; ++b) text += fmt::format("T{} T{} 1 {}\n", a + 1, b + 1, pair(a, b, 1));
    }
    for (const Species& species : catalogue.species()) add_species(species);
  }

  std::string text;

 private:
  std::string pair(int a, int b, double weight) const {
    const auto rule = model_.types.rule(model_.forces, a, b);
    const LennardJones lj = rule ? *rule->potential.lennard_jones() : LennardJones{0, 0};
    return fmt::format("{:.12g} {:.12g}", lj.sigma * unit_.nm,
                       model_.strength * weight * lj.epsilon * unit_.kilojoules);
  }

  template <std::size_t N, class Parameters>
  void add_terms(std::string_view heading, const std::vector<Term<N>>& terms, Parameters parameters) {
    if (!terms.empty()) text += fmt::format("[ {} ]\n", heading);
    for (const Term<N>& term : terms) {
      for (const SiteIndex site : term.sites) text += fmt::format("{} ", site + 1);
      text += parameters(term.type) + "\n";
    }
  }

  void add_bonds(const Species& species) {
    const std::vector<BondType>& types = model_.forces.bonds;
    if (!model_.forces.rigid_bonds) {
      return add_terms("bonds", species.bonds, [&](int type) {
        const std::vector<double>& c = types[type].form().coefficients;
        // Its harmonic terms include the ½.
        return fmt::format("{} {:.12g} {:.12g}", types[type].is_fene() ? 7 : 1, c[1] * unit_.nm,
                           (types[type].is_fene() ? 1 : 2) * c[0] * unit_.kilojoules / (unit_.nm * unit_.nm));
      });
    }
    // A constraint between two frozen sites would move them, so they get a mere connection.
    const auto is_frozen = [&](SiteIndex site) { return catalogue_.traits()[species.first_role + site].frozen; };
    std::vector<Bond> frozen;
    std::vector<Bond> moving;
    for (const Bond& bond : species.bonds)
      (std::ranges::all_of(bond.sites, is_frozen) ? frozen : moving).push_back(bond);
    add_terms("bonds", frozen, [](int /*type*/) { return std::string("5"); });
    add_terms("constraints", moving,
              [&](int type) { return fmt::format("1 {:.12g}", types[type].rest_length() * unit_.nm); });
  }

  void add_restraints(const Species& species) {
    std::string rows;
    for (std::uint32_t site = 0; site < species.size; ++site) {
      Vec3 k;
      for (int group = 0; group < std::ssize(springs_); ++group)
        k += catalogue_.traits()[species.first_role + site].kind().is(first_group + group) ? springs_[group] : Vec3{};
      k = 2 * unit_.kilojoules / (unit_.nm * unit_.nm) * k;
      if (k != Vec3{}) rows += fmt::format("{} 1 {:.12g} {:.12g} {:.12g}\n", site + 1, k.x, k.y, k.z);
    }
    if (!rows.empty()) text += "[ position_restraints ]\n" + rows;
  }

  void add_species(const Species& species) {
    const ForceField& forces = model_.forces;
    const auto type_of = [&](std::uint32_t site) { return catalogue_.traits()[species.first_role + site].type; };
    text += fmt::format("\n[ moleculetype ]\nM{} 0\n[ atoms ]\n", species.first_role);
    for (std::uint32_t site = 0; site < species.size; ++site)
      text += fmt::format("{0} T{1} 1 MOL T{1} {0} 0\n", site + 1, type_of(site) + 1);
    add_bonds(species);
    add_terms("angles", species.angles, [&](int type) {
      const std::vector<double>& c = forces.angles[type].form().coefficients;
      return fmt::format("1 {} {:.12g}", c[1], 2 * c[0] * unit_.kilojoules);
    });
    add_terms("dihedrals", species.torsions, [&](int type) {
      // Ryckaert and Bellemans count from trans.
      std::vector<double> c = forces.torsions[type].polynomial();
      c.resize(6);
      for (std::size_t power = 0; power < c.size(); ++power)
        c[power] *= power % 2 == 0 ? unit_.kilojoules : -unit_.kilojoules;
      return fmt::format("3 {:.12g}", fmt::join(c, " "));
    });
    if (!species.weighted_pairs.empty()) text += "[ pairs ]\n";
    for (const auto& [a, b, weight] : species.weighted_pairs)
      text += fmt::format("{} {} 1 {}\n", a + 1, b + 1, pair(type_of(a), type_of(b), weight));
    add_restraints(species);
    // grompp takes this heading only after bonds.
    if (!species.bonds.empty()) text += "[ exclusions ]\n";
    for (std::int32_t site = 0; site < static_cast<std::int32_t>(species.size); ++site) {
      for (const std::int32_t offset : catalogue_.exclusions(species.first_role + site))
        text += offset > 0 ? fmt::format("{} {}\n", site + 1, site + 1 + offset) : "";
    }
  }

  const GromacsModel& model_;
  const Catalogue& catalogue_;
  std::vector<Vec3> springs_;
  GromacsUnits unit_;
};

}  // namespace

void review_for_gromacs(const GromacsModel& model, Refusals& refusals, ExportNotes& notes) {
  const System& system = model.system;
  const ForceField& forces = model.forces;
  for (const auto& force : forces.external) {
    refusals.add_if(dynamic_cast<const Wall*>(force.get()) != nullptr, "a wall", use_lammps);
    refusals.add_if(dynamic_cast<const SphericalTip*>(force.get()) != nullptr, "a tip", use_lammps);
  }
  refusals.add_if(forces.external.size() > max_groups, fmt::format("over {} tethers", max_groups), "use fewer");
  refusals.add_if(forces.truncation != Truncation::none && forces.truncation != Truncation::shift,
                  "a force-shift, quadratic or spline truncation", use_lammps);
  refusals.add_if(has_fene_springs(model) && !pairs_supply_fene_cores(model),
                  "a FENE bond whose core differs from the pair potential", use_lammps);
  refusals.add_if(weighted_pairs_pass_cutoff(model), "a special weight on pairs that can pass the cutoff", use_lammps);
  refusals.add_if(
      std::ranges::any_of(system.angles, [&](const Angle& angle) { return forces.angles[angle.type].is_cosine(); }),
      "the cosine angle style", use_lammps);
  refusals.add_if(std::ranges::any_of(
                      system.torsions,
                      [&](const Torsion& torsion) { return forces.torsions[torsion.type].polynomial().size() > 6; }),
                  "a torsion above the fifth degree", use_lammps);
  for (int a = 0; a < model.types.count(); ++a) {
    for (int b = 0; b <= a; ++b) {
      const auto rule = model.types.rule(forces, a, b);
      refusals.add_if(rule && !rule->potential.lennard_jones(), "a pair potential other than Lennard-Jones",
                      use_lammps);
      refusals.add_if(rule && *rule->cutoff != forces.cutoff, "a pair's own cutoff", use_lammps);
    }
  }
  for (int axis = 0; axis < 3; ++axis) {
    // The allowance is for GROMACS's single precision.
    refusals.add_if(system.box.wraps(axis) && 2 * forces.cutoff > (1 - 1e-6) * system.box.edges()[axis],
                    "a cutoff of half the box", "shorten forces.cutoff");
  }
  if (has_fene_springs(model)) notes.add("the repulsive core of a FENE bond counts as pair energy there");
  if (weighted_pair_links(model) > 0 && forces.acting_truncation() == Truncation::shift)
    notes.add("pairs with a special weight are not shifted there, which adds a constant to the energy");
  if (forces.tail) notes.add("the tail correction allows for excluded pairs there, so its energy differs a little");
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
  std::array<double, 3> special = model.forces.special;
  if (has_fene_springs(model)) special[0] = 1;  // for their cores
  std::vector<std::uint32_t> first_roles;
  const Catalogue catalogue(system, molecules, ForceField{.special = special}, first_roles);
  std::string text =
      TopologyFile(system, model, catalogue, springs).text + "\n[ system ]\nExported from Cetane\n\n[ molecules ]\n";
  for (auto run = first_roles.begin(), end = run; run != first_roles.end(); run = end) {
    end = std::find_if(run, first_roles.end(), [&](std::uint32_t role) { return role != *run; });
    text += fmt::format("M{} {}\n", *run, end - run);
  }
  return text;
}

}  // namespace cetane::detail
