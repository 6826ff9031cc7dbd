// How the charges act on each other, and the electric field.
#include <algorithm>

#include "apps/cetane/import/gromacs/translation.hpp"
#include "cetane/maths.hpp"
#include "cetane/mesh.hpp"

namespace cetane::app::gromacs {
namespace {

using CoulombMethod = Electrostatics::Method;

constexpr std::array field_keys{"electric-field-x", "electric-field-y", "electric-field-z"};
constexpr std::array old_field_keys{"E-x", "E-y", "E-z"};

/// At which the short-ranged part has fallen to that share of 1 / r at the cutoff.
double splitting_for(double share, double cutoff) {
  double low = 0;
  double high = 30;
  for (int halving = 0; halving < 64; ++halving)
    (maths::erfc((low + high) / 2) > share ? low : high) = (low + high) / 2;
  return tidy(low / cutoff);
}

/// The least count, of those that grompp holds to be fast, that is no less than `wanted`.
int grompp_count(int wanted) {
  for (const int count : {6, 8, 10, 12, 14, 16, 20, 24, 25, 28, 32, 36, 40, 42, 44}) {
    if (count >= wanted) return count;
  }
  for (int doubling = 1;; doubling *= 2) {
    for (const int base : {48, 50, 52, 54, 56, 60, 64, 70, 72, 75, 80, 81, 84}) {
      const int count = doubling * base;
      if (count >= wanted && count % 4 == 0 && count != 140) return count;
    }
  }
}

std::array<int, 3> read_mesh(Vec3 edges, int order, Mdp& mdp) {
  constexpr int most_points = 4096;
  constexpr std::array keys{"fourier-nx", "fourier-ny", "fourier-nz"};
  const int fewest = 2 * (order - 1);
  std::array<int, 3> points{};
  for (int axis = 0; axis < 3; ++axis) {
    const auto given = static_cast<double>(mdp.integer(keys[axis]));
    const double wanted =
        given > 0 ? given
                  : std::max<double>(std::floor(edges[axis] / nm / mdp.number("fourierspacing") + 0.999), fewest);
    const bool is_sound = wanted >= fewest && wanted <= most_points && (given > 0 || mdp.number("fourierspacing") > 0);
    if (!is_sound) {
      mdp.refuse(given > 0 ? keys[axis] : "fourierspacing",
                 fmt::format("the mesh needs {} to {} points along each axis; correct it", fewest, most_points));
    }
    points[axis] = !is_sound ? fewest : given > 0 ? static_cast<int>(given) : grompp_count(static_cast<int>(wanted));
  }
  return points;
}

/// GROMACS also corrects for a slab in a periodic box that has a vacuum across its faces in z.
void open_periodic_slab(Translation& to) {
  System& system = to.system();
  Bounds bounds;
  for (const Vec3 position : system.positions) bounds.include(position);
  const double gap = system.box.edges().z - (bounds.hi.z - bounds.lo.z);
  const double cutoff = std::max(to.forces().cutoff, to.forces().electrostatics.cutoff.value_or(0));
  if (gap <= cutoff) {
    return to.mdp.refuse("ewald-geometry",
                         "Cetane corrects for a slab along an open z, and here the atoms meet across the box's faces; "
                         "centre the slab in a vacuum, or set it to 3d");
  }
  system.box.periodic[2] = false;
  to.mdp.replace("ewald-geometry",
                 "z becomes open, so what evaporates is turned back, and does not come round the box");
}

/// Returns the edges that GROMACS's mesh spans.
Vec3 read_geometry(Translation& to) {
  Mdp& mdp = to.mdp;
  const Box& box = to.system().box;
  const bool is_slab = mdp.choice("ewald-geometry", {"3d", "3dc"}) == "3dc";
  if (mdp.number("epsilon-surface") != 0)
    mdp.refuse("epsilon-surface", "Cetane's Ewald sum has a conductor around it; set it to 0");
  Vec3 edges = box.edges();
  if (box.wraps(2)) {
    if (is_slab) open_periodic_slab(to);
  } else if (!box.wraps(0) || mdp.integer("nwall") != 2) {
    mdp.refuse("coulombtype", "GROMACS's Ewald sums need pbc = xyz, or xy and two walls; set that, or use a cut-off");
  } else if (!is_slab) {
    mdp.refuse("ewald-geometry", "between walls Cetane always corrects for the slab; set it to 3dc");
  } else if (mdp.number("wall-ewald-zfac") < 2) {
    mdp.refuse("wall-ewald-zfac", "GROMACS needs 2 or more; correct it");
  } else {
    edges.z *= mdp.number("wall-ewald-zfac");
  }
  return edges;
}

/// Cetane's mesh has a height of its own, over which it keeps GROMACS's spacing.
void fit_mesh_to_slab(double spacing, Translation& to) {
  const System& system = to.system();
  Electrostatics& settings = to.forces().electrostatics;
  Bounds bounds;
  for (const Vec3 position : system.positions) bounds.include(position);
  settings.slab = {std::min(system.box.lo.z, bounds.lo.z), std::max(system.box.hi.z, bounds.hi.z)};
  const double height = choose_mesh(system, to.forces()).value().height;
  settings.mesh.value()[2] = grompp_count(static_cast<int>(std::min(std::ceil(height / spacing), 1e6)));
  to.mdp.replace("ewald-geometry",
                 "Cetane's slab correction, on a mesh as fine, which gives the sum that GROMACS's nears as its empty "
                 "space grows");
}

void read_ewald(std::string_view type, double cutoff, Translation& to) {
  constexpr int order_for_plain_sum = 8;
  Mdp& mdp = to.mdp;
  Electrostatics& settings = to.forces().electrostatics;
  const double share = mdp.number("ewald-rtol");
  if (!(share > 0 && share < 1)) return mdp.refuse("ewald-rtol", "give a share between 0 and 1, such as 1e-5");
  const std::int64_t order = type == "Ewald" ? order_for_plain_sum : mdp.integer("pme-order");
  if (order < 3 || order > 12) return mdp.refuse("pme-order", "give 3 to 12");
  const Vec3 edges = read_geometry(to);
  settings.splitting = splitting_for(share, cutoff);
  settings.order = static_cast<int>(order);
  settings.mesh = read_mesh(edges, *settings.order, mdp);
  if (type == "Ewald") {
    mdp.replace(
        "coulombtype",
        "particle-mesh Ewald of the same splitting, with splines of order 8, and as many points along each axis "
        "as GROMACS has waves");
  }
  if (type == "P3M-AD") mdp.replace("coulombtype", "smooth particle-mesh Ewald, of the same splitting, mesh and order");
  if (to.system().box.is_open(2) && !to.findings.any_refusal()) fit_mesh_to_slab(edges.z / (*settings.mesh)[2], to);
}

void read_reaction_field(Translation& to) {
  Electrostatics& settings = to.forces().electrostatics;
  double outer = to.mdp.number("epsilon-rf");
  if (outer == 1 && settings.dielectric != 1) {
    std::swap(outer, settings.dielectric);
    to.mdp.replace("epsilon-rf", "it is exchanged with epsilon-r, as grompp does for files of an old form");
  }
  if (outer < 0) to.mdp.refuse("epsilon-rf", "it is negative; correct it");
  if (outer > 0) settings.outer_dielectric = outer;
}

void read_coulomb_method(double cutoff, Translation& to) {
  Mdp& mdp = to.mdp;
  Electrostatics& settings = to.forces().electrostatics;
  const std::string_view type = mdp.choice(
      "coulombtype", {"cut-off", "PME", "Ewald", "P3M-AD", "reaction-field", "reaction-field-zero", "user", "switch",
                      "shift", "PME-switch", "PME-user", "PME-user-switch", "generalized-reaction-field"});
  const std::string_view modifier = mdp.choice(
      "coulomb-modifier",
      {"potential-shift-verlet", "potential-shift", "none", "exact-cutoff", "force-switch", "potential-switch"});
  if (modifier.ends_with("switch"))
    mdp.refuse("coulomb-modifier", "neither today's GROMACS nor Cetane switches charges; use potential-shift");
  const bool is_shifted = modifier.starts_with("potential-shift");
  if (type == "PME" || type == "Ewald" || type == "P3M-AD") {
    settings.shift = is_shifted;
    read_ewald(type, cutoff, to);
  } else if (type.starts_with("reaction-field")) {
    settings.method = CoulombMethod::reaction_field;
    if (type == "reaction-field") read_reaction_field(to);
  } else if (type == "cut-off") {
    // GROMACS shifts the excluded pairs too, and each charge with itself, as a reaction field of no strength does.
    settings.method = is_shifted ? CoulombMethod::reaction_field : CoulombMethod::plain;
    if (is_shifted) settings.outer_dielectric = settings.dielectric;
  } else {
    mdp.refuse("coulombtype", "neither today's GROMACS nor Cetane has that; use PME, reaction-field or cut-off");
  }
}

}  // namespace

void add_electrostatics(Translation& to) {
  Mdp& mdp = to.mdp;
  System& system = to.system();
  if (!system.has_charges()) return system.charges.clear();
  Electrostatics& settings = to.forces().electrostatics;
  const double dielectric = mdp.number("epsilon-r");
  if (dielectric < 0) return mdp.refuse("epsilon-r", "it is negative; correct it");
  if (dielectric == 0) {
    settings.method = CoulombMethod::none;
    return;
  }
  settings.dielectric = dielectric;
  const double cutoff = read_cutoff("rcoulomb", to);
  if (cutoff != to.forces().cutoff) settings.cutoff = cutoff;
  read_coulomb_method(cutoff, to);
}

std::vector<ElectricField> read_electric_fields(bool minimises, Translation& to) {
  Mdp& mdp = to.mdp;
  if (!to.system().has_charges()) return {};
  Vec3 field;
  for (int axis = 0; axis < 3; ++axis) {
    if (!mdp.is_usual(old_field_keys[axis]))
      mdp.refuse(old_field_keys[axis], fmt::format("GROMACS no longer reads it; use {}", field_keys[axis]));
    if (mdp.is_usual(field_keys[axis])) continue;
    const std::vector<double> values = mdp.numbers(field_keys[axis], 4, "which are E0, omega, t0 and sigma");
    if (values[0] != 0 && (values[1] != 0 || values[3] != 0))
      mdp.refuse(field_keys[axis], "Cetane's fields do not change in time; set omega and sigma to 0");
    if (values[0] != 0 && minimises)
      mdp.refuse(field_keys[axis], "the field has no energy for Cetane to minimise; set it to 0 0 0 0");
    field[axis] = tidy(values[0] / nm);
  }
  return field == Vec3{} ? std::vector<ElectricField>{} : std::vector{ElectricField{field}};
}

}  // namespace cetane::app::gromacs
