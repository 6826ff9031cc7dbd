#include "framework/domains/rigid_bonds.hpp"

namespace cetane::detail {
namespace {

template <class T>
Vec3 vector_at(const Axes<T>& axes, std::size_t i) {
  return {axes[0][i], axes[1][i], axes[2][i]};
}

/// A push λ along a link r is a force λ r on its first site.
void add_push_virial(ExactSums<6>& virial, Vec3 link, double push, const Model& model) {
  virial.add(outer(-push * model.units.kinetic_to_energy * link, link));
}

/// Branches and rings: one bond after another, until all hold.
bool hold_molecule(const ConstraintJob& job, std::size_t first, const Species& species, const Model& model,
                   ExactSums<6>* virial) {
  constexpr int most_sweeps = 2000;
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    bool held = true;
    for (const Bond& bond : species.bonds) {
      const std::size_t a = first + bond.sites[0];
      const std::size_t b = first + bond.sites[1];
      const double response = job.inverse_masses[a] + job.inverse_masses[b];
      const double length2 = model.rigid_lengths2[bond.type];
      const Vec3 link = model.box.nearest_image(vector_at(job.reference, b) - vector_at(job.reference, a));
      const Vec3 here = vector_at(job.field, a);
      const Vec3 change =
          job.is_positions ? model.box.nearest_image(vector_at(job.field, b) - here) : vector_at(job.field, b) - here;
      const Vec3 gradient = job.is_positions ? change : link;
      double error = job.is_positions ? (norm2(change) - length2) / 2 : dot(link, change);
      if (virial != nullptr) error += norm2(vector_at(job.velocities, b) - vector_at(job.velocities, a));
      const double allowed2 =
          job.tolerance * job.tolerance * (job.is_positions ? length2 : norm2(here) + norm2(change)) +
          1e-30 * norm2(here);
      if (response == 0 || error * error <= allowed2 * length2) continue;
      held = false;
      const double push = error / (response * dot(gradient, link));
      for (const auto& [site, weight] : {std::pair(a, job.inverse_masses[a]), std::pair(b, -job.inverse_masses[b])}) {
        for (int axis = 0; axis < 3; ++axis) {
          job.field[axis][site] += weight * push * link[axis];
          if (job.is_positions && job.velocities[axis] != nullptr)
            job.velocities[axis][site] += weight * push * link[axis] * job.per_time;
        }
      }
      if (virial != nullptr) add_push_virial(*virial, link, push, model);
    }
    if (held) return true;
  }
  return false;
}

Fault most_strained_bond(const Chunk& chunk, const ConstraintJob& job, const SiteStore& sites, const Model& model) {
  Fault fault{Fault::Kind::constraint, {}};
  double worst = -1;
  for (std::uint32_t first = chunk.first_site; first < chunk.end_site;
       first += model.catalogue.species_of(sites.roles[first]).size) {
    for (const Bond& bond : model.catalogue.species_of(sites.roles[first]).bonds) {
      const std::array ends{first + bond.sites[0], first + bond.sites[1]};
      const Vec3 link =
          vector_at(job.field, ends[1] - chunk.first_site) - vector_at(job.field, ends[0] - chunk.first_site);
      const double strain = std::abs(norm2(link) - model.rigid_lengths2[bond.type]);
      if (strain <= worst || std::isnan(worst)) continue;
      worst = strain;
      fault.places = {{-1, ends[0]}, {-1, ends[1]}};
    }
  }
  return fault;
}

}  // namespace

void RigidBonds::lay_out(const SiteStore& sites, const Model& model) {
  const Catalogue& catalogue = model.catalogue;
  lengths2_.resize(sites.size());
  loose_.clear();
  for (std::uint32_t site = 0; site < sites.size(); ++site) {
    const std::uint32_t role = sites.roles[site];
    const std::uint16_t bond = catalogue.role(role).stencil[0];
    const bool acts = bond != 0 && !(catalogue.traits()[role].frozen && catalogue.traits()[role + 1].frozen);
    lengths2_[site] = acts ? model.rigid_lengths2[bond - 1] : 0;
    if (const Species& species = catalogue.species_of(role); role == species.first_role && !species.is_chain)
      loose_.push_back(site);
  }
}

std::optional<Fault> RigidBonds::hold(const Chunk& chunk, ConstraintJob job, const SiteStore& sites, const Model& model,
                                      Simd simd, ExactSums<6>* virial, Workspace& workspace) const {
  const Workspace::Scope scope(workspace);
  job.tolerance = model.is_double() ? 1e-12 : 1e-8;
  double* const pushes = virial != nullptr ? workspace.take_filled(job.count, 0.0).data() : nullptr;
  bool held = constrain_chains(simd, job, lengths2_.data() + chunk.first_site, pushes, workspace);
  for (std::size_t i = 0; i < job.count && virial != nullptr; ++i) {
    if (pushes[i] != 0)
      add_push_virial(*virial, vector_at(job.reference, i + 1) - vector_at(job.reference, i), pushes[i], model);
  }
  for (auto first = std::lower_bound(loose_.begin(), loose_.end(), chunk.first_site);
       first != loose_.end() && *first < chunk.end_site; ++first) {
    held = held && hold_molecule(job, *first - chunk.first_site, model.catalogue.species_of(sites.roles[*first]), model,
                                 virial);
  }
  if (held) return {};
  return most_strained_bond(chunk, job, sites, model);
}

}  // namespace cetane::detail
