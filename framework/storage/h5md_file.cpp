#include "framework/storage/h5md_file.hpp"

#include <algorithm>
#include <cstring>
#include <fstream>

#include "cetane/errors.hpp"
#include "cetane/output_file.hpp"
#include "cetane/simulation.hpp"
#include "cetane/version.hpp"

namespace cetane::detail {
namespace {

void write_header(hid_t file, const Simulation& simulation, const TrajectoryOptions& options) {
  using Texts = std::vector<std::string>;
  const h5::Handle h5md = h5::create_group(file, "h5md");
  h5::set_attribute(h5md, "version", std::vector<std::int32_t>{1, 1});
  h5::set_attribute(h5::create_group(h5md, "author"), "name", Texts{"N/A"});
  const h5::Handle creator = h5::create_group(h5md, "creator");
  h5::set_attribute(creator, "name", Texts{"Cetane"});
  h5::set_attribute(creator, "version", Texts{std::string(version())});
  const h5::Handle own = h5::create_group(file, "parameters");
  h5::write_format(own, "trajectory");
  h5::write_text(own, "run_file", options.run_file);
  h5::write_topology(own, simulation.topology());
  h5::write_rows<std::int32_t>(own, "rigid_bonds", std::vector{simulation.force_field().rigid_bonds ? 1 : 0});
  h5::create_series(own, "box_origin", H5T_NATIVE_DOUBLE, {3}, false);
}

void write_particles(hid_t file, const System& system, hid_t real, const TrajectoryOptions& options) {
  const h5::Handle group = h5::create_group(h5::create_group(file, "particles"), "trajectory");
  const std::string time(system.units.time);
  const auto series = [&](hid_t parent, const std::string& name, hid_t type, const h5::Shape& shape,
                          const std::string& unit) {
    const h5::Handle dataset = h5::create_series(parent, name, type, shape, options.compressed);
    if (!unit.empty() && !system.units.reduced()) h5::set_attribute(dataset, "unit", {unit}, false);
  };
  const h5::Handle position = h5::create_group(group, "position");
  series(position, "step", H5T_NATIVE_INT64, {}, "");
  series(position, "time", H5T_NATIVE_DOUBLE, {}, time);
  series(position, "value", real, {system.size(), 3}, "Angstrom");
  const auto element = [&](hid_t parent, const std::string& name, hid_t type, const h5::Shape& shape,
                           const std::string& unit) {
    const h5::Handle added = h5::create_group(parent, name);
    for (const char* shared : {"step", "time"})
      h5::check(H5Lcreate_hard(position, shared, added, shared, H5P_DEFAULT, H5P_DEFAULT));
    series(added, "value", type, shape, unit);
  };
  if (options.velocities) element(group, "velocity", real, {system.size(), 3}, "Angstrom " + time + "-1");
  const h5::Handle box = h5::create_group(group, "box");
  const auto boundary = [&](int axis) { return system.box.wraps(axis) ? "periodic" : "none"; };
  h5::set_attribute(box, "dimension", std::vector<std::int32_t>{3});
  h5::set_attribute(box, "boundary", std::vector<std::string>{boundary(0), boundary(1), boundary(2)});
  element(box, "edges", H5T_NATIVE_DOUBLE, {3, 3}, "Angstrom");

  std::vector<std::int32_t> column(system.size());
  std::transform(system.sites.begin(), system.sites.end(), column.begin(), [](const Site& site) { return site.id; });
  h5::write_rows<std::int32_t>(group, "id", column);
  std::transform(system.sites.begin(), system.sites.end(), column.begin(),
                 [](const Site& site) { return site.type + 1; });
  h5::write_rows<std::int32_t>(group, "species", column);
}

}  // namespace

H5mdFile::H5mdFile(std::filesystem::path path, const Simulation& simulation, const TrajectoryOptions& options)
    : path_(std::move(path)) {
  h5::writing(path_, [&] {
    // A reader keeps the old file, and never sees this one emptied.
    std::error_code ignored;
    std::filesystem::remove(path_, ignored);
    file_ = h5::create_file(path_);
    write_header(file_, simulation, options);
    write_particles(file_, simulation.topology(),
                    simulation.options().precision == Precision::full ? H5T_NATIVE_DOUBLE : H5T_NATIVE_FLOAT, options);
    open_series();
    h5::check(H5Fflush(file_, H5F_SCOPE_GLOBAL));
    for (const std::string name :
         {"parameters/topology/site_id_molecule_type", "parameters/topology/bonds", "parameters/topology/angles",
          "parameters/topology/torsions", "particles/trajectory/id", "particles/trajectory/species"}) {
      const h5::Handle dataset = h5::open(file_, name);
      if (const hsize_t size = H5Dget_storage_size(dataset); size > 0)
        bulk_.push_back({H5Dget_offset(dataset), H5Dget_offset(dataset) + size});
    }
  });
}

/// A skeleton holds the count of bulk extents and their ends, the last of which is the file's; then all other bytes,
/// four to a number.
H5mdFile::H5mdFile(std::filesystem::path path, const std::vector<double>& skeleton) : path_(std::move(path)) {
  for (std::size_t k = 0; k < static_cast<std::size_t>(skeleton.at(0)); ++k) {
    bulk_.push_back(
        {static_cast<std::uint64_t>(skeleton.at(1 + 2 * k)), static_cast<std::uint64_t>(skeleton.at(2 + 2 * k))});
  }
  std::vector<std::uint32_t> words(skeleton.size() - 1 - 2 * bulk_.size());
  std::transform(skeleton.end() - static_cast<std::ptrdiff_t>(words.size()), skeleton.end(), words.begin(),
                 [](double word) { return static_cast<std::uint32_t>(word); });
  const std::uint64_t size = bulk_.back().end;
  const std::uint64_t needed = bulk_.size() > 1 ? bulk_[bulk_.size() - 2].end : 0;
  std::error_code error;
  if (std::filesystem::file_size(path_, error) < needed || error) {
    throw InputError(path_.string() +
                     ": is missing, or shorter than it was at the checkpoint; put it back, or go on without it by "
                     "--set output.trajectory=0");
  }
  std::filesystem::resize_file(path_, size, error);
  std::fstream file(path_, std::ios::binary | std::ios::in | std::ios::out);
  const char* next = reinterpret_cast<const char*>(words.data());
  std::uint64_t at = 0;
  for (const Extent extent : bulk_) {
    file.seekp(static_cast<std::streamoff>(at)).write(next, static_cast<std::streamsize>(extent.begin - at));
    next += extent.begin - at;
    at = extent.end;
  }
  if (error || !file.flush())
    throw OutputError(path_.string() + ": cannot be written; check the disk's free space and the file's permissions");
  bulk_.pop_back();
  h5::writing(path_, [&] {
    file_ = h5::open_file(path_, true);
    open_series();
  });
}

void H5mdFile::open_series() {
  const h5::Handle group = h5::open(file_, "particles/trajectory");
  steps_ = h5::open(group, "position/step");
  times_ = h5::open(group, "position/time");
  positions_ = h5::open(group, "position/value");
  edges_ = h5::open(group, "box/edges/value");
  origins_ = h5::open(file_, "parameters/box_origin");
  if (h5::exists(group, "velocity")) velocities_ = h5::open(group, "velocity/value");
}

void H5mdFile::append(const StoredFrame& frame) {
  h5::writing(path_, [&] {
    const bool is_float = frame.positions.size() == h5::shape_of(positions_).at(1) * 3 * sizeof(float);
    const hid_t real = is_float ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE;
    const Vec3 edge = frame.box.edges();
    // MDAnalysis drops a box that has an edge of zero.
    const std::array edges{Vec3{edge.x, 0, 0}, Vec3{0, edge.y, 0}, Vec3{0, 0, edge.z > 0 ? edge.z : 1}};
    h5::append_frame(positions_, real, frame.positions.data());
    if (has_velocities()) h5::append_frame(velocities_, real, frame.velocities.data());
    h5::append_frame(edges_, H5T_NATIVE_DOUBLE, edges.data());
    h5::append_frame(origins_, H5T_NATIVE_DOUBLE, &frame.box.lo);
    h5::append_frame(times_, H5T_NATIVE_DOUBLE, &frame.when.time);
    h5::append_frame(steps_, H5T_NATIVE_INT64, &frame.when.step);
    h5::check(H5Fflush(file_, H5F_SCOPE_GLOBAL));
    note_bulk(positions_);
    if (has_velocities()) note_bulk(velocities_);
  });
}

void H5mdFile::note_bulk(hid_t series) {
  const h5::Shape shape = h5::shape_of(series);
  std::array<hsize_t, 3> chunk{};
  h5::check(H5Pget_chunk(h5::Handle(H5Dget_create_plist(series)), 3, chunk.data()));
  for (hsize_t row = 0; row < shape[1] && chunk[0] == 1; row += chunk[1]) {
    const std::array<hsize_t, 3> start{shape[0] - 1, row, 0};
    unsigned filters = 0;
    haddr_t address = 0;
    hsize_t size = 0;
    h5::check(H5Dget_chunk_info_by_coord(series, start.data(), &filters, &address, &size));
    bulk_.push_back({address, address + size});
  }
}

std::vector<double> H5mdFile::skeleton() const {
  make_durable(path_);
  std::vector<Extent> extents = bulk_;
  std::sort(extents.begin(), extents.end(), [](Extent a, Extent b) { return a.begin < b.begin; });
  const std::uint64_t size = std::filesystem::file_size(path_);
  extents.push_back({size, size});
  std::vector<double> skeleton{static_cast<double>(extents.size())};
  std::ifstream file(path_, std::ios::binary);
  std::string bytes;
  std::uint64_t at = 0;
  for (const Extent extent : extents) {
    skeleton.insert(skeleton.end(), {static_cast<double>(extent.begin), static_cast<double>(extent.end)});
    bytes.resize(bytes.size() + extent.begin - at);
    file.seekg(static_cast<std::streamoff>(at))
        .read(bytes.data() + bytes.size() - (extent.begin - at), static_cast<std::streamsize>(extent.begin - at));
    at = extent.end;
  }
  if (!file)
    throw OutputError(path_.string() +
                      ": cannot be read back for the checkpoint; was it moved or changed during the run?");
  std::vector<std::uint32_t> words((bytes.size() + 3) / 4);
  std::memcpy(words.data(), bytes.data(), bytes.size());
  skeleton.insert(skeleton.end(), words.begin(), words.end());
  return skeleton;
}

}  // namespace cetane::detail
