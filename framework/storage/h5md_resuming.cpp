#include "framework/storage/h5md_resuming.hpp"

#include <fmt/format.h>

#include <fstream>

#include "cetane/errors.hpp"
#include "cetane/output_file.hpp"
#include "framework/storage/h5md_view.hpp"

namespace cetane::detail {
namespace {

[[noreturn]] void refuse_trajectory(const std::filesystem::path& path, const std::string& fault) {
  throw InputError(
      fmt::format("{}: {}; put it back, or go on without it by --set output.trajectory=0", path.string(), fault));
}

void require_same_velocities(const std::filesystem::path& path, bool stored, bool wanted) {
  if (stored == wanted) return;
  throw InputError(fmt::format("{}: its frames have {}velocities, and all must be alike; go on with --set {}={}",
                               path.string(), stored ? "" : "no ", "output.velocities", stored));
}

/// What a checkpoint of format 1 kept: every byte of the file but its bulk data, which was never written twice.
class Skeleton {
 public:
  /// The count of bulk extents and their ends, the last of which is the file's; then the bytes, four to a number.
  explicit Skeleton(const std::vector<double>& numbers) {
    const auto extents = static_cast<std::size_t>(numbers.at(0));
    for (std::size_t k = 0; k < extents; ++k)
      bulk_.push_back({static_cast<Address>(numbers.at(1 + 2 * k)), static_cast<Address>(numbers.at(2 + 2 * k))});
    for (std::size_t k = 1 + 2 * extents; k < numbers.size(); ++k)
      bytes_ += encoded(static_cast<std::uint32_t>(numbers[k]), 4);
  }

  Address bulk_end() const { return bulk_.size() > 1 ? bulk_[bulk_.size() - 2].end : 0; }

  /// Returns the count of frames.
  std::size_t write_into(const std::filesystem::path& path) const {
    std::error_code error;
    std::filesystem::resize_file(path, bulk_.at(bulk_.size() - 1).end, error);
    std::fstream file(path, std::ios::binary | std::ios::in | std::ios::out);
    std::string_view rest = bytes_;
    Address at = 0;
    for (const Extent extent : bulk_) {
      const std::string_view between = rest.substr(0, extent.begin - at);
      file.seekp(static_cast<std::streamoff>(at)).write(between.data(), std::ssize(between));
      rest.remove_prefix(between.size());
      at = extent.end;
    }
    if (error || !file.flush())
      throw OutputError(path.string() + ": cannot be written; check the disk's free space and the file's permissions");
    std::size_t frames = 0;
    h5::reading(path, [&] { frames = h5::shape_of(h5::open(h5::open_file(path, false), series_path::step)).at(0); });
    return frames;
  }

 private:
  struct Extent {
    Address begin, end;
  };
  std::vector<Extent> bulk_;
  std::string bytes_;
};

/// A crash may have left the file unreadable, but no write ever changed this: only format 1 has a root of the old
/// kind, which the superblock caches.
bool has_format_1(const std::filesystem::path& path) {
  return std::ifstream(path, std::ios::binary).seekg(superblock::root_cache_type).get() != 0;
}

/// Makes the frames that a checkpoint of format 1 knows readable, and counts them.
std::size_t mend_format_1(const std::filesystem::path& path, const Skeleton& skeleton) {
  if (has_format_1(path)) {
    if (std::error_code error; std::filesystem::file_size(path, error) < skeleton.bulk_end() || error)
      refuse_trajectory(path, "is shorter than it was at the checkpoint");
    return skeleton.write_into(path);
  }
  // A run has resumed from this checkpoint before, and has rewritten the file. The skeleton alone tells the count.
  const std::filesystem::path scratch = path.string() + ".part";
  write_file(scratch, "");
  const std::size_t frames = skeleton.write_into(scratch);
  std::error_code ignored;
  std::filesystem::remove(scratch, ignored);
  return frames;
}

/// Puts a file of the first `frames` frames in the place of the one at `path`.
std::unique_ptr<H5mdFile> rewritten(const std::filesystem::path& path, std::size_t frames,
                                    std::optional<std::uint64_t> last_sum, const TrajectoryOptions& options) {
  std::shared_ptr<H5mdView> view;
  System topology;
  TrajectoryHeader header;
  try {
    h5::reading(path, [&] {
      view = H5mdView::of(path);
      topology = view->topology();
      header = view->header();
      if (view->frames() < frames) throw h5::Failure("too few frames");
    });
  } catch (const InputError&) {
    refuse_trajectory(path, "is damaged, or shorter than it was at the checkpoint");
  }
  require_same_velocities(path, header.options.velocities, options.velocities);
  header.options.compressed = options.compressed;
  if (header.options.model.empty()) header.options.model = options.model;

  auto file = std::make_unique<H5mdFile>(path, topology, header);
  StoredFrame frame;
  frame.positions.resize(topology.size() * 3 * header.real_bytes);
  frame.velocities.resize(options.velocities ? frame.positions.size() : 0);
  for (std::size_t k = 0; k < frames; ++k) {
    h5::reading(path, [&] {
      frame.heading =
          view->read(k, topology.size(), header.real_bytes, frame.positions.data(), frame.velocities.data());
    });
    file->append(frame);
  }
  if (last_sum && sum_of(frame) != *last_sum) refuse_trajectory(path, "is not the trajectory of this checkpoint");
  file->publish();
  return file;
}

}  // namespace

std::unique_ptr<H5mdFile> resume_trajectory(const std::filesystem::path& path, const std::vector<double>& saved,
                                            const TrajectoryOptions& options) {
  if (std::error_code ignored; !std::filesystem::exists(path, ignored)) refuse_trajectory(path, "is missing");
  const std::optional<TrajectoryMark> mark = TrajectoryMark::from(saved);
  if (!mark) return rewritten(path, mend_format_1(path, Skeleton(saved)), {}, options);
  if (H5mdFile::passes_through(path, *mark)) {
    auto file = std::make_unique<H5mdFile>(path, *mark);
    require_same_velocities(path, file->has_velocities(), options.velocities);
    if (file->positions().compressed == options.compressed) return file;
  }
  // The frames may still all be there, in a file that was edited, repacked or rewritten since.
  return rewritten(path, mark->frames, mark->frame_sum, options);
}

}  // namespace cetane::detail
