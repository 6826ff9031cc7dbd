#include "framework/storage/h5md_view.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace cetane::detail {

H5mdView::Opened::Opened(const std::filesystem::path& path)
    : file(h5::open_file(path, false)), format(h5::require_format(file, "parameters", "trajectory")) {
  sites = h5::stored_count(h5::open(file, "parameters/topology/site_id_molecule_type")) / 3;
  const auto open_series = [&](const std::string& name, const h5::Shape& frame_shape) {
    h5::Handle series = h5::open(file, name);
    const h5::Shape shape = h5::shape_of(series);
    if (shape.empty() || h5::Shape(shape.begin() + 1, shape.end()) != frame_shape)
      throw h5::Failure(name + " has the wrong shape");
    frames = std::min<std::size_t>(frames, shape[0]);
    return series;
  };
  steps = open_series(series_path::step, {});
  times = open_series(series_path::time, {});
  positions = open_series(series_path::position, {sites, 3});
  if (h5::exists(file, "particles/trajectory/velocity")) velocities = open_series(series_path::velocity, {sites, 3});
  edges = open_series(series_path::edges, {3, 3});
  origins = open_series(series_path::origin, {3});
  // Format 1 counted a frame before it was written, so a kill or a full disk may have left the last one in part.
  if (format == 1 && frames > 0 && !is_whole(frames - 1)) --frames;
}

bool H5mdView::Opened::is_whole(std::size_t frame) const {
  std::vector<float> values(3 * sites);
  try {
    read(frame, sizeof(float), values.data(), values.data());
    return true;
  } catch (const h5::Failure&) {
    return false;
  }
}

FrameHeading H5mdView::Opened::read(std::size_t frame, std::size_t real_bytes, void* to_positions,
                                    void* to_velocities) const {
  FrameHeading heading;
  h5::read_frame(steps, frame, H5T_NATIVE_INT64, &heading.when.step);
  h5::read_frame(times, frame, H5T_NATIVE_DOUBLE, &heading.when.time);
  h5::read_frame(edges, frame, H5T_NATIVE_DOUBLE, heading.edges.data());
  h5::read_frame(origins, frame, H5T_NATIVE_DOUBLE, &heading.origin);
  h5::read_frame(positions, frame, h5::real_of(real_bytes), to_positions);
  if (velocities >= 0) h5::read_frame(velocities, frame, h5::real_of(real_bytes), to_velocities);
  const auto& [x, y, z] = heading.edges;
  if (!is_finite(heading.origin + x + y + z) || std::min({x.x, y.y, z.z}) <= 0)
    throw h5::Failure(fmt::format("frame {} is damaged", frame));
  return heading;
}

std::shared_ptr<H5mdView> H5mdView::of(const std::filesystem::path& path) {
  static std::vector<std::weak_ptr<H5mdView>> views;
  std::erase_if(views, [](const auto& view) { return view.expired(); });
  for (const auto& known : views) {
    if (auto view = known.lock(); view && view->is_at(path)) {
      view->path_ = path;
      view->opened_at_.reset();
      return view;
    }
  }
  auto view = std::make_shared<H5mdView>(path);
  views.push_back(view);
  return view;
}

H5mdView::H5mdView(std::filesystem::path path)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (descriptor_ < 0) throw h5::Failure(std::strerror(errno));
}

H5mdView::~H5mdView() { close(descriptor_); }

bool H5mdView::is_at(const std::filesystem::path& path) const {
  struct stat own {};
  struct stat other {};
  return fstat(descriptor_, &own) == 0 && stat(path.c_str(), &other) == 0 && own.st_dev == other.st_dev &&
         own.st_ino == other.st_ino;
}

H5mdView::Stamp H5mdView::stamp() const {
  struct stat status {};
  std::string root(sizeof(Address), '\0');
  if (fstat(descriptor_, &status) != 0 || pread(descriptor_, root.data(), root.size(), superblock::root) < 0)
    throw h5::Failure(std::strerror(errno));
  return {decoded(root, 0, root.size()), status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
}

const H5mdView::Opened& H5mdView::current() {
  const Stamp now = stamp();
  // A file that has lost its name cannot be opened again, but the view that we have of it holds.
  if (opened_ && (opened_at_ == now || !is_at(path_))) return *opened_;
  if (!is_at(path_)) throw h5::Failure("it was moved or replaced while it was read");
  opened_.emplace(path_);
  opened_at_ = now;
  return *opened_;
}

std::size_t H5mdView::frames() { return current().frames; }
System H5mdView::topology() { return h5::read_topology(h5::open(current().file, "parameters")); }
std::string H5mdView::version() { return h5::read_text(current().file, "parameters/version"); }

TrajectoryHeader H5mdView::header() {
  const Opened& opened = current();
  const auto read_types = [&](const std::string& name) {
    if (!h5::exists(opened.file, name)) return std::vector<int>();
    std::vector<int> types = h5::read_rows<std::int32_t>(opened.file, name);
    for (int& type : types) {
      if (type < 1) throw h5::Failure(name + " is damaged");
      --type;
    }
    return types;
  };
  return {{opened.velocities >= 0, H5Pget_nfilters(h5::Handle(H5Dget_create_plist(opened.positions))) > 0,
           h5::read_text(opened.file, "parameters/run_file"),
           opened.format == 1 ? "" : h5::read_text(opened.file, "parameters/model")},
          H5Tget_size(h5::Handle(H5Dget_type(opened.positions))) == sizeof(float) ? sizeof(float) : sizeof(double),
          h5::read_rows<std::int32_t>(opened.file, "parameters/rigid_bonds") == std::vector{1},
          read_types("parameters/rigid_bond_types"),
          read_types("parameters/rigid_angle_types")};
}

FrameHeading H5mdView::read(std::size_t frame, std::size_t sites, std::size_t real_bytes, void* positions,
                            void* velocities) {
  try {
    const Opened& opened = current();
    const Address root = stamp().root;
    if (opened.sites != sites) throw h5::Failure("it was replaced while it was read");
    if (frame < opened.frames) {
      const FrameHeading heading = opened.read(frame, real_bytes, positions, velocities);
      // Roots only move on, unless the file is cut; and the library reads zeros past the end of a file.
      if (stamp().root >= std::max(root, opened_at_ ? opened_at_->root : 0)) return heading;
    }
    throw h5::Failure(fmt::format("it has lost frame {}, as when a run resumes from before it; open it again", frame));
  } catch (const h5::Failure&) {
    opened_at_.reset();
    throw;
  }
}

}  // namespace cetane::detail
