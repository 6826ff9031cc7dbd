// The stress in the system, and the forces on what holds it.
#include "cetane/analyses.hpp"
#include "cetane/simulation.hpp"
#include "molecules/analyses/selection.hpp"

namespace cetane {
namespace {

class PressureTensor final : public Analysis {
 public:
  PressureTensor(const System& system, int surfaces)
      : units_(system.units), axis_(detail::normal_axis(system)), surfaces_(surfaces) {
    if (surfaces < 1) throw InputError("a surface tension needs at least one surface");
  }

  std::optional<Needs> needs() const override { return Needs{.virial = true}; }

  std::vector<double> sample(const Frame& frame, std::vector<double>& /*memory*/) const override {
    const Tensor tensor = frame.simulation->pressure_tensor();
    const double excess = tensor[axis_] - (trace(tensor) - tensor[axis_]) / axis_;
    const auto [xx, yy, zz, xy, xz, yz] = tensor;
    return {xx, yy, zz, xy, xz, yz, frame.system.box.edges()[axis_] * excess / surfaces_};
  }

  Table results(const std::vector<double>& means) const override {
    constexpr std::array names{"pxx", "pyy", "pzz", "pxy", "pxz", "pyz"};
    const std::string unit(units_.pressure);
    Table table;
    table.add_average("pressure", unit, (means[0] + means[1] + means[2]) / (axis_ + 1));
    for (std::size_t k = 0; k < names.size(); ++k) table.add_average(names[k], unit, means[k]);
    // One atm Å is 0.0101325 mN/m, and one bar Å 0.01.
    table.add_average("surface_tension", units_.reduced() ? "ε/σ²" : "mN/m",
                      means[6] * (units_.reduced()           ? 1
                                  : units_.pressure == "atm" ? 0.0101325
                                                             : 0.01));
    return table;
  }

 private:
  Units units_;
  int axis_, surfaces_;
};

class SubstrateForces final : public Analysis {
 public:
  SubstrateForces(const System& system, std::size_t external_forces)
      : units_(system.units), axis_(detail::normal_axis(system)) {
    for (int type = 0; type < static_cast<int>(system.types.size()); ++type) {
      if (!system.types[type].frozen) continue;
      types_.push_back(type);
      names_.push_back(system.types[type].name.empty() ? "type " + std::to_string(type + 1) : system.types[type].name);
    }
    for (std::size_t k = 1; k <= external_forces; ++k) names_.push_back("external " + std::to_string(k));
    if (names_.empty()) throw InputError("there is no frozen type or external force to measure the force on");
  }

  std::optional<Needs> needs() const override { return Needs{.frozen_forces = true}; }

  std::vector<double> sample(const Frame& frame, std::vector<double>& /*memory*/) const override {
    std::vector<double> sums;
    for (const int type : types_) {
      const auto total = frame.simulation->sum<3>(
          [type](const Sites& sites, ExactSums<3>& force) {
            for (std::size_t i = 0; i < sites.size; ++i) {
              if (sites.traits(i).type == type) force.add({sites.forces[0][i], sites.forces[1][i], sites.forces[2][i]});
            }
          },
          needs());
      sums.insert(sums.end(), total.begin(), total.end());
    }
    if (names_.size() > types_.size()) {
      for (const Vec3& total : frame.simulation->external_totals())
        sums.insert(sums.end(), {-total.x, -total.y, -total.z});
    }
    sums.resize(3 * names_.size());
    sums.push_back(frame.system.box.volume() / frame.system.box.edges()[axis_]);
    return sums;
  }

  Table results(const std::vector<double>& means) const override {
    const std::string force_unit = std::string(units_.energy) + "/" + std::string(units_.length);
    Table table;
    table.column("on").words = names_;
    for (std::size_t k = 0; k < names_.size(); ++k) {
      const Vec3 force{means[3 * k], means[3 * k + 1], means[3 * k + 2]};
      for (int axis = 0; axis <= axis_; ++axis)
        table.add_average(std::string("f") + "xyz"[axis], force_unit, force[axis]);
      const double friction = norm({force.x, axis_ == 2 ? force.y : 0, 0});
      table.add_average("normal_stress", std::string(units_.pressure),
                        force[axis_] / means.back() * units_.to_pressure);
      table.add_average("friction_stress", std::string(units_.pressure), friction / means.back() * units_.to_pressure);
      table.add_average("friction_coefficient", "", detail::ratio(friction, std::abs(force[axis_])));
    }
    return table;
  }

 private:
  Units units_;
  int axis_;
  std::vector<int> types_;
  std::vector<std::string> names_;
};

}  // namespace

AnalysisPtr pressure(const System& system, int surfaces) { return std::make_shared<PressureTensor>(system, surfaces); }
AnalysisPtr substrate_forces(const System& system, std::size_t external_forces) {
  return std::make_shared<SubstrateForces>(system, external_forces);
}

}  // namespace cetane
