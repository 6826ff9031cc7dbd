// Trajectories in H5MD 1.1, which explain themselves: they hold the topology, the run file and Cetane's version.
#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "cetane/observer.hpp"

namespace cetane {

struct TrajectoryOptions {
  bool velocities = true;
  bool compressed = false;  ///< without loss
  std::string run_file{};
  std::string model{};  ///< any text that describes the forces
};

/// Writes a frame whenever it observes, on a thread of its own. The file appears with its first frame, and at every
/// moment holds whole frames only. Positions are unwrapped, and have the run's precision.
/// After a frame could not be written, every call throws, so that no checkpoint passes over the gap.
class TrajectoryWriter final : public Observer {
 public:
  explicit TrajectoryWriter(std::filesystem::path path, TrajectoryOptions options = {});
  TrajectoryWriter(const TrajectoryWriter&) = delete;
  TrajectoryWriter& operator=(const TrajectoryWriter&) = delete;
  ~TrajectoryWriter() override;

  void observe(Simulation& simulation) override;
  void finish(Simulation& simulation) override;
  std::vector<double> save() override;
  /// Cuts the file back to the frames that it had when it was saved, whatever a crash has done since. It is written
  /// anew if it has an older format, or other compression than the options ask for. Other `velocities` are refused.
  void restore(const std::vector<double>& saved) override;

 private:
  class Queue;
  std::unique_ptr<Queue> queue_;
};

struct TrajectoryFrame {
  std::int64_t step = 0;
  double time = 0;
};

/// Reads the frames that the file had when it was opened, also while it grows.
class TrajectoryReader {
 public:
  explicit TrajectoryReader(const std::filesystem::path& path);
  TrajectoryReader(const TrajectoryReader&) = delete;
  TrajectoryReader& operator=(const TrajectoryReader&) = delete;
  ~TrajectoryReader();

  std::size_t frames() const;
  bool has_velocities() const;
  /// Which a temperature must know: whether all were rigid at the first frame, and which types were, as in a
  /// ForceField.
  bool has_rigid_bonds() const;
  const std::vector<int>& rigid_bond_types() const;
  const std::vector<int>& rigid_angle_types() const;
  const std::string& run_file() const;
  const std::string& version() const;
  /// Empty in format 1.
  const std::string& model() const;

  /// Loads a frame into `system()`. Velocities are zero if the file has none.
  TrajectoryFrame read(std::size_t frame);
  const System& system() const;

 private:
  struct File;
  std::unique_ptr<File> file_;
};

}  // namespace cetane
