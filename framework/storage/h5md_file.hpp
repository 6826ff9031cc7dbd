// An H5MD file that is being written, and how to put it back as it was.
#pragma once

#include <array>

#include "cetane/trajectory.hpp"
#include "framework/storage/hdf5.hpp"

namespace cetane::detail {

/// A frame, ready to be written. Positions and velocities are floats or doubles.
struct StoredFrame {
  TrajectoryFrame when;
  Box box;
  std::vector<std::byte> positions, velocities;
};

/// HDF5 rewrites its indices in place, so a crash can damage frames that were safe long before. But it never touches
/// the bulk data again. The rest is small: `skeleton` copies it, and the second constructor writes it back.
class H5mdFile {
 public:
  H5mdFile(std::filesystem::path path, const Simulation& simulation, const TrajectoryOptions& options);
  H5mdFile(std::filesystem::path path, const std::vector<double>& skeleton);

  bool has_velocities() const { return velocities_ >= 0; }
  void append(const StoredFrame& frame);
  /// Also waits for the disk.
  std::vector<double> skeleton() const;

 private:
  struct Extent {
    std::uint64_t begin, end;
  };

  void open_series();
  void note_bulk(hid_t series);

  std::filesystem::path path_;
  h5::Handle file_, steps_, times_, edges_, origins_, positions_, velocities_;
  std::vector<Extent> bulk_;
};

}  // namespace cetane::detail
