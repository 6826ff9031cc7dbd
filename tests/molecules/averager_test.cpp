// Errors and warnings, on series whose correlation is known; and an averager's memory.
#include "tests/molecules/analysed_systems.hpp"

namespace cetane::test {
namespace {

/// The mean of the frames' times, and its exponential, for a result that is derived.
class TimeAsValue final : public Analysis {
 public:
  std::vector<double> sample(const Frame& frame, std::vector<double>& /*memory*/) const override {
    return {frame.time};
  }
  Table results(const std::vector<double>& means) const override {
    Table table;
    table.add_average("mean", "", means[0]);
    table.add_average("derived", "", 3 * std::exp(means[0] / 10));
    return table;
  }
};

struct Shares {
  double within_one = 0, within_two = 0, derived_within_two = 0, warned = 0;
};

/// Of runs of a process with mean 0, variance 1 and an exponential correlation, under some white noise.
Shares shares_of_runs(int frames, double correlation_time, double noise = 0) {
  constexpr int runs = 400;
  const System nothing;
  const double kept = std::exp(-1 / correlation_time);
  Shares shares;
  for (int run = 0; run < runs; ++run) {
    Random random(run, frames);
    Averager averager(std::make_shared<TimeAsValue>());
    double value = random.normal();
    for (int frame = 0; frame < frames; ++frame) {
      value = kept * value + std::sqrt(1 - kept * kept) * random.normal();
      averager.add({nothing, value + noise * random.normal()});
    }
    const Table table = averager.results();
    const double off = std::abs(table["mean"].values[0]) / table["mean"].errors[0];
    shares.within_one += off < 1 ? 1.0 / runs : 0;
    shares.within_two += off < 2 ? 1.0 / runs : 0;
    shares.derived_within_two +=
        std::abs(table["derived"].values[0] - 3) < 2 * table["derived"].errors[0] ? 1.0 / runs : 0;
    shares.warned += notes_of(table).find("too short") != std::string::npos ? 1.0 / runs : 0;
  }
  return shares;
}

/// Of runs of 1,000 frames whose volume wanders by 1% about `trend`, the share that are said not to have settled.
double share_unsettled(double correlation_time, const std::function<double(double)>& trend) {
  constexpr int runs = 400;
  constexpr int frames = 1000;
  System system = empty_box();
  const double kept = std::exp(-1 / correlation_time);
  double share = 0;
  for (int run = 0; run < runs; ++run) {
    Random random(run, 7);
    Averager averager(std::make_shared<TimeAsValue>());
    double wander = random.normal();
    for (int frame = 0; frame < frames; ++frame) {
      wander = kept * wander + std::sqrt(1 - kept * kept) * random.normal();
      system.box.hi.x = 20 * (1 + 0.01 * wander + trend(1.0 * frame / frames));
      averager.add({system});
    }
    share += notes_of(averager.results()).find("has not settled") != std::string::npos ? 1.0 / runs : 0;
  }
  return share;
}

}  // namespace

TEST_SUITE_BEGIN("analyses");

TEST_CASE("errors cover the truth at the right rate, and a long run gets no warning") {
  for (const auto& [frames, time] : {std::pair{100, 0.01}, {1000, 0.01}, {1000, 5}, {4000, 20}}) {
    const Shares shares = shares_of_runs(frames, time);
    // Three standard deviations of a share of 400.
    CHECK(std::abs(shares.within_one - 0.683) < 0.07);
    CHECK(std::abs(shares.within_two - 0.954) < 0.032);
    CHECK(std::abs(shares.derived_within_two - 0.954) < 0.032);
    CHECK(shares.warned < 0.05);
  }
}

TEST_CASE("errors see a correlation that outlasts a block") {
  const Shares shares = shares_of_runs(1024, 20);
  CHECK(std::abs(shares.within_one - 0.683) < 0.07);
  CHECK(shares.within_two > 0.9);
}

TEST_CASE("a run that is too short to tell says so") {
  CHECK(shares_of_runs(20, 0.01).warned > 0.999);
  CHECK(shares_of_runs(41, 2000).warned > 0.97);
  CHECK(shares_of_runs(1000, 50'000).warned > 0.97);
  CHECK(shares_of_runs(1000, 300).warned > 0.93);
  // The drift is a small part of each frame's variance, and most of the error.
  CHECK(shares_of_runs(2000, 2000, 1).warned > 0.85);
}

TEST_CASE("a box that is still settling is told from one that only wanders") {
  for (const double time : {0.01, 5.0, 25.0}) {
    const double level = share_unsettled(time, [](double) { return 0.0; });
    const double steady = share_unsettled(time, [](double t) { return -0.05 * t; });
    const double quick = share_unsettled(time, [](double t) { return 0.1 * std::exp(-30 * t); });
    CHECK(level < 0.03);
    CHECK(steady > 0.9);
    CHECK(quick > 0.9);
  }
}

TEST_CASE("an averager that is restored after any frame gives the same bytes, in bounded memory") {
  System system = empty_box();
  for (int k = 0; k < 3; ++k) add_chain(system, {{1, 1, 5}, {2, 1, 5}});
  for (const AnalysisPtr& analysis : {profile(system, 2), mean_square_displacement(system, 64)}) {
    System now = system;
    Averager whole(analysis);
    std::vector<double> saved = whole.save();
    Random random(4);
    for (int frame = 0; frame < 300; ++frame) {
      for (Vec3& position : now.positions) position += random.normals();
      now.box.hi.x *= 1.001;
      whole.add({now, 1.0 * frame});
      Averager resumed(analysis);
      resumed.restore(saved);
      resumed.add({now, 1.0 * frame});
      saved = resumed.save();
    }
    CHECK((saved == whole.save()));
    saved.pop_back();
    CHECK_MENTIONS(failure_of([&] { whole.restore(saved); }), "damaged");
  }
  Averager endless(std::make_shared<TimeAsValue>());
  for (int frame = 0; frame < 100'000; ++frame) endless.add({system});
  // Up to 128 blocks, each of two sums and three counts.
  CHECK(endless.save().size() <= 6 + 128 * 5);
}

TEST_CASE("the memory of format 1 is taken for an analysis of a user's own") {
  Averager averager(std::make_shared<TimeAsValue>());
  // 17 frames in blocks of two, with no memory of the analysis' own.
  averager.restore({17, 2, 0, 2, 2, 2, 2, 2, 2, 2, 2, 1});
  const System nothing;
  averager.add({nothing, 19});
  CHECK(averager.frames() == 18);
  CHECK(averager.results()["mean"].values.at(0) == 2);
}

TEST_SUITE_END();

}  // namespace cetane::test
