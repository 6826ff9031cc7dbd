#include "cetane/trajectory.hpp"

#include <fmt/format.h>

#include <future>
#include <optional>
#include <thread>

#include "cetane/errors.hpp"
#include "cetane/simulation.hpp"
#include "framework/storage/h5md_file.hpp"

namespace cetane {
namespace {

/// A reader can catch a writer in the middle of a frame, when the file's structure is briefly at odds with itself.
void retry_while_written(const std::filesystem::path& path, const std::function<void(bool again)>& attempt) {
  using namespace std::chrono_literals;
  constexpr int most_attempts = 100;
  for (int count = 1;; ++count) {
    try {
      return attempt(count > 1);
    } catch (const InputError&) {
      std::error_code missing;
      const auto written = std::filesystem::last_write_time(path, missing);
      if (missing || count == most_attempts || decltype(written)::clock::now() - written > 1s) throw;
      std::this_thread::sleep_for(3ms);
    }
  }
}

}  // namespace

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
  void open();
  TrajectoryFrame read(std::size_t frame);

  std::filesystem::path path;
  detail::h5::Handle file, steps, times, positions, velocities, edges, origins;
  std::size_t frames = 0;
  bool has_rigid_bonds = false;
  System system;
  std::string run_file, version;
};

void TrajectoryReader::File::open() {
  namespace h5 = detail::h5;
  h5::reading(path, [&] {
    // HDF5 would share its stale view of the file with a new handle.
    for (h5::Handle* handle : {&steps, &times, &positions, &velocities, &edges, &origins, &file}) *handle = {};
    file = h5::open_file(path, false);
    h5::require_format(file, "parameters", "trajectory");
    system = h5::read_topology(h5::open(file, "parameters"));
    run_file = h5::read_text(file, "parameters/run_file");
    version = h5::read_text(file, "parameters/version");
    has_rigid_bonds = h5::read_rows<std::int32_t>(file, "parameters/rigid_bonds") == std::vector{1};
    frames = SIZE_MAX;
    // A file that is growing, or whose writer was killed, may have a frame in some series and not yet in others.
    const auto open_series = [&](const std::string& name, const h5::Shape& frame_shape) {
      h5::Handle series = h5::open(file, name);
      const h5::Shape shape = h5::shape_of(series);
      if (shape.empty() || h5::Shape(shape.begin() + 1, shape.end()) != frame_shape)
        throw h5::Failure(name + " has the wrong shape");
      frames = std::min<std::size_t>(frames, shape[0]);
      return series;
    };
    steps = open_series("particles/trajectory/position/step", {});
    times = open_series("particles/trajectory/position/time", {});
    positions = open_series("particles/trajectory/position/value", {system.size(), 3});
    if (h5::exists(file, "particles/trajectory/velocity"))
      velocities = open_series("particles/trajectory/velocity/value", {system.size(), 3});
    edges = open_series("particles/trajectory/box/edges/value", {3, 3});
    origins = open_series("parameters/box_origin", {3});
  });
  system.positions.resize(system.size());
  system.velocities.resize(system.size());
  validate(system);
}

TrajectoryReader::TrajectoryReader(const std::filesystem::path& path) : file_(std::make_unique<File>()) {
  file_->path = path;
  retry_while_written(path, [&](bool /*again*/) { file_->open(); });
}

TrajectoryReader::~TrajectoryReader() = default;
std::size_t TrajectoryReader::frames() const { return file_->frames; }
bool TrajectoryReader::has_velocities() const { return file_->velocities >= 0; }
bool TrajectoryReader::has_rigid_bonds() const { return file_->has_rigid_bonds; }
const std::string& TrajectoryReader::run_file() const { return file_->run_file; }
const std::string& TrajectoryReader::version() const { return file_->version; }
const System& TrajectoryReader::system() const { return file_->system; }

TrajectoryFrame TrajectoryReader::read(std::size_t frame) {
  File& file = *file_;
  if (frame >= file.frames)
    throw InputError(
        fmt::format("{}: has {} frames, counted from 0, and so no frame {}", file.path.string(), file.frames, frame));
  TrajectoryFrame when;
  retry_while_written(file.path, [&](bool again) {
    if (again) file.open();
    when = file.read(frame);
  });
  return when;
}

TrajectoryFrame TrajectoryReader::File::read(std::size_t frame) {
  namespace h5 = detail::h5;
  TrajectoryFrame when;
  h5::reading(path, [&] {
    Box& box = system.box;
    std::array<Vec3, 3> rows;
    h5::read_frame(steps, frame, H5T_NATIVE_INT64, &when.step);
    h5::read_frame(times, frame, H5T_NATIVE_DOUBLE, &when.time);
    h5::read_frame(positions, frame, H5T_NATIVE_DOUBLE, system.positions.data());
    if (velocities >= 0) h5::read_frame(velocities, frame, H5T_NATIVE_DOUBLE, system.velocities.data());
    h5::read_frame(edges, frame, H5T_NATIVE_DOUBLE, rows.data());
    h5::read_frame(origins, frame, H5T_NATIVE_DOUBLE, &box.lo);
    box.hi = box.lo + rows[0] + rows[1] + rows[2];
    const bool is_sound = is_finite(box.hi) && std::min({rows[0].x, rows[1].y, rows[2].z}) > 0 &&
                          std::ranges::all_of(system.positions, is_finite);
    if (!is_sound) throw h5::Failure(fmt::format("frame {} is damaged", frame));
  });
  return when;
}

}  // namespace cetane
