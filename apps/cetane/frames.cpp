#include "apps/cetane/frames.hpp"

#include <fmt/format.h>

#include "apps/cetane/run_file/run_file.hpp"
#include "cetane/checkpoint.hpp"
#include "cetane/errors.hpp"
#include "cetane/stored_model.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

/// A data file that Cetane or LAMMPS wrote names its units in its title.
Units units_of(const std::filesystem::path& path, const std::string& given) {
  LineReader reader(path);
  const std::string title = given.empty() ? plain_punctuation(reader.next().value_or("")) : "units = " + given;
  return title.find("units = lj") != std::string::npos      ? Units::lj()
         : title.find("units = metal") != std::string::npos ? Units::metal()
                                                            : Units::real();
}

}  // namespace

Frames::Frames(const FrameArguments& arguments, Console& console) : path_(arguments.path) {
  if (std::error_code ignored; std::filesystem::is_directory(path_, ignored)) {
    path_ /= std::filesystem::exists(path_ / "trajectory.h5md", ignored) ? "trajectory.h5md" : "checkpoint.h5";
  }
  const std::string ending = lower_case(path_.extension().string());
  if (ending == ".h5md") {
    trajectory_ = std::make_unique<TrajectoryReader>(path_);
    take_forces(trajectory_->model());
  } else if (ending == ".h5") {
    Checkpoint checkpoint = read_checkpoint(path_);
    const Progress& progress = checkpoint.progress;
    setup_.system = std::move(checkpoint.system);
    take_forces(checkpoint.notes["model"]);
    when_ = {progress.step, progress.stage_first_time +
                                static_cast<double>(progress.step - progress.stage_first_step) * progress.timestep};
  } else if (ending == ".toml") {
    RunFile run = load_run_file(path_, arguments.settings);
    // The builder relaxes with springs, and what is rigid gets its shape only as a run starts.
    if (run.document.find("build") != nullptr && run.setup.forces.has_constraints())
      run.setup.system = System(start_simulation(run).system());
    setup_ = std::move(run.setup);
  } else {
    const std::optional<StoredModel> model = StoredModel::in(path_);
    ReadOptions options = model ? model->options() : ReadOptions{.units = units_of(path_, arguments.units)};
    options.ignore_charges = arguments.ignore_charges;
    options.needs_forces = false;
    setup_ = read_system(path_, options);
    if (model) {
      model->complete(setup_);
      setup_.forces.external = model->external_forces(setup_.system, setup_.notes);
    }
  }
  if (!arguments.settings.empty() && ending != ".toml")
    throw InputError(path_.string() + ": --set changes a run file, and this is none; leave it out");
  if (arguments.ignore_charges && (ending == ".toml" || ending == ".h5" || ending == ".h5md"))
    setup_.notes.emplace_back("--ignore-charges does nothing for this kind of file");
  if (!arguments.units.empty() && arguments.units != system().units.name)
    throw InputError(fmt::format("{}: is in {} units; leave --units out", path_.string(), system().units.name));
  for (const std::string& note : setup_.notes) console.note(note);
}

void Frames::take_forces(const std::string& model_text) {
  if (model_text.empty()) return;
  const StoredModel model(model_text);
  setup_.forces = model.options().forces;
  setup_.forces.external = model.external_forces(system(), setup_.notes);
}

TrajectoryFrame Frames::load(std::int64_t frame) {
  if (frame < -count() || frame >= count())
    throw InputError(
        fmt::format("{}: has {} frames, counted from 0, and so no frame {}", path_.string(), count(), frame));
  if (trajectory_) when_ = trajectory_->read(frame < 0 ? count() + frame : frame);
  return when_;
}

}  // namespace cetane::app
