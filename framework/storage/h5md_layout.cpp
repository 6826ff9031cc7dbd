#include "framework/storage/h5md_layout.hpp"

#include <algorithm>

#include "cetane/version.hpp"
#include "framework/storage/hdf5.hpp"

namespace cetane::detail {
namespace {

void write_header(hid_t file, const System& topology, const TrajectoryHeader& header) {
  using Texts = std::vector<std::string>;
  const h5::Handle h5md = h5::create_group(file, "h5md");
  h5::set_attribute(h5md, "version", std::vector<std::int32_t>{1, 1});
  h5::set_attribute(h5::create_group(h5md, "author"), "name", Texts{"N/A"});
  const h5::Handle creator = h5::create_group(h5md, "creator");
  h5::set_attribute(creator, "name", Texts{"Cetane"});
  h5::set_attribute(creator, "version", Texts{std::string(version())});
  const h5::Handle units = h5::create_group(h5::create_group(h5md, "modules"), "units");
  h5::set_attribute(units, "version", std::vector<std::int32_t>{1, 0});
  h5::set_attribute(units, "system", Texts{topology.units.reduced() ? "reduced" : "SI"});
  const h5::Handle own = h5::create_group(file, "parameters");
  h5::write_format(own, "trajectory");
  h5::write_text(own, "run_file", header.options.run_file);
  h5::write_text(own, "model", header.options.model);
  h5::write_topology(own, topology);
  h5::write_rows<std::int32_t>(own, "rigid_bonds", std::vector{header.rigid_bonds ? 1 : 0});
  const auto write_types = [&](const std::string& name, std::vector<std::int32_t> types) {
    for (std::int32_t& type : types) ++type;
    if (!types.empty()) h5::write_rows<std::int32_t>(own, name, types);
  };
  write_types("rigid_bond_types", header.rigid_bond_types);
  write_types("rigid_angle_types", header.rigid_angle_types);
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
  if (!system.has_charges()) return;
  std::vector<double> charges = system.charges;
  charges.resize(system.size());
  h5::write_rows<double>(group, "charge", charges);
  h5::set_attribute(h5::open(group, "charge"), "type", std::vector<std::string>{"effective"});
}

}  // namespace

void write_empty_trajectory(const std::filesystem::path& path, const System& topology, const TrajectoryHeader& header) {
  // Tracking these gives the root a header of version 2 that holds its links, under a superblock of version 0.
  const h5::Handle creation(H5Pcreate(H5P_FILE_CREATE));
  h5::check(H5Pset_link_creation_order(creation, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED));
  h5::check(H5Pset_attr_creation_order(creation, H5P_CRT_ORDER_TRACKED));
  h5::check(H5Pset_obj_track_times(creation, false));
  const h5::Handle file = h5::create_file(path, creation);
  h5::check(H5Fset_libver_bounds(file, H5F_LIBVER_V18, H5F_LIBVER_V18));
  write_header(file, topology, header);
  write_particles(file, topology, h5::real_of(header.real_bytes), header.options);
  h5::check(H5Fflush(file, H5F_SCOPE_GLOBAL));
}

}  // namespace cetane::detail
