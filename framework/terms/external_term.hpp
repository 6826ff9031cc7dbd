// Walls, tips, tethers and users' external forces, which need nothing but the site that they act on.
#pragma once

#include "framework/domains/domain.hpp"

namespace cetane::detail {

inline ExternalForce::Target target_at(const Sites& sites, std::size_t i) {
  return {sites.position(i), sites.index(i), sites.traits(i).type, sites.traits(i).mass, sites.traits(i).groups};
}

class ExternalTerm final : public ForceTerm {
 public:
  explicit ExternalTerm(Domain& domain) : domain_(domain) {}

  std::vector<Reads> phases() const override { return {}; }

  void add_forces(const Chunk& chunk, const Sites& sites, std::int64_t step) override {
    const Model& model = domain_.around.model;
    const double time = domain_.around.motion.time_at(step);
    for (std::size_t k = 0; k < model.forces.external.size(); ++k) {
      for (std::uint32_t i = 0; i < sites.size; ++i) {
        if (sites.traits(i).frozen) continue;
        auto [energy, force] = model.external_effect(k, target_at(sites, i), time);
        if (!std::isfinite(energy) || !is_finite(force)) {
          domain_.fault = {Fault::Kind::external_force, {{-1, chunk.first_site + i}}};
          return;
        }
        if (model.box.dimensions == 2) force.z = 0;
        sites.set_force(i, sites.force(i) + force);
      }
    }
  }

 private:
  Domain& domain_;
};

}  // namespace cetane::detail
