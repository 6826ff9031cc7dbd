#include "apps/cetane/view/live_feed.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>

#include "apps/cetane/view/dials.hpp"
#include "apps/cetane/view/messages.hpp"
#include "apps/cetane/view/orders.hpp"
#include "apps/cetane/view/server.hpp"
#include "cetane/decompositions.hpp"
#include "cetane/errors.hpp"

namespace cetane::app {

class LiveFeed::Exchange {
 public:
  Exchange(Simulation& simulation, const RunFile& run, int port, Safekeeper& keeper, SteeringLog& log, Console& console)
      : run_(run),
        keeper_(keeper),
        log_(log),
        console_(console),
        units_(simulation.topology().units),
        scenery_(simulation.system(), simulation.force_field()),
        dials_(spring_dials(run.stages, units_)) {
    std::ranges::move(dials_for(run.stages, simulation.system(), simulation.force_field()), std::back_inserter(dials_));
    take_snapshot(simulation);
    server_.emplace(port,
                    Routes{[this] { return topology(); }, [this](const Routes::Query& query) { return frame(query); },
                           [this](const std::string& json) { queue(parse_order(json, units_)); }});
    console.say(Console::Kind::address, server_->invitation());
  }

  void observe(Simulation& simulation) {
    bool steps_once = false;
    do {
      std::unique_lock lock(mutex_);
      if (paused_ && !stepped_)
        changed_.wait_for(lock, std::chrono::milliseconds(100), [this] { return !orders_.empty(); });
      const std::deque<Order> orders = std::exchange(orders_, {});
      const bool is_due = wanted_ && Time::now() >= next_snapshot_ && !paused_;
      lock.unlock();
      for (const Order& order : orders) steps_once = obey(order, simulation) || steps_once;
      if (is_due || !orders.empty() || stepped_) take_snapshot(simulation);
      stepped_ = false;
    } while (paused_ && !steps_once && console_.stop_signal() == 0);
    stepped_ = steps_once;
    if (steps_once) simulation.look_again_soon();
  }

 private:
  using Time = std::chrono::steady_clock;
  struct Snapshot {
    System system;
    std::vector<int> owners;
    std::function<WallPoints(const System&)> walls;
    nlohmann::json status;
  };

  std::shared_ptr<const Snapshot> latest() {
    const std::lock_guard lock(mutex_);
    return snapshot_;
  }

  std::string topology() {
    nlohmann::json header = describe_experiment(dials_, run_.stages);
    header.update({{"title", run_.path.filename().string()}, {"live", true}});
    return topology_message(latest()->system, scenery_, header);
  }

  /// Waits a little for a snapshot newer than the one that the page has.
  std::string frame(const Routes::Query& query) {
    const std::string seen = query.contains("after") ? query.find("after")->second : "";
    std::unique_lock lock(mutex_);
    wanted_ = true;
    changed_.wait_for(lock, std::chrono::seconds(1), [&] { return std::to_string(serial_) != seen; });
    const std::shared_ptr<const Snapshot> snapshot = snapshot_;
    lock.unlock();
    return frame_message(snapshot->system, scenery_, snapshot->owners,
                         query.contains("walls") ? snapshot->walls(snapshot->system) : WallPoints(), snapshot->status);
  }

  void queue(const Order& order) {
    constexpr std::size_t most_waiting = 64;
    const std::lock_guard lock(mutex_);
    if (order.action == Order::Action::temperature && snapshot_->status.at("target").is_null())
      throw InputError("this stage has no thermostat to steer");
    if (orders_.size() >= most_waiting) throw InputError("too many orders are waiting");
    orders_.push_back(order);
    changed_.notify_all();
  }

  /// Returns whether one step is to be taken.
  bool obey(const Order& order, Simulation& simulation) {
    using Action = Order::Action;
    if (order.action == Action::pause || order.action == Action::resume || order.action == Action::step)
      paused_ = order.action != Action::resume;
    if (order.action == Action::temperature) log_.set_temperature(simulation, order.temperature);
    if (order.action == Action::checkpoint) {
      keeper_.write(simulation);
      checkpoint_step_ = simulation.step();
    }
    if (order.action == Action::engine) change_engine(order.engine, simulation);
    return order.action == Action::step;
  }

  /// What the order leaves out stays as it is running, and is not tuned again.
  static void change_engine(const EngineSettings& wanted, Simulation& simulation) {
    const EngineChoice now = simulation.report().choice;
    EngineSettings settings = simulation.options().engine;
    settings.domains = wanted.domains.value_or(now.domains);
    settings.balance = wanted.balance.value_or(now.balance);
    settings.sync = wanted.sync.value_or(now.sync);
    settings.search = now.search;
    const bool keeps_boundaries = settings.decomposition && settings.decomposition->domains == settings.domains &&
                                  settings.balance == Balance::none;
    for (const Decomposition& known : built_in_decompositions()) {
      if (known.name == now.decomposition && !keeps_boundaries) settings.decomposition = known;
    }
    if (wanted.decomposition) settings.decomposition = wanted.decomposition;
    simulation.set_engine(settings);
    // The sites move to their new domains now, so that a paused page shows them there.
    simulation.trim();
    simulation.virial();
  }

  nlohmann::json status_of(Simulation& simulation) {
    const EngineReport report = simulation.report();
    const Progress progress = simulation.progress(false);
    // Asking for all at once saves an evaluation.
    simulation.visit([](const Sites&) {}, Needs{.virial = true, .frozen_forces = !dials_.empty()}, each_site);
    const std::vector<double> readings = read_dials(dials_, simulation.system(), &simulation);
    const Thermo thermo = simulation.thermo();
    if (report.steps > before_.steps) {
      const auto steps = static_cast<double>(report.steps - before_.steps);
      step_seconds_ = (report.seconds - before_.seconds) / steps;
      loads_.clear();
      for (std::size_t k = 0; k < report.domains.size(); ++k) {
        loads_.push_back(
            (report.domains[k].time.total() - (k < before_.domains.size() ? before_.domains[k].time.total() : 0)) /
            steps);
      }
    }
    before_ = report;
    nlohmann::json target;
    if (const PlannedStage& planned = run_.stages[progress.stage]; const auto& heat = planned.exported.thermostat) {
      const double share = static_cast<double>(progress.step - progress.stage_first_step) /
                           static_cast<double>(std::max<std::int64_t>(planned.stage.steps, 1));
      target = progress.target_temperature.value_or(
          std::lerp(heat->temperature, heat->final_temperature.value_or(heat->temperature), share));
    }
    const EngineChoice& choice = report.choice;
    return {{"step", simulation.step()},
            {"lastStep", run_.total_steps()},
            {"time", simulation.time()},
            {"timestep", progress.timestep},
            {"paused", paused_},
            {"temperature", thermo.temperature},
            {"dials", readings},
            {"target", target},
            {"potential", thermo.energies.potential()},
            {"total", thermo.total()},
            {"stepSeconds", step_seconds_},
            {"loads", loads_},
            {"checkpoint", checkpoint_step_},
            {"engine",
             {{"decomposition", choice.decomposition},
              {"domains", choice.domains},
              {"balance", name_of(choice.balance)},
              {"sync", name_of(choice.sync)}}}};
  }

  /// They are left to the server's thread, unless the map may be called only on this one.
  std::function<WallPoints(const System&)> walls_of(Simulation& simulation) const {
    Partition partition = simulation.partition();
    if (partition.coords_to_domains)
      return [points = wall_points(partition, simulation.system(), scenery_)](const System&) { return points; };
    return [this, map = std::move(partition)](const System& system) { return wall_points(map, system, scenery_); };
  }

  void take_snapshot(Simulation& simulation) {
    const Time::time_point start = Time::now();
    nlohmann::json status = status_of(simulation);
    auto snapshot = std::make_shared<Snapshot>(
        Snapshot{simulation.system(), simulation.owners(), walls_of(simulation), std::move(status)});
    const std::lock_guard lock(mutex_);
    snapshot->status["serial"] = ++serial_;
    snapshot_ = std::move(snapshot);
    wanted_ = false;
    // A large system gets fewer frames, so that copying never takes over a twentieth of the time.
    next_snapshot_ = start + std::max<Time::duration>(std::chrono::milliseconds(75), 20 * (Time::now() - start));
    changed_.notify_all();
  }

  const RunFile& run_;
  Safekeeper& keeper_;
  SteeringLog& log_;
  Console& console_;
  const Units units_;
  const Scenery scenery_;
  std::vector<Dial> dials_;

  // The run's own.
  bool paused_ = false, stepped_ = false;
  EngineReport before_;
  double step_seconds_ = 0;
  std::vector<double> loads_;
  std::int64_t checkpoint_step_ = -1;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::shared_ptr<const Snapshot> snapshot_;
  std::int64_t serial_ = 0;
  bool wanted_ = false;
  Time::time_point next_snapshot_;
  std::deque<Order> orders_;

  std::optional<Server> server_;  ///< last, so that it stops before the rest goes
};

LiveFeed::LiveFeed(Simulation& simulation, const RunFile& run, int port, Safekeeper& keeper, SteeringLog& log,
                   Console& console)
    : exchange_(std::make_unique<Exchange>(simulation, run, port, keeper, log, console)) {}
LiveFeed::~LiveFeed() = default;
void LiveFeed::observe(Simulation& simulation) { exchange_->observe(simulation); }

}  // namespace cetane::app
