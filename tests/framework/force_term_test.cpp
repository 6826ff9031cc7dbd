// A many-body force with two exchanges of its own, added from outside the engine.
#include "cetane/decompositions.hpp"
#include "cetane/thermostats.hpp"
#include "framework/engine/engine.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

using namespace detail;

constexpr double range = 2;
constexpr double stiffness = 0.3;

double weight(double r2) { return maths::square(1 - r2 / (range * range)); }
/// On the first site, for each unit of the two sites' densities.
Vec3 push(Vec3 apart) { return 4 * stiffness * (1 - norm2(apart) / (range * range)) / (range * range) * apart; }

/// Each site has the energy ½ k ρ², where its density ρ is the sum of its partners' weights.
class Crowding final : public ForceTerm {
 public:
  explicit Crowding(Domain& domain) : domain_(domain), transport_(domain.around.transport) {
    for (std::size_t k = 0; k < channels_.size(); ++k)
      channels_[k] = transport_.open_channel("crowding " + std::to_string(k));
  }

  std::vector<Reads> phases() const override { return {Reads::positions, Reads::neighbours, Reads::neighbours}; }

  void lay_out(Workspace& /*workspace*/) override {
    for (std::size_t k = 0; k < channels_.size(); ++k) {
      values_[k].assign(domain_.exports.slots.size(), 0);
      transport_.offer(channels_[k], domain_.number, values_[k].data());
    }
    for (std::size_t block = 0; block < domain_.exports.blocks.size(); ++block)
      std::fill_n(&values_[filled][block * block_size], domain_.exports.blocks[block].size, 1);
  }

  void run(std::size_t phase, const StepPlan& /*plan*/, Workspace& /*workspace*/) override {
    if (phase == 0) {
      transport_.fetch<std::int64_t>(channels_[filled], domain_.number);
      std::ranges::fill(values_[density], 0);
      for_each_pair([&](std::size_t i, std::size_t j, Vec3 apart) {
        for (const std::size_t slot : {i, j}) values_[density][slot] += std::llround(weight(norm2(apart)) / quantum);
      });
    } else if (phase == 1) {
      transport_.collect(channels_[density], domain_.number);
    } else {
      transport_.fetch<std::int64_t>(channels_[density], domain_.number);
      for (int axis = 0; axis < 3; ++axis) std::ranges::fill(values_[force + axis], 0);
      for_each_pair([&](std::size_t i, std::size_t j, Vec3 apart) {
        const Vec3 quanta = static_cast<double>(values_[density][i] + values_[density][j]) * push(apart);
        for (int axis = 0; axis < 3; ++axis) {
          values_[force + axis][i] += std::llround(quanta[axis]);
          values_[force + axis][j] -= std::llround(quanta[axis]);
        }
      });
    }
  }

  void collect(const StepPlan& /*plan*/) override {
    for (int axis = 0; axis < 3; ++axis) transport_.collect(channels_[force + axis], domain_.number);
  }

  void add_forces(const Chunk& chunk, const Sites& sites, std::int64_t /*step*/) override {
    for (std::size_t number = chunk.first_block; number < chunk.end_block; ++number) {
      const Block& block = domain_.exports.blocks[number];
      for (std::size_t k = 0; k < block.size; ++k) {
        for (int axis = 0; axis < 3; ++axis)
          sites.forces[axis][block.first - chunk.first_site + k] +=
              quantum * static_cast<double>(values_[force + axis][number * block_size + k]);
      }
    }
  }

 private:
  /// Sums in whole numbers do not depend on their order.
  static constexpr double quantum = 0x1p-32;
  static constexpr std::size_t filled = 0, density = 1, force = 2;

  template <class Each>
  void for_each_pair(Each each) const {
    const Slots& slots = domain_.exports.slots;
    for (std::size_t i = 0; i < domain_.exports.own_slots(); ++i) {
      for (std::size_t j = i + 1; j < slots.size() && values_[filled][i] != 0; ++j) {
        Vec3 apart;
        for (int axis = 0; axis < 3; ++axis) {
          const auto steps =
              static_cast<std::uint32_t>(slots.coarse[axis][i]) - static_cast<std::uint32_t>(slots.coarse[axis][j]);
          apart[axis] = static_cast<std::int32_t>(steps) / domain_.around.model.coarse.per_length[axis];
        }
        if (values_[filled][j] != 0 && norm2(apart) < range * range) each(i, j, apart);
      }
    }
  }

  Domain& domain_;
  Transport& transport_;
  std::array<std::size_t, 5> channels_{};
  std::array<std::vector<std::int64_t>, 5> values_;
};

struct Crowded {
  Crowded(const Setup& setup, const EngineSettings& settings)
      : system(setup.system), engine(system, setup.forces, false, settings, 0, {maker_of<Crowding>()}) {
    engine.set_motion(
        {.units = system.units, .box = &engine.model().box, .steps = 40, .timestep = 0.004, .controls = {}});
  }

  System system;
  Engine engine;
};

}  // namespace

TEST_SUITE_BEGIN("force terms");

TEST_CASE("a term with exchanges of its own gives its forces") {
  const Setup setup = lattice_fluid({12, 5, 5});
  const System& system = setup.system;
  const auto for_each_pair = [&](auto each) {
    for (SiteIndex i = 0; i < system.size(); ++i) {
      for (SiteIndex j = 0; j < system.size(); ++j) {
        const Vec3 apart = system.box.nearest_image(system.positions[i] - system.positions[j]);
        if (i != j && norm(apart) < range) each(i, j, apart);
      }
    }
  };
  std::vector<double> density(system.size());
  for_each_pair([&](SiteIndex i, SiteIndex, Vec3 apart) { density[i] += weight(norm2(apart)); });
  std::vector<Vec3> crowding(system.size());
  for_each_pair([&](SiteIndex i, SiteIndex j, Vec3 apart) { crowding[i] += (density[i] + density[j]) * push(apart); });
  REQUIRE(norm(crowding[0]) > 0.01);

  const std::vector<Vec3> others = Simulation(system, setup.forces).forces();
  std::vector<Vec3> found(system.size());
  Crowded(setup, {.threads = 2, .domains = 5})
      .engine.visit(
          [&](const Sites& sites, int /*thread*/) {
            for (std::size_t i = 0; i < sites.size; ++i) found[sites.index(i)] = sites.force(i);
          },
          Grouping::by_site, ForcesShown::potential);
  double worst = 0;
  for (SiteIndex site = 0; site < system.size(); ++site)
    worst = std::max(worst, norm(found[site] - others[site] - crowding[site]));
  CHECK(worst < 1e-5);
}

TEST_CASE("a term with exchanges of its own gives the same bits under every synchronisation") {
  Setup setup = lattice_fluid({12, 5, 5});
  thermalise(setup.system, 2, 1);
  const auto positions_after = [&](const EngineSettings& settings) {
    Crowded crowded(setup, settings);
    crowded.engine.advance(40, {});
    crowded.engine.gather(crowded.system);
    return crowded.system.positions;
  };
  const std::vector<Vec3> wanted = positions_after({.threads = 1, .domains = 1});
  for (const Sync sync : {Sync::barrier, Sync::neighbour, Sync::fork}) {
    for (const bool newton : {true, false})
      CHECK((positions_after(
                 {.threads = 3, .domains = 7, .decomposition = slabs(), .sync = sync, .skin = 0.3, .newton = newton}) ==
             wanted));
  }
}

TEST_SUITE_END();

}  // namespace cetane::test
