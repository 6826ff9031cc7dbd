#include "cetane/barostat.hpp"
#include "cetane/errors.hpp"
#include "framework/dynamics/remembered.hpp"
#include "framework/dynamics/scaling.hpp"

namespace cetane {
namespace {

/// It acts at every step: rarer jumps would each show in the stress, which is looked at right after them.
class Strain final : public Control {
 public:
  explicit Strain(Vec3 rate) : rate_(rate) {}

  Traits traits(Simulation& simulation, double /*timestep*/) const override {
    if (!is_finite(rate_) || (simulation.box().dimensions == 2 && rate_.z != 0))
      throw InputError("a strain rate must be finite, and a plane has none along z");
    return {};
  }

  void act(Simulation& simulation, const Clock& clock, std::vector<double>& stored) const override {
    // A checkpoint of format 1 remembers nothing, and had stretched the box at every tenth step.
    if (stored.empty()) stored = {static_cast<double>(clock.stage_step - 1 - (clock.stage_step - 1) % 10)};
    detail::Remembered<Memory> memory(stored);
    const auto step = static_cast<double>(clock.stage_step);
    Vec3 growth;
    for (int axis = 0; axis < 3; ++axis) {
      const auto stretch_at = [&](double steps) { return 1 + rate_[axis] * steps * clock.timestep; };
      if (stretch_at(step) <= 0) {
        throw Instability(clock.step, {},
                          "the strain has squeezed the box to nothing; lower its rate, or take fewer steps");
      }
      growth[axis] = stretch_at(step) / stretch_at(memory->last_step) - 1;
    }
    memory->last_step = step;
    detail::Scaling{(simulation.box().lo + simulation.box().hi) / 2}.apply(simulation, growth);
  }

 private:
  struct Memory {
    double last_step = 0;  ///< of the stage, to which the box has been stretched
  };

  Vec3 rate_;
};

}  // namespace

ControlPtr strain(Vec3 rate) { return std::make_shared<Strain>(rate); }

}  // namespace cetane
