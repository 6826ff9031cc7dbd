#include <fmt/format.h>

#include "apps/cetane/commands.hpp"
#include "apps/cetane/report/reports.hpp"
#include "apps/cetane/results_folder.hpp"
#include "apps/cetane/running/physics_record.hpp"
#include "apps/cetane/running/progress_line.hpp"
#include "apps/cetane/running/safekeeping.hpp"
#include "apps/cetane/running/steering_log.hpp"
#include "apps/cetane/running/summary.hpp"
#include "apps/cetane/view/live_feed.hpp"
#include "cetane/errors.hpp"
#include "cetane/thermo_log.hpp"
#include "cetane/trajectory.hpp"

namespace cetane::app {
namespace {

std::string folder_stem(const std::filesystem::path& run_file) {
  const std::string parent = std::filesystem::absolute(run_file).parent_path().filename();
  return run_file.stem() == "run" && !parent.empty() ? parent : run_file.stem().string();
}

class Runner {
 public:
  explicit Runner(const RunArguments& arguments)
      : arguments_(arguments),
        folder_(arguments.out, folder_stem(arguments.file.path),
                arguments.resume ? ResultsFolder::Use::continued : ResultsFolder::Use::fresh),
        run_(load_run_file(arguments.file.path, arguments.file.settings)) {
    if (run_.stages.empty()) run_.first_dynamics();
    for (const std::string& note : run_.setup.notes) fmt::print(stderr, "note: {}\n", note);
    start();
  }

  int run() {
    attach_observers();
    try {
      for (const PlannedStage& planned : run_.stages) planned.run(*simulation_);
    } catch (const Instability& instability) {
      fmt::print(stderr, "\rerror: {}\n", instability.what());
      simulation_.reset();
      const std::int64_t step = keeper_->write_last_good_state(
          run_, instability.step(), [&](Simulation& replay) { steering_->schedule(replay); });
      fmt::print(stderr, "The last good state, of step {}, is in {}\n", step, (folder_ / "last-good.data").string());
      return unstable;
    }
    return finish();
  }

 private:
  void start() {
    const auto record = record_physics(run_);
    std::optional<Progress> progress;
    if (arguments_.resume) {
      if (!folder_.has_results())
        throw InputError(folder_.path().string() + ": there is no checkpoint here; start without --resume");
      Checkpoint checkpoint = newest_sound_checkpoint(folder_.path());
      require_same_physics(run_, record, checkpoint);
      run_.setup.system = std::move(checkpoint.system);
      progress = checkpoint.progress;
      fmt::print(stderr, "Resuming from step {}\n", progress->step);
    }
    simulation_.emplace(start_simulation(run_, progress));
    Problems problems;
    for (const PlannedStage& planned : run_.stages) {
      try {
        if (!planned.minimisation) simulation_->check(planned.stage);
      } catch (const InputError& error) {
        problems.add(error, planned.place + ": ");
      }
    }
    problems.raise();

    const std::filesystem::path log = folder_ / "steering.csv";
    steering_.emplace(log, std::filesystem::exists(log) ? log : std::filesystem::path(arguments_.replay));
    keeper_ = std::make_shared<Safekeeper>(folder_.path(), record, !run_.output.checkpoint);
    if (arguments_.view) feed_ = std::make_shared<LiveFeed>(*simulation_, run_, arguments_.port, *keeper_, *steering_);
    catch_stop_signals();
    // This one comes before any output, so whatever a kill leaves can be resumed.
    if (!arguments_.resume) keeper_->write(*simulation_);
  }

  void attach_observers() {
    Simulation& simulation = *simulation_;
    const OutputPlan& output = run_.output;
    if (arguments_.steps) simulation.stop_at(*arguments_.steps);
    simulation.observe(std::make_shared<ThermoLog>(folder_ / "thermo.csv"),
                       output.thermo > 0 ? output.thermo : INT64_MAX, "thermo");
    if (output.trajectory > 0) {
      const TrajectoryOptions options{output.velocities, output.compress, to_toml(run_.document)};
      simulation.observe(std::make_shared<TrajectoryWriter>(folder_ / "trajectory.h5md", options), output.trajectory,
                         "trajectory");
    }
    if (output.pictures > 0)
      simulation.observe(std::make_shared<PictureWriter>(folder_ / "pictures", output.view), output.pictures,
                         "pictures");
    for (const PlannedAnalysis& planned : run_.analyses) {
      averagers_.push_back(
          std::make_shared<Averager>(planned.analysis, planned.first_step, folder_ / (planned.name + ".csv")));
      // Named by its settings, so that one that has been changed starts afresh.
      simulation.observe(averagers_.back(), planned.every, "analysis " + planned.settings);
    }
    steering_->schedule(simulation);
    if (output.checkpoint > 0)
      simulation.observe([this](Simulation& running) { running.step() > 0 ? keeper_->write(running) : void(); },
                         *output.checkpoint);
    simulation.observe(
        std::make_shared<ProgressLine>(std::min(run_.total_steps(), arguments_.steps.value_or(INT64_MAX))), 0);
    if (feed_) simulation.observe(feed_, 0);
    simulation.observe(keeper_, 0);
  }

  int finish() {
    Simulation& simulation = *simulation_;
    // Taken before the observers add their closing rows, which a resumed run must not keep.
    const Progress progress = simulation.progress();
    const bool interrupted = stop_signal() != 0 && simulation.step() < run_.total_steps();
    RunResults results{&run_, folder_.path(), simulation.report(), {}, {}};
    std::string summary;
    try {
      simulation.finish();
      summary = summary_json(simulation);
      if (simulation.topology().size() <= most_sites_with_domain_picture) results.owners = simulation.owners();
    } catch (const OutputError&) {
      keeper_->write(simulation, progress);
      throw;
    }
    simulation.trim();
    if (!keeper_->has_written(progress)) keeper_->write(simulation, progress);
    if (interrupted) {
      fmt::print(stderr, "Stopped at step {}, with a checkpoint. Go on with --out {} --resume\n", simulation.step(),
                 folder_.path().string());
      return 128 + stop_signal();
    }
    write_data(folder_ / "final.data", simulation.system(), simulation.force_field());
    write_file(folder_ / "summary.json", summary);
    for (std::size_t k = 0; k < averagers_.size(); ++k) {
      if (averagers_[k]->frames() == 0)
        fmt::print(stderr, "note: the analysis {} saw no frame, so it has no results\n", run_.analyses[k].name);
      if (averagers_[k]->frames() > 0) results.analyses.emplace_back(run_.analyses[k].name, averagers_[k]->results());
    }
    write_file(folder_ / "report.html", run_report(results, simulation));

    const EngineReport& report = results.engine;
    if (report.steps > 0) {
      const double step_seconds = report.seconds / static_cast<double>(report.steps);
      fmt::print(stderr, "{} steps in {}: {:.0f} µs a step, {}\nEngine: {}\n", report.steps,
                 describe_duration(report.seconds), step_seconds * 1e6,
                 describe_speed(progress.timestep / step_seconds, simulation.topology().units),
                 describe_engine(report.choice));
    }
    fmt::print("The results are in {}; open {}\n", folder_.path().string(), (folder_ / "report.html").string());
    return 0;
  }

  static constexpr std::size_t most_sites_with_domain_picture = 1'000'000;

  const RunArguments& arguments_;
  ResultsFolder folder_;
  RunFile run_;
  std::optional<SteeringLog> steering_;
  std::shared_ptr<Safekeeper> keeper_;
  std::shared_ptr<LiveFeed> feed_;
  std::vector<std::shared_ptr<Averager>> averagers_;
  std::optional<Simulation> simulation_;
};

}  // namespace

int run_command(const RunArguments& arguments) { return Runner(arguments).run(); }

}  // namespace cetane::app
