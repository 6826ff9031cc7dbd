// Which of a simulation's molecules have left along an open axis.
#include <atomic>

#include "framework/dynamics/simulation_state.hpp"
#include "framework/system/slices.hpp"

namespace cetane {
namespace {

bool any_site_is_outside_the_box(detail::Engine& engine) {
  const Box& box = engine.model().box;
  std::atomic<bool> found = false;
  engine.visit(
      [&](const Sites& sites, int /*thread*/) {
        for (int axis = 0; axis < 3; ++axis) {
          const auto is_outside = [&](double at) { return at < box.lo[axis] || at > box.hi[axis]; };
          if (box.is_open(axis) && std::any_of(sites.positions[axis], sites.positions[axis] + sites.size, is_outside))
            found = true;
        }
      },
      detail::Grouping::by_site);
  return found;
}

Bounds staying_bounds(detail::Engine& engine, const detail::Anchoring& anchoring) {
  const detail::Model& model = engine.model();
  std::vector<detail::Slices> by_thread(engine.threads(), {model.box, model.cutoff()});
  engine.visit(
      [&](const Sites& sites, int thread) {
        for (std::size_t first = 0, end = 0; first < sites.size; first = end) {
          end = first + sites.traits(first).molecule_size;
          bool anchored = false;
          for (std::size_t i = first; i < end && !anchored; ++i)
            anchored = anchoring.holds(sites.traits(i).kind()) || sites.traits(i).guided != std::array<bool, 3>{};
          for (std::size_t i = first; i < end; ++i) by_thread[thread].add(sites.position(i), anchored);
        }
      },
      detail::Grouping::by_molecule);
  return detail::total_of(by_thread).staying(model.forces);
}

}  // namespace

Evaporation Simulation::evaporation() {
  detail::Engine& engine = *state_->engine;
  if (!box().has_open_axis() || !any_site_is_outside_the_box(engine)) return {};
  const Bounds staying = staying_bounds(engine, detail::Anchoring(topology(), force_field()));
  const double to_energy = topology().units.kinetic_to_energy;
  struct Sums {
    ExactSums<4> totals;
    ExactSums<6> flight;
  };
  std::vector<Sums> by_thread(engine.threads());
  engine.visit(
      [&](const Sites& sites, int thread) {
        for (std::size_t first = 0, end = 0; first < sites.size; first = end) {
          end = first + sites.traits(first).molecule_size;
          if (staying.contains(sites.centre_of_mass(first))) continue;
          Vec3 momentum;
          double mass = 0;
          for (std::size_t i = first; i < end; ++i) {
            const SiteTraits& site = sites.traits(i);
            momentum += site.mass * sites.velocity(i);
            mass += site.mass;
            by_thread[thread].totals.add(
                {i == first ? 1.0 : 0.0, 1, site.freedoms, to_energy * site.mass * norm2(sites.velocity(i)) / 2});
          }
          by_thread[thread].flight.add(outer(to_energy / mass * momentum, momentum));
        }
      },
      detail::Grouping::by_molecule);
  for (std::size_t thread = 1; thread < by_thread.size(); ++thread) {
    by_thread[0].totals += by_thread[thread].totals;
    by_thread[0].flight += by_thread[thread].flight;
  }
  const auto [molecules, sites, freedoms, kinetic] = by_thread[0].totals.value();
  if (molecules == 0) return {};
  return {staying, molecules, sites, freedoms, kinetic, by_thread[0].flight.value()};
}

}  // namespace cetane
