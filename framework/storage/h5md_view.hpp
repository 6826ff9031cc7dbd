// A trajectory of any format, as the HDF5 library shows it.
#pragma once

#include <memory>
#include <optional>

#include "framework/storage/growing_file.hpp"
#include "framework/storage/h5md_layout.hpp"
#include "framework/storage/hdf5.hpp"

namespace cetane::detail {

/// The library gives all handles on a file the one view that the first had, however the file has changed since. So
/// the readers of a file share this object, which renews the view. Use it within `h5::reading`.
class H5mdView {
 public:
  static std::shared_ptr<H5mdView> of(const std::filesystem::path& path);
  explicit H5mdView(std::filesystem::path path);
  H5mdView(const H5mdView&) = delete;
  H5mdView& operator=(const H5mdView&) = delete;
  ~H5mdView();

  /// The whole ones.
  std::size_t frames();
  System topology();
  TrajectoryHeader header();
  std::string version();
  /// Gives reals of `real_bytes` for so many `sites`, and no velocities if the file has none.
  FrameHeading read(std::size_t frame, std::size_t sites, std::size_t real_bytes, void* positions, void* velocities);

 private:
  struct Opened {
    explicit Opened(const std::filesystem::path& path);
    FrameHeading read(std::size_t frame, std::size_t real_bytes, void* to_positions, void* to_velocities) const;
    bool is_whole(std::size_t frame) const;

    h5::Handle file, steps, times, positions, velocities, edges, origins;
    int format = 0;
    std::size_t frames = SIZE_MAX, sites = 0;
  };
  struct Stamp {
    Address root;
    std::int64_t changed_second, changed_nanosecond;
    bool operator==(const Stamp&) const = default;
  };

  bool is_at(const std::filesystem::path& path) const;
  Stamp stamp() const;
  const Opened& current();

  std::filesystem::path path_;
  int descriptor_;
  std::optional<Opened> opened_;
  std::optional<Stamp> opened_at_;
};

}  // namespace cetane::detail
