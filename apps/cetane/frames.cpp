#include "apps/cetane/frames.hpp"

#include <fmt/format.h>

#include "apps/cetane/run_file/run_file.hpp"
#include "cetane/checkpoint.hpp"
#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

/// A data file that Cetane or LAMMPS wrote names its units in its title.
Units units_of(const std::filesystem::path& path, const std::string& given) {
  LineReader reader(path);
  const std::string title = given.empty() ? std::string(reader.next().value_or("")) : "units = " + given;
  return title.find("units = lj") != std::string::npos      ? Units::lj()
         : title.find("units = metal") != std::string::npos ? Units::metal()
                                                            : Units::real();
}

}  // namespace

Frames::Frames(const FrameArguments& arguments) : path_(arguments.path) {
  if (std::error_code ignored; std::filesystem::is_directory(path_, ignored)) {
    path_ /= std::filesystem::exists(path_ / "trajectory.h5md", ignored) ? "trajectory.h5md" : "checkpoint.h5";
  }
  const std::string ending = lower_case(path_.extension().string());
  if (ending == ".h5md") {
    trajectory_ = std::make_unique<TrajectoryReader>(path_);
  } else if (ending == ".h5") {
    Checkpoint checkpoint = read_checkpoint(path_);
    const Progress& progress = checkpoint.progress;
    setup_.system = std::move(checkpoint.system);
    when_ = {progress.step, progress.stage_first_time +
                                static_cast<double>(progress.step - progress.stage_first_step) * progress.timestep};
  } else if (ending == ".toml") {
    setup_ = load_run_file(path_, arguments.settings).setup;
  } else {
    setup_ = read_system(
        path_,
        {.units = units_of(path_, arguments.units), .ignore_charges = arguments.ignore_charges, .needs_forces = false});
  }
  for (const std::string& note : setup_.notes) fmt::print(stderr, "note: {}\n", note);
}

TrajectoryFrame Frames::load(std::int64_t frame) {
  if (frame < -count() || frame >= count())
    throw InputError(
        fmt::format("{}: has {} frames, counted from 0, and so no frame {}", path_.string(), count(), frame));
  return trajectory_ ? trajectory_->read(frame < 0 ? count() + frame : frame) : when_;
}

}  // namespace cetane::app
