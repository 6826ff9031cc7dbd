// Times the workloads, and the benchmarks of Watanabe and Beazley.
#include <fmt/format.h>
#include <unistd.h>
#if __has_include(<malloc.h>)
#include <malloc.h>
#endif

#include <fstream>

#include "apps/cetane/commands.hpp"
#include "apps/cetane/data_folder.hpp"
#include "apps/cetane/run_file/run_file.hpp"
#include "apps/cetane/running/summary.hpp"
#include "cetane/maths.hpp"
#include "cetane/random.hpp"
#include "cetane/table.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

double resident_bytes() {
#ifdef __GLIBC__
  // Or what an earlier workload freed would count.
  malloc_trim(0);
#endif
  double size = 0;
  double resident = 0;
  std::ifstream("/proc/self/statm") >> size >> resident;
  return resident * static_cast<double>(sysconf(_SC_PAGE_SIZE));
}

RunFile load_workload(const std::string& name, const std::vector<std::string>& settings) {
  return load_run_file(data_folder() / "workloads" / name / "run.toml", settings);
}

/// Watanabe §4.5: 500,000 particles on an fcc lattice, all at speed 0.9.
RunFile watanabe_system(const std::vector<std::string>& given) {
  std::vector<std::string> settings{"precision=double", "forces.truncation=quadratic", "stage.0.timestep=0.001",
                                    "stage.0.steps=1150"};
  settings.insert(settings.end(), given.begin(), given.end());
  RunFile run = load_workload("lj", settings);
  System& system = run.setup.system;
  system = subset(system, std::vector<bool>(system.size()));
  system.box = {{}, {2, 2, 2}};
  for (const Vec3 site : {Vec3{0, 0, 0}, Vec3{1, 1, 0}, Vec3{1, 0, 1}, Vec3{0, 1, 1}}) system.add_site(0, site);
  system = replicate(system, {50, 50, 50});
  for (SiteIndex site = 0; site < system.size(); ++site)
    system.velocities[site] = 0.9 * Random(run.options.seed, 0, site).direction();
  return run;
}

class Bench {
 public:
  explicit Bench(const BenchArguments& arguments) : arguments_(arguments) {}

  /// The first part of the steps, `warm_share` of them, is not timed. Returns the sites a thread and a step's seconds.
  std::array<double, 2> time(const std::string& name, const std::function<RunFile()>& load, double warm_share = 0.2) {
    const double before = resident_bytes();
    RunFile run = load();
    for (const std::string& note : run.setup.notes) fmt::print(stderr, "note: {}\n", note);
    Stage stage = run.first_dynamics();
    stage.steps = arguments_.steps.value_or(stage.steps);
    Simulation simulation = start_simulation(run);
    const auto warm_steps = static_cast<std::int64_t>(warm_share * static_cast<double>(stage.steps));
    simulation.observe(
        [warm_steps](Simulation& running) { running.step() == warm_steps ? running.reset_report() : void(); },
        std::max<std::int64_t>(warm_steps, 1));
    simulation.run(stage);

    const EngineReport report = simulation.report();
    const auto sites = static_cast<double>(simulation.topology().size());
    const double step = report.seconds / static_cast<double>(report.steps);
    table.column("workload").words.push_back(name);
    table.add("sites", "", sites);
    table.add("step", "µs", step * 1e6);
    const double share = step * 1e6 / (report.seconds * report.choice.threads);
    for (std::size_t phase = 0; phase < phase_names.size(); ++phase)
      table.add(std::string(phase_names[phase]), "", report.time.seconds[phase] * share);
    table.add("waiting", "", report.waiting() * step * 1e6);
    table.add("MUPS", "", sites / step / 1e6);
    table.add("site", "ns", step / sites * 1e9);
    table.add("bytes a site", "", (resident_bytes() - before) / sites);
    table.add("pair", "ns", step / simulation.count_pairs() * 1e9);
    fmt::print(stderr, "{}: {}\n", name, describe_engine(report.choice));
    return {sites / report.choice.threads, step};
  }

  /// The Lennard-Jones liquid at growing sizes, and Beazley's equation 29 fitted to it by relative error.
  std::string time_sizes() {
    std::array<double, 5> sums{};
    std::vector<std::array<double, 2>> points;
    for (const int copies : {1, 2, 3, 4, 6, 9, 14}) {
      const std::int64_t sites = std::int64_t{4000} * copies * copies * copies;
      if (sites > arguments_.largest && points.size() >= 3) break;
      std::vector<std::string> settings{
          fmt::format("system.replicate=[{0},{0},{0}]", copies),
          fmt::format("stage.0.steps={}", std::clamp<std::int64_t>(100'000'000 / sites, 100, 2000))};
      settings.insert(settings.end(), arguments_.settings.begin(), arguments_.settings.end());
      const auto [own, seconds] =
          points.emplace_back(time(fmt::format("lj {}³", copies), [&] { return load_workload("lj", settings); }));
      const double bulk = own / seconds;
      const double surface = maths::pow(own, 2.0 / 3) / seconds;
      sums = {sums[0] + bulk * bulk, sums[1] + bulk * surface, sums[2] + surface * surface, sums[3] + bulk,
              sums[4] + surface};
    }
    const double determinant = sums[0] * sums[2] - sums[1] * sums[1];
    const double a = (sums[3] * sums[2] - sums[4] * sums[1]) / determinant;
    const double b = (sums[4] * sums[0] - sums[3] * sums[1]) / determinant;
    double worst = 0;
    for (const auto& [own, seconds] : points)
      worst = std::max(worst, std::abs((a * own + b * maths::pow(own, 2.0 / 3)) / seconds - 1));
    return fmt::format(
        "Beazley's model T = A N + B N^(2/3), with N sites a thread: A = {:.3g} ns, B = {:.3g} ns, B/A = {:.3g}; "
        "largest misfit {:.0f}%\n",
        a * 1e9, b * 1e9, b / a, 100 * worst);
  }

  Table table;

 private:
  const BenchArguments& arguments_;
};

}  // namespace

int bench_command(const BenchArguments& arguments) {
  const std::vector<std::string> all{"film",        "film16",   "melt",  "lj",   "beads",    "melt-npt",
                                     "long-chains", "all-atom", "water", "gold", "watanabe", "sizes"};
  for (const std::string& name : arguments.names) {
    if (std::find(all.begin(), all.end(), name) == all.end())
      throw InputError(fmt::format("there is no benchmark {}; name any of {}", shown(name), fmt::join(all, ", ")));
  }
  Bench bench(arguments);
  std::string fit;
  for (const std::string& name : arguments.names.empty() ? all : arguments.names) {
    if (name == "sizes") {
      fit = bench.time_sizes();
    } else if (name == "watanabe") {
      bench.time(
          name, [&] { return watanabe_system(arguments.settings); }, 150.0 / 1150);
    } else {
      bench.time(name, [&] { return load_workload(name, arguments.settings); });
    }
  }
  fmt::print("{}The phases are in µs, and add up to the step.\n{}", bench.table.text(), fit);
  return 0;
}

}  // namespace cetane::app
