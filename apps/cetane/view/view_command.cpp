// Plays a finished or growing trajectory in the page.
#include <fmt/format.h>

#include <mutex>
#include <thread>

#include "apps/cetane/frames.hpp"
#include "apps/cetane/run_file/sections.hpp"
#include "apps/cetane/trajectory_forces.hpp"
#include "apps/cetane/view/dials.hpp"
#include "apps/cetane/view/messages.hpp"
#include "apps/cetane/view/server.hpp"
#include "cetane/constraints.hpp"
#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

double freedoms_in(const Frames& frames) {
  ForceField held = frames.stored_forces();
  if (const TrajectoryReader* const trajectory = frames.trajectory()) {
    held.rigid_bonds = trajectory->has_rigid_bonds();
    held.rigid_bond_types = trajectory->rigid_bond_types();
    held.rigid_angle_types = trajectory->rigid_angle_types();
  }
  double freedoms = 0;
  const System& system = frames.system();
  for (SiteIndex site = 0; site < system.size(); ++site) freedoms += system.is_frozen(site) ? 0 : system.box.dimensions;
  for (const auto& [sites, length] : rigid_links(system, held))
    freedoms -= system.is_frozen(sites[0]) && system.is_frozen(sites[1]) ? 0 : 1;
  return freedoms;
}

struct StoredStages {
  std::vector<PlannedStage> stages;
  bool change_forces = false;
};

/// Those of a trajectory's own run file. Their forces are left out, since those may name files that are gone.
StoredStages stages_in(const Frames& frames) {
  if (frames.trajectory() == nullptr) return {};
  try {
    const Value document = parse_document(frames.trajectory()->run_file(), "the trajectory's run file");
    StoredStages stored{{}, some_stage_has(document, "forces") || some_stage_has(document, "pair_strength")};
    Problems problems;
    const Setup setup{frames.system(), frames.stored_forces()};
    stored.stages = stages_without_forces(document, setup, problems);
    problems.raise();
    return stored;
  } catch (const InputError& error) {
    fmt::print(stderr, "note: the plots know nothing of the run's stages: {}\n", error.what());
    return {};
  }
}

/// Forces are computed anew for each frame, which takes all that the run had.
std::vector<Dial> dials_in(const Frames& frames, const StoredStages& stored) {
  std::vector<Dial> dials = dials_for(stored.stages, frames.system(), frames.stored_forces());
  if (dials.empty()) return dials;
  const std::string_view lack = !holds_forces(frames)                    ? "holds no forces"
                                : stored.change_forces                   ? "is of a run whose stages change the forces"
                                : !frames.trajectory()->has_velocities() ? "holds no velocities"
                                                                         : "";
  if (!lack.empty() && std::erase_if(dials, [](const Dial& dial) { return dial.needs_forces(); }) > 0)
    fmt::print(stderr, "note: friction, load and stress are not plotted, since the trajectory {}\n", lack);
  return dials;
}

class Player {
 public:
  explicit Player(const FrameArguments& arguments) : arguments_(arguments), frames_(arguments) {
    frames_->load(0);
    scenery_.emplace(frames_->system(), frames_->forces());
    const StoredStages stored = stages_in(*frames_);
    dials_ = dials_in(*frames_, stored);
    nlohmann::json header = describe_experiment(dials_, stored.stages);
    header.update({{"title", arguments.path}, {"live", false}});
    topology = topology_message(frames_->system(), *scenery_, header);
    sites_ = frames_->system().size();
    freedoms_ = freedoms_in(*frames_);
  }

  std::string frame(const Routes::Query& query) {
    const auto index = parse_integer(query.contains("index") ? query.find("index")->second : "0");
    if (!index || *index < 0) throw InputError("a frame's index is a whole number from 0");
    const std::lock_guard lock(mutex_);
    // An open file does not show the frames that were added since. It must be closed before it is opened again.
    if (!frames_ || (frames_->trajectory() != nullptr && *index + 1 >= frames_->count())) {
      frames_.reset();
      frames_.emplace(arguments_);
    }
    if (frames_->system().size() != sites_)
      throw InputError("the trajectory has been replaced by another; start the viewer again");
    const std::int64_t shown_frame = std::min(*index, frames_->count() - 1);
    const TrajectoryFrame when = frames_->load(shown_frame);
    const System& system = frames_->system();
    double twice_kinetic = 0;
    for (SiteIndex site = 0; site < system.size(); ++site) {
      if (system.is_frozen(site)) continue;
      twice_kinetic += system.units.kinetic_to_energy * system.type_of(site).mass * norm2(system.velocities[site]);
    }
    std::optional<Simulation> simulation;
    if (std::ranges::any_of(dials_, [](const Dial& dial) { return dial.needs_forces(); })) {
      // One thread leaves the others to a run that is still going.
      SimulationOptions options;
      options.engine.threads = 1;
      simulation.emplace(system, frames_->forces(), options);
    }
    return frame_message(system, *scenery_, {}, {},
                         {{"index", shown_frame},
                          {"frames", frames_->count()},
                          {"step", when.step},
                          {"time", when.time},
                          {"dials", read_dials(dials_, system, simulation ? &*simulation : nullptr)},
                          {"temperature", twice_kinetic / std::max(freedoms_, 1.0) / system.units.boltzmann}});
  }

  std::string topology;

 private:
  const FrameArguments& arguments_;
  double freedoms_ = 0;
  std::mutex mutex_;
  std::optional<Frames> frames_;
  std::optional<Scenery> scenery_;
  std::vector<Dial> dials_;
  std::size_t sites_ = 0;
};

}  // namespace

int view_command(const FrameArguments& arguments, int port) {
  Player player(arguments);
  terminal().catch_stop_signals();
  const Server server(port,
                      {[&] { return player.topology; }, [&](const Routes::Query& query) { return player.frame(query); },
                       [](const std::string&) { throw InputError("a trajectory cannot be steered"); }});
  terminal().say(Console::Kind::address, server.invitation());
  while (terminal().stop_signal() == 0) std::this_thread::sleep_for(std::chrono::milliseconds(100));
  return 0;
}

}  // namespace cetane::app
