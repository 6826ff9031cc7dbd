// An H5MD file that is being written.
#pragma once

#include "framework/storage/growing_series.hpp"
#include "framework/storage/h5md_layout.hpp"

namespace cetane::detail {

/// A trajectory as it was after some frame: all that a checkpoint keeps of it.
struct TrajectoryMark {
  std::uint64_t frames = 0;
  Address head_end = 0;  ///< the bytes from the superblock to here never change
  Address catalogue = 0, root = 0, end = 0;
  std::uint64_t structure_sum = 0;  ///< of the head and the catalogue
  std::uint64_t frame_sum = 0;      ///< of the last frame, however it is stored

  std::vector<double> numbers() const;
  /// Nothing for what format 1 kept.
  static std::optional<TrajectoryMark> from(const std::vector<double>& numbers);
};

std::uint64_t sum_of(const StoredFrame& frame);

/// The HDF5 library rewrites its structures in place and in no set order, so a kill, a full disk or a reader can catch
/// them at odds. It therefore only lays out the empty file. A frame is then added by these steps, at a constant cost:
/// 1. its values, any new nodes of the indices and a copy of the catalogue are appended, which is all that needs space;
/// 2. entries are added to the indices, past the lengths that any reader knows;
/// 3. one write of eight bytes makes the copy the file's root.
class H5mdFile {
 public:
  /// Writes under another name until `publish`.
  H5mdFile(const std::filesystem::path& path, const System& topology, const TrajectoryHeader& header);
  /// Cuts back a file that `passes_through` the mark.
  H5mdFile(const std::filesystem::path& path, const TrajectoryMark& mark);
  static bool passes_through(const std::filesystem::path& path, const TrajectoryMark& mark);

  bool has_velocities() const { return series_.contains(series_path::velocity); }
  const SeriesForm& positions() const { return series_.at(series_path::position).form(); }

  /// After a failure the file is whole, but this object is of no more use.
  void append(const StoredFrame& frame);
  void publish();
  void trim() { file_.trim(); }
  /// Also waits for the disk.
  const TrajectoryMark& mark() const;

 private:
  /// Removes the file, unless it has been renamed.
  struct Draft {
    ~Draft();
    std::filesystem::path path;
  };

  void open_series();

  std::filesystem::path path_;
  Draft draft_;
  GrowingFile file_;
  FileCatalogue catalogue_;
  std::map<std::string, GrowingSeries> series_;
  TrajectoryMark mark_;
  std::uint64_t head_sum_ = 0;
};

}  // namespace cetane::detail
