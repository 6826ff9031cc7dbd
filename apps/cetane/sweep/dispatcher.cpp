// Many mistakes show only once the system is built, and building takes as long as some thousand steps. A run makes no
// file before it has passed all its checks, so it is held at its first, and goes on from there when its turn comes.
#include "apps/cetane/sweep/dispatcher.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "apps/cetane/console/status_line.hpp"
#include "apps/cetane/running/progress_line.hpp"
#include "apps/cetane/sweep/children.hpp"
#include "cetane/engine_settings.hpp"
#include "cetane/errors.hpp"

namespace cetane::app {
namespace {

/// Beyond this, a run that has been checked is ended, and builds its system again.
constexpr double most_bytes_held = 1e9;

class Dispatcher {
 public:
  Dispatcher(const SweepPlan& plan, std::vector<SweepRun>& runs, std::optional<int> jobs) : plan_(plan), runs_(runs) {
    const auto left = static_cast<int>(runs.size() - ended());
    const int cores = available_cores();
    // Runs side by side never wait for each other, as threads do. So only spare cores become threads.
    jobs_ = std::clamp(jobs.value_or(cores / plan.threads.value_or(1)), 1, std::max(left, 1));
    threads_ = plan.threads.value_or(std::max(cores / static_cast<int>(jobs_), 1));
    if (left == 0) return;
    say(fmt::format("{} of {} runs to do, {} at a time, on {} thread{} each", left, runs.size(), jobs_, threads_,
                    threads_ == 1 ? "" : "s"));
  }

  int run() {
    check_points();
    for (std::size_t next = 0;;) {
      for (; next < runs_.size() && has_room(); ++next) {
        if (children_.holds(next)) children_.release(next);
        if (!children_.has(next) && !runs_[next].status) start(next, false);
      }
      if (children_.running().empty()) return children_.stop_signal();
      const auto event = wait(fmt::format("{} of {} runs have ended", ended(), runs_.size()));
      if (event && event->status) note_end(event->id, *event->status);
      if (event && !event->status && event->id < next) children_.release(event->id);
    }
  }

 private:
  using Time = std::chrono::steady_clock;

  std::size_t ended() const {
    return std::ranges::count_if(runs_, [](const SweepRun& run) { return run.status.has_value(); });
  }
  bool has_room() const { return children_.stop_signal() == 0 && children_.running().size() < jobs_; }
  static double seconds_since(Time::time_point then) {
    return std::chrono::duration<double>(Time::now() - then).count();
  }

  /// A closed standard error must not end the sweep.
  void say(const std::string& text) {
    line_.wipe();
    (void)std::fputs((text + "\n").c_str(), stderr);
  }

  void start(std::size_t id, bool held) {
    const SweepRun& run = runs_[id];
    require_same_run_file();
    std::vector<std::string> settings = plan_.points[run.point].settings;
    settings.insert(settings.end(), {fmt::format("seed={}", run.seed), fmt::format("engine.threads={}", threads_)});
    std::vector<std::string> arguments{"run", "--out=" + run.folder.string()};
    for (const std::string& setting : settings) arguments.push_back("--set=" + setting);
    if (run.has_checkpoint()) arguments.emplace_back("--resume");
    arguments.insert(arguments.end(), {"--", plan_.run_file});
    std::filesystem::create_directories(run.folder);
    children_.start(id, std::move(arguments), run.log(), held ? run.folder : "");
  }

  /// Each run reads the file for itself, perhaps hours after the first.
  void require_same_run_file() const {
    if (to_toml(read_document(plan_.run_file)) == plan_.text) return;
    throw InputError(plan_.run_file + ": it has changed during the sweep; put it back, and go on with --resume");
  }

  std::optional<Children::Event> wait(const std::string& progress) {
    if (seconds_since(shown_at_) >= line_.seconds_a_line()) {
      const std::vector<std::string> steps = runs_[children_.running().front()].logged("step ");
      line_.show(progress + (steps.empty() ? "" : "; one is at step " + steps.back()));
      shown_at_ = Time::now();
    }
    return children_.wait(line_.seconds_a_line());
  }

  void note_end(std::size_t id, int status) {
    if (status > 128 && children_.stop_signal() != 0) return;
    SweepRun& run = runs_[id];
    run.end(status);
    say(fmt::format("{} of {} after {}: {} {}", ended(), runs_.size(), describe_duration(seconds_since(began_at_)),
                    run.name, status == 0 ? "is done" : "failed: " + run.failure()));
  }

  /// The first seed stands for its point. Cores that the last checks leave idle build for the next seeds.
  void check_points() {
    std::set<std::size_t> unchecked;
    for (std::size_t point = 0; point < plan_.points.size(); ++point) unchecked.insert(point);
    for (const SweepRun& run : runs_) {
      if (run.has_begun()) unchecked.erase(run.point);
    }
    const std::size_t checks = unchecked.size();
    for (std::size_t next = 0; !unchecked.empty() && children_.stop_signal() == 0;) {
      for (; next < runs_.size() && has_room(); ++next) {
        const bool is_spare = next >= plan_.points.size() && mistakes_.empty() && !runs_[next].has_begun();
        if (unchecked.contains(next) || is_spare) start(next, true);
      }
      const auto event = wait(fmt::format("{} of {} points are checked", checks - unchecked.size(), checks));
      if (!event) continue;
      const bool is_check = unchecked.erase(event->id) > 0;
      if (is_check) take_messages(runs_[event->id], event->status == bad_input);
      if (event->status && event->status != bad_input) note_end(event->id, *event->status);
      if (!event->status && children_.bytes_held() > most_bytes_held) children_.kill(event->id);
    }
    raise_mistakes();
  }

  void take_messages(const SweepRun& run, bool is_refused) {
    for (const std::string& note : run.logged("note: ")) {
      if (notes_.insert(note).second) say("note: " + note);
    }
    if (!is_refused) return;
    for (std::string error : run.logged("error: ")) {
      for (const SweptKey& key : plan_.keys) {
        if (error.starts_with("--set " + key.key + ":")) error.replace(0, std::string_view("--set").size(), "--vary");
      }
      mistakes_[error].insert(run.point);
    }
  }

  void raise_mistakes() const {
    Problems problems;
    for (const auto& [error, points] : mistakes_) {
      const std::string first = plan_.describe(plan_.points[*points.begin()]);
      const std::string others = points.size() > 1 ? fmt::format(", and at {} more", points.size() - 1) : "";
      problems.add(points.size() == plan_.points.size() ? error : fmt::format("at {}{}: {}", first, others, error));
    }
    problems.raise();
  }

  const SweepPlan& plan_;
  std::vector<SweepRun>& runs_;
  std::size_t jobs_ = 1;
  int threads_ = 1;
  std::set<std::string> notes_;
  std::map<std::string, std::set<std::size_t>> mistakes_;  ///< with the points that have each
  StatusLine line_;
  Time::time_point began_at_ = Time::now(), shown_at_ = Time::now();
  Children children_;  ///< by their places in `runs_`
};

}  // namespace

int dispatch_runs(const SweepPlan& plan, std::vector<SweepRun>& runs, std::optional<int> jobs) {
  return Dispatcher(plan, runs, jobs).run();
}

}  // namespace cetane::app
