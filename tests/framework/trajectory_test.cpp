// Readers and writers of a trajectory in one process. tests/scripts/test_trajectory.py has kills and full disks.
#include <sys/resource.h>

#include <cetane/cetane.hpp>
#include <csignal>

#include "tests/support/program.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

struct RecordedRun {
  explicit RecordedRun(const Setup& setup, const TrajectoryOptions& options = {})
      : simulation(setup.system, setup.forces, {.precision = Precision::full}), writer(path, options) {}

  /// Returns the checksum of the frame.
  auto add_frame() {
    simulation.run({1, 0.002});
    writer.observe(simulation);
    saved = writer.save();
    return checksum_of(simulation.system());
  }

  Scratch scratch;
  std::string path = scratch / "t.h5md";
  Simulation simulation;
  TrajectoryWriter writer;
  std::vector<double> saved;
};

auto checksum_of_frame(TrajectoryReader& reader, std::size_t frame) {
  reader.read(frame);
  return checksum_of(reader.system());
}

}  // namespace

TEST_CASE("a trajectory keeps its model, and one of format 1 has none") {
  RecordedRun run(lattice_chains({5, 5, 5}, {5}), {.model = "two\nlines"});
  run.add_frame();
  CHECK(TrajectoryReader(run.path).model() == "two\nlines");
  CHECK(TrajectoryReader(source_dir() / "tests/formats/1/trajectory.h5md").model().empty());
}

TEST_CASE("each reader of a trajectory keeps the frames that it found, until a resumed run takes them") {
  RecordedRun run(lattice_chains({5, 5, 5}, {5}));
  const auto first = run.add_frame();
  const std::vector<double> after_first = run.saved;
  TrajectoryReader early(run.path);
  const auto second = run.add_frame();
  TrajectoryReader late(run.path);
  REQUIRE(late.frames() == 2);
  CHECK(checksum_of_frame(late, 1) == second);
  CHECK(checksum_of_frame(early, 0) == first);
  CHECK(early.frames() == 1);

  run.writer.restore(after_first);
  CHECK_THROWS_WITH_AS(late.read(1), doctest::Contains("lost frame 1"), InputError);
  CHECK(late.frames() == 2);
  CHECK(checksum_of_frame(late, 0) == first);
  std::filesystem::remove(run.path);
  CHECK(checksum_of_frame(early, 0) == first);
}

TEST_CASE("frames of a few sites, and of more than a chunk holds, are stored and resumed exactly") {
  Setup two_sites = lattice_chains({5, 5, 5}, {1});
  two_sites.system.sites.resize(2);
  two_sites.system.positions.resize(2);
  two_sites.system.velocities.resize(2);
  for (const Setup& setup : {two_sites, lattice_chains({41, 41, 41}, {1})}) {
    RecordedRun run(setup, {.compressed = true});
    const auto first = run.add_frame();
    const std::vector<double> after_first = run.saved;
    run.add_frame();
    run.writer.restore(after_first);
    const auto last = run.add_frame();
    TrajectoryReader reader(run.path);
    REQUIRE(reader.frames() == 2);
    CHECK(checksum_of_frame(reader, 0) == first);
    CHECK(checksum_of_frame(reader, 1) == last);
  }
}

TEST_CASE("no checkpoint passes over a frame that could not be written") {
  RecordedRun run(lattice_chains({5, 5, 5}, {5}));
  run.add_frame();
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit small{1000, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  CHECK_THROWS_AS(run.add_frame(), OutputError);
  setrlimit(RLIMIT_FSIZE, &usual);
  (void)std::signal(SIGXFSZ, handler);
  CHECK_THROWS_AS(run.writer.save(), OutputError);
  CHECK(TrajectoryReader(run.path).frames() == 1);
}

}  // namespace cetane::test
