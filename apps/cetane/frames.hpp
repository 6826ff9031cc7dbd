// The configurations in any file that holds some.
#pragma once

#include <memory>

#include "apps/cetane/commands.hpp"
#include "cetane/data_file.hpp"
#include "cetane/stored_model.hpp"
#include "cetane/trajectory.hpp"

namespace cetane::app {

/// A trajectory, a checkpoint, a run file, a data, XYZ or .gro file, or a folder of results.
class Frames {
 public:
  explicit Frames(const FrameArguments& arguments, Console& console = terminal());

  std::int64_t count() const { return trajectory_ ? static_cast<std::int64_t>(trajectory_->frames()) : 1; }
  /// A negative number counts from the end.
  TrajectoryFrame load(std::int64_t frame);
  const System& system() const { return trajectory_ ? trajectory_->system() : setup_.system; }
  /// As from the loaded frame on. Empty unless the file has them.
  ForceField forces() const { return restarted_at(when_.time, setup_.forces); }
  /// As from time 0.
  const ForceField& stored_forces() const { return setup_.forces; }
  const std::filesystem::path& path() const { return path_; }
  const TrajectoryReader* trajectory() const { return trajectory_.get(); }

 private:
  void take_forces(const std::string& model_text);

  std::filesystem::path path_;
  std::unique_ptr<TrajectoryReader> trajectory_;
  Setup setup_;
  TrajectoryFrame when_;
};

}  // namespace cetane::app
