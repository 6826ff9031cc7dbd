// A molecule of your own, a star, and an observer of your own that follows its size.
#include <cetane/cetane.hpp>
#include <iostream>

using namespace cetane;

/// Each site after the first names the earlier one that it is bonded to.
Chains stars(int arms, int arm_length, int count) {
  Chains star{.sites = blocks({{"B", 1}, {"A", arms * arm_length}}), .count = count};
  for (int site = 1; site <= arms * arm_length; ++site)
    star.parents.push_back((site - 1) % arm_length == 0 ? 0 : site - 1);
  return star;
}

class Span final : public Observer {
 public:
  explicit Span(const System& system) : molecules_(find_molecules(system)) {}

  void observe(Simulation& simulation) override {
    double sum = 0;
    for (std::size_t k = 0; k < molecules_.size(); ++k)
      sum += norm(bounding_box(simulation.system(), molecules_[k]).edges());
    std::cout << "step " << simulation.step() << ": mean span " << sum / molecules_.size() << '\n';
  }

 private:
  Molecules molecules_;
};

int main(int argc, char** argv) try {
  const std::int64_t steps = argc > 1 ? std::stoll(argv[1]) : 20'000;
  const Setup melt = build({.kind = Recipe::Kind::melt,
                            .preset = load_preset({"kremer-grest"}, Units::lj()),
                            .chains = {stars(4, 10, 100)}});
  Simulation simulation(melt.system, melt.forces);
  simulation.observe(std::make_shared<Span>(melt.system), steps / 10 + 1);
  simulation.run({.steps = steps, .timestep = 0.01, .controls = {thermostat({Thermostat::Style::langevin, 1, 2})}});
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
