#include <fmt/format.h>

#include "apps/cetane/commands.hpp"
#include "apps/cetane/report/reports.hpp"
#include "apps/cetane/results_folder.hpp"
#include "apps/cetane/running/advice.hpp"
#include "apps/cetane/running/format_one.hpp"
#include "apps/cetane/running/physics_record.hpp"
#include "apps/cetane/running/progress_line.hpp"
#include "apps/cetane/running/safekeeping.hpp"
#include "apps/cetane/running/steering_log.hpp"
#include "apps/cetane/running/summary.hpp"
#include "apps/cetane/view/live_feed.hpp"
#include "cetane/errors.hpp"
#include "cetane/stored_model.hpp"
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
  Runner(const RunArguments& arguments, Console& console)
      : arguments_(arguments),
        console_(console),
        folder_(arguments.out, folder_stem(arguments.file.path),
                arguments.resume ? ResultsFolder::Use::continued : ResultsFolder::Use::fresh) {
    start(arguments.resume ? std::optional(resume()) : load());
  }

  Outcome run() {
    attach_observers();
    std::int64_t stage = 0;
    try {
      for (; stage < std::ssize(run_.stages); ++stage) run_stage(run_.stages[stage]);
    } catch (const InputError&) {
      // If a later stage was refused, the earlier ones must not be lost. Within a stage, a step may be half done.
      if (simulation_->progress(false).stage < stage) keeper_->write(*simulation_);
      throw;
    } catch (const Instability& instability) {
      console_.say(Console::Kind::error, instability.what());
      simulation_.reset();
      const std::int64_t step =
          keeper_->write_last_good_state(instability.step(), [&](Simulation& replay) { steering_->schedule(replay); });
      tell(fmt::format("The last good state, of step {}, is in {}", step, (folder_ / "last-good.data").string()));
      return {folder_.path(), unstable, instability};
    }
    return {folder_.path(), finish()};
  }

 private:
  void note(const std::string& text) {
    console_.note(text);
    notes_.push_back(text);
  }
  void tell(const std::string& text) { console_.say(Console::Kind::news, text); }

  /// Gives no progress, as a fresh run has none.
  std::optional<Progress> load() {
    run_ = load_run_document(arguments_.file.path, arguments_.file.read(), console_);
    record_ = record_physics(run_);
    return {};
  }

  Progress resume() {
    Value document = arguments_.file.read();
    if (!folder_.has_results())
      throw InputError(folder_.path().string() + ": there is no checkpoint here; start without --resume");
    Checkpoint checkpoint = newest_sound_checkpoint(folder_.path(), console_);
    const bool is_old = has_begun_in_format_one(checkpoint);
    if (is_old) keep_first_meaning(document);
    run_ = load_run_document(arguments_.file.path, std::move(document), console_);
    record_ = record_physics(run_);
    require_same_physics(run_, record_, checkpoint);
    const bool has_other_start = was_built_otherwise(run_, record_, checkpoint);
    if (is_old || has_other_start) recover_anchors(run_, checkpoint, folder_.path());
    if (!checkpoint.notes.contains("model") && run_.setup.forces.acting_truncation() != run_.setup.forces.truncation)
      run_.setup.notes.emplace_back(
          "with the tail, `pair` is no longer shifted, so it jumps here; the forces are the same");
    if (!checkpoint.notes.contains("model")) distrust_pressures_with_vapour(run_, checkpoint);
    record_ = record_physics(run_);
    if (is_old) record_[began_in_format_one] = "yes";
    if (has_other_start) record_[start_key] = checkpoint.notes.at(start_key);
    run_.setup.system = std::move(checkpoint.system);
    tell(fmt::format("Resuming from step {}", checkpoint.progress.step));
    return checkpoint.progress;
  }

  void start(const std::optional<Progress>& progress) {
    if (run_.stages.empty()) run_.first_dynamics();
    for (const std::string& text : run_.setup.notes) note(text);
    for (const std::string& text : notes_on_analyses(run_, arguments_, progress)) note(text);
    simulation_.emplace(start_simulation(run_, progress));
    check_stages(run_, *simulation_);

    const std::filesystem::path log = folder_ / "steering.csv";
    if (!arguments_.replay.empty()) {
      if (std::filesystem::exists(log)) note("--replay is not needed: this run goes on with its own steering.csv");
      if (std::ranges::none_of(run_.stages,
                               [](const PlannedStage& stage) { return stage.exported.thermostat.has_value(); }))
        throw InputError("--replay changes the thermostats' temperature, and this run has none; add one");
    }
    steering_.emplace(log, std::filesystem::exists(log) ? log : std::filesystem::path(arguments_.replay));
    keeper_ = std::make_shared<Safekeeper>(folder_.path(), record_, run_, console_);
    if (arguments_.view)
      feed_ = std::make_shared<LiveFeed>(*simulation_, run_, arguments_.port, *keeper_, *steering_, console_);
    console_.catch_stop_signals();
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
      const TrajectoryOptions options{output.velocities, output.compress, to_toml(run_.document), record_.at("model")};
      simulation.observe(std::make_shared<TrajectoryWriter>(folder_ / "trajectory.h5md", options), output.trajectory,
                         "trajectory");
    }
    if (output.pictures > 0)
      simulation.observe(std::make_shared<PictureWriter>(folder_ / "pictures", output.view), output.pictures,
                         "pictures");
    for (const PlannedAnalysis& planned : run_.analyses) {
      recorders_.push_back(planned.recorder(simulation.topology().units, folder_.path()));
      simulation.observe(recorders_.back(), planned.every, memory_name(planned));
    }
    for (const auto& [observer, every] : run_.observers) simulation.observe(observer, every);
    steering_->schedule(simulation);
    if (output.checkpoint > 0)
      simulation.observe([this](Simulation& running) { running.step() > 0 ? keeper_->write(running) : void(); },
                         *output.checkpoint);
    line_ =
        std::make_shared<ProgressLine>(std::min(run_.total_steps(), arguments_.steps.value_or(INT64_MAX)), console_);
    simulation.observe(line_, 0);
    if (feed_) simulation.observe(feed_, 0);
    simulation.observe(keeper_, 0);
  }

  void run_stage(PlannedStage planned) {
    if (planned.minimisation) {
      planned.minimisation->progress = [&](std::int64_t iteration) {
        console_.allow_interrupt();
        line_->show_minimisation(iteration, planned.exported.steps);
      };
    }
    planned.run(*simulation_);
    if (const auto text = note_on_minimisation(planned, *simulation_)) note(*text);
  }

  void gather_analyses(RunResults& results) {
    for (std::size_t k = 0; k < recorders_.size(); ++k) {
      const PlannedAnalysis& planned = run_.analyses[k];
      Table table = recorders_[k]->results();
      if (planned.ramp && table.rows() > 0 && steering_ && steering_->has_changes()) {
        table.notes.emplace_back(steered_ramp_note);
        recorders_[k]->write(table);
      }
      for (const std::string& text : table.notes) note(fmt::format("{}: {}", planned.name, text));
      if (table.rows() > 0) results.analyses.emplace_back(planned.name, std::move(table));
    }
  }

  int finish() {
    Simulation& simulation = *simulation_;
    // Taken before the observers add their closing rows, which a resumed run must not keep.
    const Progress progress = simulation.progress();
    const int signal = console_.stop_signal();
    const bool interrupted = signal != 0 && simulation.step() < run_.total_steps();
    RunResults results{&run_, folder_.path(), simulation.report(), {}, {}};
    std::string summary;
    try {
      simulation.finish();
      if (const auto text = note_on_stretched_mesh(simulation)) note(*text);
      if (const auto text = note_on_evaporation(simulation)) note(*text);
      results.notes = notes_;
      gather_analyses(results);
      summary = summary_json(simulation, notes_);
      if (simulation.topology().size() <= most_sites_with_domain_picture) results.owners = simulation.owners();
    } catch (const OutputError&) {
      keeper_->write(simulation, progress);
      throw;
    }
    simulation.trim();
    if (!keeper_->has_written(progress)) keeper_->write(simulation, progress);
    if (interrupted) {
      say_where("The results so far");
      tell(fmt::format("Stopped at step {}, with a checkpoint. Go on with:\n{}", simulation.step(),
                       resuming_command(arguments_, folder_.path())));
      // The checkpoint and the way to go on come first, since a further signal may end this.
      results.notes.insert(results.notes.begin(),
                           fmt::format("the run was stopped at step {} of {}, so these are its results so far",
                                       simulation.step(), run_.total_steps()));
      write_file(folder_ / "report.html", run_report(results, simulation));
      return 128 + signal;
    }
    write_data(folder_ / "final.data", simulation.system(), restarted_at(simulation.time(), simulation.force_field()));
    write_file(folder_ / "summary.json", summary);
    write_file(folder_ / "report.html", run_report(results, simulation));

    const EngineReport& report = results.engine;
    if (report.steps > 0) {
      const double step_seconds = report.seconds / static_cast<double>(report.steps);
      tell(fmt::format("{} steps in {}: {:.0f} µs a step, {}\nEngine: {}", report.steps,
                       describe_duration(report.seconds), step_seconds * 1e6,
                       describe_speed(progress.timestep / step_seconds, simulation.topology().units),
                       describe_engine(report.choice)));
    }
    say_where("The results");
    return 0;
  }

  void say_where(std::string_view what) {
    console_.say(Console::Kind::result, fmt::format("{} are in {}; open {}", what, folder_.path().string(),
                                                    (folder_ / "report.html").string()));
  }

  static constexpr std::size_t most_sites_with_domain_picture = 1'000'000;

  const RunArguments& arguments_;
  Console& console_;
  ResultsFolder folder_;
  RunFile run_;
  std::map<std::string, std::string> record_;
  std::vector<std::string> notes_;
  std::optional<SteeringLog> steering_;
  std::shared_ptr<Safekeeper> keeper_;
  std::shared_ptr<LiveFeed> feed_;
  std::shared_ptr<ProgressLine> line_;
  std::vector<std::shared_ptr<AnalysisRecorder>> recorders_;
  std::optional<Simulation> simulation_;
};

}  // namespace

Outcome run_command(const RunArguments& arguments, Console& console) { return Runner(arguments, console).run(); }

}  // namespace cetane::app
