// Averages over a run or a trajectory, with errors from blocks. A new analysis is two functions.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include "cetane/observer.hpp"
#include "cetane/table.hpp"

namespace cetane {

struct Frame {
  const System& system;
  double time = 0;
  /// Null when a trajectory is analysed without its forces.
  Simulation* simulation = nullptr;
};

class Analysis {
 public:
  virtual ~Analysis() = default;

  /// What one frame adds to the running sums: the same count of numbers every time. `memory` lasts from frame to frame.
  virtual std::vector<double> sample(const Frame& frame, std::vector<double>& memory) const = 0;
  /// The results, from the means of those numbers over some frames. The rows must not depend on their values.
  /// A column that is to get errors has its `errors` filled with anything, one for each value.
  virtual Table results(const std::vector<double>& means) const = 0;
  /// What it reads from the frame's simulation, if it needs one.
  virtual std::optional<Needs> needs() const { return {}; }
};

/// Runs an analysis on the frames that it is shown. It keeps 8 to 16 blocks of frames, merging them as the run grows,
/// and finds errors by leaving out one block at a time.
class Averager final : public Observer {
 public:
  /// Ignores steps before `first_step`. With a path, `finish` writes the results there as CSV.
  explicit Averager(std::shared_ptr<const Analysis> analysis, std::int64_t first_step = 0,
                    std::filesystem::path csv = {});

  void add(const Frame& frame);
  std::size_t frames() const { return frames_; }
  /// No column has rows until there is a frame.
  Table results() const;

  void observe(Simulation& simulation) override;
  Needs needs() const override { return analysis_->needs().value_or(Needs{}); }
  void finish(Simulation& simulation) override;
  std::vector<double> save() override;
  void restore(const std::vector<double>& saved) override;

 private:
  std::vector<double> means_without(std::size_t left_out) const;

  std::shared_ptr<const Analysis> analysis_;
  std::int64_t first_step_;
  std::filesystem::path csv_;
  std::size_t frames_ = 0, frames_a_block_ = 1;
  std::vector<std::vector<double>> blocks_;
  std::vector<double> memory_;
};

}  // namespace cetane
