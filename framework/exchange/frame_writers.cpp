#include "cetane/errors.hpp"
#include "cetane/exchange.hpp"
#include "cetane/text.hpp"
#include "framework/exchange/elements.hpp"
#include "framework/exchange/gromacs_units.hpp"
#include "framework/files/print.hpp"

namespace cetane {
namespace {

using detail::print;

std::vector<std::string> type_words(const System& system) {
  std::vector<std::string> words;
  words.reserve(system.types.size());
  for (const SiteType& type : system.types)
    words.push_back(type.name.empty() ? fmt::format("T{}", words.size() + 1) : safe_word(type.name));
  return words;
}

/// Viewers draw what they are given, and a molecule that has wandered off would be drawn far from the box.
std::vector<Vec3> positions_in_box(const System& system) {
  std::vector<Vec3> positions = system.positions;
  const Molecules molecules = find_molecules(system);
  for (std::size_t k = 0; k < molecules.size(); ++k) {
    const Vec3 shift = times(system.box.image_of(system.positions[molecules[k].front()]), system.box.edges());
    for (const SiteIndex site : molecules[k]) positions[site] -= shift;
  }
  return positions;
}

void write_xyz(OutputFile& file, const System& system, std::int64_t step, double time) {
  const Box& box = system.box;
  const auto flag = [&](int axis) { return box.wraps(axis) ? 'T' : 'F'; };
  print(file,
        "{}\nLattice=\"{} 0 0 0 {} 0 0 0 {}\" Origin=\"{} {} {}\" pbc=\"{} {} {}\" Step={} Time={} "
        "Properties=species:S:1:pos:R:3:velo:R:3:masses:R:1:type_name:S:1:molecule:I:1\n",
        system.size(), box.edges().x, box.edges().y, box.edges().z, box.lo.x, box.lo.y, box.lo.z, flag(0), flag(1),
        flag(2), step, time);
  const std::vector<std::string> words = type_words(system);
  const std::vector<Vec3> positions = positions_in_box(system);
  for (SiteIndex i = 0; i < system.size(); ++i) {
    const Vec3 x = positions[i];
    const Vec3 v = system.velocities[i];
    print(file, "{} {} {} {} {} {} {} {} {} {}\n", detail::element_of(system.type_of(i).name), x.x, x.y, x.z, v.x, v.y,
          v.z, system.type_of(i).mass, words[system.sites[i].type], system.sites[i].molecule);
  }
}

/// Wider columns than the usual eight keep seven decimals; readers tell the width by the decimal points.
void write_gro(OutputFile& file, const System& system, double time) {
  const detail::GromacsUnits unit(system.units);
  std::vector<std::string> words = type_words(system);
  for (std::size_t type = 0; type < words.size(); ++type) {
    if (words[type].size() > 5) words[type] = fmt::format("T{}", type + 1);
  }
  const std::vector<Vec3> positions = positions_in_box(system);
  print(file, "Written by Cetane, t= {}\n{}\n", time * unit.ps, system.size());
  for (SiteIndex i = 0; i < system.size(); ++i) {
    const Vec3 x = unit.nm * (positions[i] - system.box.lo);
    const Vec3 v = unit.nm / unit.ps * system.velocities[i];
    const std::string numbers =
        fmt::format("{:12.7f}{:12.7f}{:12.7f}{:12.8f}{:12.8f}{:12.8f}", x.x, x.y, x.z, v.x, v.y, v.z);
    if (numbers.size() != 72)
      throw InputError(fmt::format(
          "site {} is too far out or too fast for the columns of a .gro file; write extended XYZ", system.sites[i].id));
    print(file, "{:5}{:<5}{:>5}{:5}{}\n", std::abs(system.sites[i].molecule % 100000),
          system.sites[i].molecule == 0 ? "LOOSE" : "MOL", words[system.sites[i].type], (i + 1) % 100000, numbers);
  }
  const Vec3 edges = unit.nm * system.box.edges();
  print(file, " {:.9f} {:.9f} {:.9f}\n", edges.x, edges.y, edges.z);
}

void write_dump(OutputFile& file, const System& system, std::int64_t step) {
  const Box& box = system.box;
  const auto kind = [&](int axis) { return box.periodic[axis] ? "pp" : "ff"; };
  print(file, "ITEM: TIMESTEP\n{}\nITEM: NUMBER OF ATOMS\n{}\nITEM: BOX BOUNDS {} {} {}\n", step, system.size(),
        kind(0), kind(1), kind(2));
  for (int axis = 0; axis < 3; ++axis) print(file, "{} {}\n", box.lo[axis], box.hi[axis]);
  file.write("ITEM: ATOMS id mol type x y z ix iy iz vx vy vz\n");
  for (SiteIndex i = 0; i < system.size(); ++i) {
    const Vec3 x = box.wrap(system.positions[i]);
    const Vec3 image = box.image_of(system.positions[i]);
    const Vec3 v = system.velocities[i];
    print(file, "{} {} {} {:.9g} {:.9g} {:.9g} {:.0f} {:.0f} {:.0f} {:.7g} {:.7g} {:.7g}\n", system.sites[i].id,
          system.sites[i].molecule, system.sites[i].type + 1, x.x, x.y, x.z, image.x, image.y, image.z, v.x, v.y, v.z);
  }
}

}  // namespace

void write_frame(OutputFile& file, Format format, const System& system, std::int64_t step, double time) {
  if (format == Format::data) throw InputError("a data file has no frames; use write_data");
  format == Format::xyz   ? write_xyz(file, system, step, time)
  : format == Format::gro ? write_gro(file, system, time)
                          : write_dump(file, system, step);
}

}  // namespace cetane
