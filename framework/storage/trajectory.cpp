#include "cetane/trajectory.hpp"

#include <fmt/format.h>

#include <future>
#include <optional>

#include "cetane/errors.hpp"
#include "cetane/simulation.hpp"
#include "framework/storage/h5md_file.hpp"

namespace cetane {

/// One frame is written while the steps to the next are taken. If the disk is slower than that, the run waits.
class TrajectoryWriter::Queue {
 public:
  Queue(std::filesystem::path its_path, TrajectoryOptions its_options)
      : path(std::move(its_path)), options(std::move(its_options)) {}

  /// Throws what the last write threw.
  void drain() {
    if (writing.valid()) writing.get();
  }

  template <class Real>
  void fill(Simulation& simulation) {
    const std::size_t bytes = simulation.topology().size() * 3 * sizeof(Real);
    frame.positions.resize(bytes);
    frame.velocities.resize(file->has_velocities() ? bytes : 0);
    auto* const positions = reinterpret_cast<Real*>(frame.positions.data());
    auto* const velocities = file->has_velocities() ? reinterpret_cast<Real*>(frame.velocities.data()) : nullptr;
    simulation.visit([=](const Sites& sites) {
      for (std::size_t i = 0; i < sites.size; ++i) {
        for (int axis = 0; axis < 3; ++axis) {
          positions[std::size_t{3} * sites.index(i) + axis] = static_cast<Real>(sites.positions[axis][i]);
          if (velocities != nullptr)
            velocities[std::size_t{3} * sites.index(i) + axis] = static_cast<Real>(sites.velocities[axis][i] + 0.0);
        }
      }
    });
  }

  std::filesystem::path path;
  TrajectoryOptions options;
  std::optional<detail::H5mdFile> file;
  detail::StoredFrame frame;
  std::future<void> writing;  ///< last, so that it is waited for before the rest goes
};

TrajectoryWriter::TrajectoryWriter(std::filesystem::path path, TrajectoryOptions options)
    : queue_(std::make_unique<Queue>(std::move(path), std::move(options))) {}
TrajectoryWriter::~TrajectoryWriter() = default;

void TrajectoryWriter::observe(Simulation& simulation) {
  Queue& queue = *queue_;
  const bool full = simulation.options().precision == Precision::full;
  queue.drain();
  if (!queue.file) queue.file.emplace(queue.path, simulation, queue.options);
  queue.frame.when = {simulation.step(), simulation.time()};
  queue.frame.box = simulation.box();
  full ? queue.fill<double>(simulation) : queue.fill<float>(simulation);
  queue.writing = std::async(std::launch::async, [&queue] { queue.file->append(queue.frame); });
}

void TrajectoryWriter::finish(Simulation& /*simulation*/) { queue_->drain(); }

std::vector<double> TrajectoryWriter::save() {
  queue_->drain();
  return queue_->file ? queue_->file->skeleton() : std::vector<double>();
}

void TrajectoryWriter::restore(const std::vector<double>& saved) { queue_->file.emplace(queue_->path, saved); }

struct TrajectoryReader::File {
  std::filesystem::path path;
  detail::h5::Handle file, steps, times, positions, velocities, edges, origins;
  std::size_t frames = 0;
  bool has_rigid_bonds = false;
  System system;
  std::string run_file, version;
};

TrajectoryReader::TrajectoryReader(const std::filesystem::path& path) : file_(std::make_unique<File>()) {
  namespace h5 = detail::h5;
  File& file = *file_;
  file.path = path;
  h5::reading(path, [&] {
    file.file = h5::open_file(path, false);
    h5::require_format(file.file, "parameters", "trajectory");
    file.system = h5::read_topology(h5::open(file.file, "parameters"));
    file.run_file = h5::read_text(file.file, "parameters/run_file");
    file.version = h5::read_text(file.file, "parameters/version");
    file.has_rigid_bonds = h5::read_rows<std::int32_t>(file.file, "parameters/rigid_bonds") == std::vector{1};
    file.frames = SIZE_MAX;
    // A file that is growing, or whose writer was killed, may have a frame in some series and not yet in others.
    const auto open_series = [&](const std::string& name, const h5::Shape& frame_shape) {
      h5::Handle series = h5::open(file.file, name);
      const h5::Shape shape = h5::shape_of(series);
      if (shape.empty() || h5::Shape(shape.begin() + 1, shape.end()) != frame_shape)
        throw h5::Failure(name + " has the wrong shape");
      file.frames = std::min<std::size_t>(file.frames, shape[0]);
      return series;
    };
    file.steps = open_series("particles/trajectory/position/step", {});
    file.times = open_series("particles/trajectory/position/time", {});
    file.positions = open_series("particles/trajectory/position/value", {file.system.size(), 3});
    if (h5::exists(file.file, "particles/trajectory/velocity"))
      file.velocities = open_series("particles/trajectory/velocity/value", {file.system.size(), 3});
    file.edges = open_series("particles/trajectory/box/edges/value", {3, 3});
    file.origins = open_series("parameters/box_origin", {3});
  });
  file.system.positions.resize(file.system.size());
  file.system.velocities.resize(file.system.size());
  validate(file.system);
}

TrajectoryReader::~TrajectoryReader() = default;
std::size_t TrajectoryReader::frames() const { return file_->frames; }
bool TrajectoryReader::has_velocities() const { return file_->velocities >= 0; }
bool TrajectoryReader::has_rigid_bonds() const { return file_->has_rigid_bonds; }
const std::string& TrajectoryReader::run_file() const { return file_->run_file; }
const std::string& TrajectoryReader::version() const { return file_->version; }
const System& TrajectoryReader::system() const { return file_->system; }

TrajectoryFrame TrajectoryReader::read(std::size_t frame) {
  namespace h5 = detail::h5;
  File& file = *file_;
  if (frame >= file.frames)
    throw InputError(
        fmt::format("{}: has {} frames, counted from 0, and so no frame {}", file.path.string(), file.frames, frame));
  TrajectoryFrame when;
  h5::reading(file.path, [&] {
    Box& box = file.system.box;
    std::array<Vec3, 3> edges;
    h5::read_frame(file.steps, frame, H5T_NATIVE_INT64, &when.step);
    h5::read_frame(file.times, frame, H5T_NATIVE_DOUBLE, &when.time);
    h5::read_frame(file.positions, frame, H5T_NATIVE_DOUBLE, file.system.positions.data());
    if (has_velocities()) h5::read_frame(file.velocities, frame, H5T_NATIVE_DOUBLE, file.system.velocities.data());
    h5::read_frame(file.edges, frame, H5T_NATIVE_DOUBLE, edges.data());
    h5::read_frame(file.origins, frame, H5T_NATIVE_DOUBLE, &box.lo);
    box.hi = box.lo + edges[0] + edges[1] + edges[2];
    const bool is_sound = is_finite(box.hi) && std::min({edges[0].x, edges[1].y, edges[2].z}) > 0 &&
                          std::ranges::all_of(file.system.positions, is_finite);
    if (!is_sound) throw h5::Failure(fmt::format("frame {} is damaged", frame));
  });
  return when;
}

}  // namespace cetane
