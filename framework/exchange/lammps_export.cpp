// The system and its forces, for LAMMPS. Only MOLECULE's styles and EXTRA-PAIR's `lj/smooth/linear` go beyond its core.
#include "framework/exchange/export_checks.hpp"
#include "framework/exchange/export_measures.hpp"
#include "framework/exchange/lammps_stages.hpp"

namespace cetane {
namespace {

template <class Type>
bool has_several_styles(const std::vector<Type>& types) {
  return std::any_of(types.begin(), types.end(),
                     [&](const Type& type) { return type.form().style != types[0].form().style; });
}

bool needs_pair_tables(const ForceField& forces) {
  return forces.truncation == Truncation::quadratic || forces.truncation == Truncation::spline ||
         std::ranges::any_of(forces.pairs, [](const auto& entry) { return !entry.second.potential.lennard_jones(); });
}

void refuse_for_lammps(const Setup& setup, const std::vector<ExportedStage>& stages) {
  const ForceField& forces = setup.forces;
  detail::Refusals refusals("LAMMPS", setup, stages);
  refusals.add_if(forces.rigid_bonds && !setup.system.bonds.empty(), "rigid bonds (its SHAKE does not do chains)",
                  "set forces.bonds.rigid = false, and a timestep that suits flexible bonds");
  refusals.add_if(forces.tail && needs_pair_tables(forces),
                  "the tail correction of a pair potential other than Lennard-Jones", "set forces.tail = false");
  refusals.add_if(has_several_styles(forces.bonds) || has_several_styles(forces.angles),
                  "a mixture of bond or angle styles", "give all types of a term one style");
  for (std::size_t k = 0; k < stages.size(); ++k)
    refusals.add_if(stages[k].steps > INT32_MAX, k, "count of steps, which is past 2³¹,", "split the stage");
  refusals.raise();
}

/// The `harmonic` terms, K (1 + cos nφ), that add up to a torsion.
std::vector<TorsionType> fourier_terms(const TorsionType& torsion) {
  std::vector<double> rest = torsion.polynomial();
  std::vector<TorsionType> terms;
  for (std::size_t n = rest.size(); n-- > 0;) {
    const std::vector<double> basis = TorsionType({"harmonic", {1, 1, static_cast<double>(n)}}).polynomial();
    const double weight = rest[n] / basis[n];
    for (std::size_t power = 0; power <= n; ++power) rest[power] -= weight * basis[power];
    if (weight != 0 || n == 0) terms.emplace_back(Form{"harmonic", {weight, 1, static_cast<double>(n)}});
  }
  return terms;
}

/// Gives all torsions one style, and not `nharmonic`, whose package many builds lack. No energy changes.
void restyle_torsions(Setup& setup, detail::ExportNotes& notes) {
  constexpr std::size_t multi_harmonic_terms = 5;
  std::vector<TorsionType>& types = setup.forces.torsions;
  if (setup.system.torsions.empty() || (!has_several_styles(types) && types[0].form().style != "nharmonic")) return;
  if (std::ranges::all_of(types, [](const auto& type) { return type.polynomial().size() <= multi_harmonic_terms; })) {
    for (TorsionType& type : types) {
      std::vector<double> coefficients = type.polynomial();
      coefficients.resize(multi_harmonic_terms);
      type = TorsionType({"multi/harmonic", coefficients});
    }
    return;
  }
  std::vector<std::int32_t> first_term{0};
  for (const TorsionType& type : std::exchange(types, {})) {
    std::ranges::move(fourier_terms(type), std::back_inserter(types));
    first_term.push_back(static_cast<std::int32_t>(types.size()));
  }
  for (const Torsion& torsion : std::exchange(setup.system.torsions, {})) {
    for (std::int32_t term = first_term[torsion.type]; term < first_term[torsion.type + 1]; ++term)
      setup.system.torsions.push_back({term, torsion.sites});
  }
  notes.add("each torsion becomes several `harmonic` ones on the same sites, whose sum has the same energy");
}

/// LAMMPS stops at a pair that is closer than its table begins, so that is where no pair can come.
double table_start(const PairPotential& potential, double cutoff, double unreachable_energy) {
  constexpr int samples = 1000;
  int sample = samples - 1;
  const auto distance = [&] { return cutoff * sample / samples; };
  while (sample > 1 && potential.energy(distance() * distance()) < unreachable_energy) --sample;
  return distance();
}

class LammpsModel : public detail::ExportedText {
 public:
  LammpsModel(const Setup& setup, const std::vector<ExportedStage>& stages, detail::ExportNotes& notes)
      : setup_(setup), system_(setup.system), forces_(setup.forces), stages_(stages), notes_(notes) {
    add_system();
    needs_pair_tables(forces_) ? add_pair_tables() : add_lennard_jones();
    add_neighbours();
    add_groups();
    add_walls();
  }

  detail::ExportedText tables;

 private:
  void add_system() {
    const auto boundary = [&](int axis) {
      return system_.box.wraps(axis) || axis >= system_.box.dimensions ? "p" : "m";
    };
    line("# Written by Cetane. Run it with: lmp -in in.lammps");
    line("units {}\ndimension {}", system_.units.name, system_.box.dimensions);
    line("boundary {} {} {}\natom_style molecular", boundary(0), boundary(1), boundary(2));
    line("special_bonds lj {}", fmt::join(forces_.special, " "));
    if (!system_.bonds.empty()) line("bond_style {}", forces_.bonds[0].form().style);
    if (!system_.angles.empty()) line("angle_style {}", forces_.angles[0].form().style);
    if (!system_.torsions.empty()) line("dihedral_style {}", forces_.torsions[0].form().style);
    line("read_data system.data\n");
    if (system_.box.has_open_axis()) {
      notes_.add(
          "along open axes the box grows to hold all sites, which changes the volume in the pressure; what evaporates "
          "counts in the temperature there");
    }
  }

  template <class Each>
  void for_each_pair(Each each) const {
    for (int a = 0; a < static_cast<int>(system_.types.size()); ++a) {
      for (int b = a; b < static_cast<int>(system_.types.size()); ++b)
        each(a + 1, b + 1, detail::acting_rule(setup_, a, b));
    }
  }

  void add_lennard_jones() {
    const bool shifts = forces_.acting_truncation() == Truncation::shift;
    line("pair_style {} {}", forces_.truncation == Truncation::force_shift ? "lj/smooth/linear" : "lj/cut",
         forces_.cutoff);
    line("pair_modify shift {} tail {}", shifts ? "yes" : "no", forces_.tail ? "yes" : "no");
    for_each_pair([&](int a, int b, const std::optional<PairRule>& rule) {
      const LennardJones lj = rule ? *rule->potential.lennard_jones() : LennardJones{0, forces_.cutoff / 3};
      line("pair_coeff {} {} {} {} {}", a, b, lj.epsilon, lj.sigma, rule ? *rule->cutoff : forces_.cutoff);
    });
  }

  void add_pair_tables() {
    constexpr int points = 4000;
    const double unreachable_energy = 1e8 * detail::highest_thermal_energy(setup_, stages_);
    line("pair_style table spline {}", points);
    tables.line("# Written by Cetane");
    for_each_pair([&](int a, int b, const std::optional<PairRule>& rule) {
      line("pair_coeff {0} {1} pairs.table PAIR_{0}_{1}", a, b);
      if (!rule) return tables.line("\nPAIR_{}_{}\nN 2\n\n1 {} 0 0\n2 {} 0 0", a, b, 1e-12, forces_.cutoff);
      const double cutoff = *rule->cutoff;
      const PairPotential acting = truncated(rule->potential, forces_.truncation, cutoff, forces_.spline_start);
      const double start = table_start(acting, cutoff, unreachable_energy);
      tables.line("\nPAIR_{}_{}\nN {}\n", a, b, points);
      for (int k = 1; k <= points; ++k) {
        const double r = cutoff - (cutoff - start) * (points - k) / (points - 1);
        tables.line("{} {} {} {}", k, r, acting.energy(r * r), -2 * r * acting.slope(r * r));
      }
    });
    notes_.add("the pair potentials are tables, which begin where the energy is 10⁸ kT");
  }

  void add_neighbours() {
    const double skin = system_.units.reduced() ? 0.3 : 2;
    line("neighbor {} bin", skin);
    // The usual room for 2,000 neighbours of a site is too little under a long cutoff.
    line("neigh_modify delay 0 every 1 check yes one 50000 page 500000");
    // LAMMPS silently takes the wrong image of a site that is beyond its ghosts.
    const int links = !system_.torsions.empty() ? 3 : !system_.angles.empty() ? 2 : 1;
    const Vec3 edges = detail::box_round_all_sites(system_, 0).edges();
    const double reach = std::min(links * detail::longest_link(setup_, stages_), std::max({edges.x, edges.y, edges.z}));
    double longest_cutoff = 0;
    for_each_pair([&](int /*a*/, int /*b*/, const std::optional<PairRule>& rule) {
      if (rule) longest_cutoff = std::max(longest_cutoff, *rule->cutoff);
    });
    if (reach > longest_cutoff) line("comm_modify cutoff {:.6g}", reach + skin);
    line("");
  }

  void add_groups() {
    if (!detail::has_frozen_sites(system_)) return line("group mobile union all");
    std::vector<std::size_t> frozen;
    for (std::size_t type = 0; type < system_.types.size(); ++type) {
      if (system_.types[type].frozen) frozen.push_back(type + 1);
    }
    line("group frozen type {}\ngroup mobile subtract all frozen", fmt::join(frozen, " "));
    line("neigh_modify exclude group frozen frozen\nvelocity frozen set 0 0 0");
  }

  void add_walls() {
    for (std::size_t k = 0; k < forces_.external.size(); ++k) {
      const Wall::Parameters& wall = dynamic_cast<const Wall&>(*forces_.external[k]).parameters();
      line("fix wall{0} mobile wall/{1} {2}{3} {4} {5} {6} {7} units box\nfix_modify wall{0} energy yes", k + 1,
           wall.style == Wall::Style::lj93 ? "lj93" : "lj1043", "xyz"[wall.axis], wall.upper ? "hi" : "lo",
           wall.position, wall.epsilon, wall.sigma, wall.cutoff);
    }
  }

  const Setup& setup_;
  const System& system_;
  const ForceField& forces_;
  const std::vector<ExportedStage>& stages_;
  detail::ExportNotes& notes_;
};

}  // namespace

std::vector<std::string> export_lammps(const std::filesystem::path& folder, const Setup& setup,
                                       const std::vector<ExportedStage>& stages, std::uint64_t seed) {
  refuse_for_lammps(setup, stages);
  detail::ExportNotes notes;
  Setup exported = setup;
  restyle_torsions(exported, notes);
  const LammpsModel model(exported, stages, notes);
  const std::string running = detail::lammps_stages(exported, stages, seed, notes);

  exported.system.box = detail::box_round_all_sites(setup.system, 1e-6 * setup.forces.cutoff);
  exported.forces.pairs.clear();  // the script has them
  write_data(folder / "system.data", exported.system, exported.forces);
  write_file(folder / "in.lammps", model.text + running + "\nwrite_data final.data nocoeff\n");
  if (!model.tables.text.empty()) write_file(folder / "pairs.table", model.tables.text);
  return notes.all;
}

}  // namespace cetane
