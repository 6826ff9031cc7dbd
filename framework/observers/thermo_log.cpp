#include "cetane/thermo_log.hpp"

#include <fstream>
#include <utility>

#include "cetane/simulation.hpp"
#include "framework/files/print.hpp"

namespace cetane {
namespace {

struct ThermoColumn {
  std::string_view name;
  std::string unit;
  std::string_view meaning;
  double value;
};

/// All but the step.
std::vector<ThermoColumn> thermo_columns(const Thermo& thermo, double time, const Box& box, const Units& units) {
  const Energies& e = thermo.energies;
  const Tensor& p = thermo.pressure_tensor;
  const std::string energy(units.energy);
  const std::string length(units.length);
  const bool is_plane = box.dimensions == 2;
  const std::string volume = length + (is_plane ? "²" : "³");
  const std::string pressure = fmt::format("{}{}", units.pressure, is_plane ? " × " + length : "");
  const std::string density = fmt::format("{}{}", units.density, is_plane ? " × " + length : "");
  return {{"time", std::string(units.time), "since the run began", time},
          {"temperature", std::string(units.temperature), "of the mobile sites that have not evaporated",
           thermo.temperature},
          {"potential", energy, "the sum of pair, tail, bond, angle, torsion, wall, external, coulomb and improper",
           e.potential()},
          {"kinetic", energy, "of all mobile sites", thermo.kinetic},
          {"total", energy, "potential and kinetic", thermo.total()},
          {"pressure", pressure, "the mean of the pressure tensor's diagonal", thermo.pressure},
          {"density", density, "all mass, frozen too, over the box's volume", thermo.density},
          {"pair", energy, "of pairs inside the cutoff, as truncated, without pairs of two frozen sites", e.pair},
          {"tail", energy, "of pairs beyond the cutoff", e.tail},
          {"bond", energy, "of flexible bonds", e.bond},
          {"angle", energy, "of angles", e.angle},
          {"torsion", energy, "of torsions", e.torsion},
          {"wall", energy, "of walls", e.wall},
          {"external", energy, "of tips, tethers and other external forces", e.external},
          {"volume", volume, "of the box, with any empty room along an open axis", box.volume()},
          {"pxx", pressure, "pressure tensor over the box's volume, without external forces", p[0]},
          {"pyy", pressure, "as pxx", p[1]},
          {"pzz", pressure, "as pxx", p[2]},
          {"pxy", pressure, "as pxx", p[3]},
          {"pxz", pressure, "as pxx", p[4]},
          {"pyz", pressure, "as pxx", p[5]},
          {"coulomb", energy, "all electrostatic energy, that of frozen sites too", e.coulomb},
          {"improper", energy, "of impropers", e.improper}};
}

std::string url_text(const std::string& name) {
  std::string url;
  for (const unsigned char c : name)
    url +=
        std::isalnum(c) != 0 || c == '.' || c == '-' ? std::string(1, static_cast<char>(c)) : fmt::format("%{:02X}", c);
  return url;
}

/// In the form of the W3C's "CSV on the Web". A unit in the heading, or a comment, would trip those who read the table.
void describe_columns(const std::filesystem::path& table, const std::vector<ThermoColumn>& columns) {
  std::string text =
      fmt::format(R"({{"@context": "http://www.w3.org/ns/csvw", "url": "{}", "tableSchema": {{"columns": [)",
                  url_text(table.filename().string()));
  text += R"(
  {"titles": "step", "datatype": "integer", "dc:description": "since the run began"})";
  for (const ThermoColumn& column : columns) {
    text += fmt::format(R"(,
  {{"titles": "{}", "datatype": "double", "schema:unitText": "{}", "dc:description": "{}"}})",
                        column.name, column.unit, column.meaning);
  }
  write_file(table.string() + "-metadata.json", text + "\n]}}\n");
}

}  // namespace

void add_thermo_row(Table& table, Simulation& simulation) {
  const auto columns =
      thermo_columns(simulation.thermo(), simulation.time(), simulation.box(), simulation.topology().units);
  table.add("step", "", static_cast<double>(simulation.step()));
  for (const ThermoColumn& column : columns) table.add(std::string(column.name), column.unit, column.value);
}

OutputFile& ThermoLog::file() {
  if (!file_) {
    file_.emplace(path_);
    file_->write("step");
    for (const ThermoColumn& column : thermo_columns({}, 0, {}, Units::real()))
      detail::print(*file_, ",{}", column.name);
    file_->write("\n");
  }
  return *file_;
}

void ThermoLog::observe(Simulation& simulation) {
  auto columns = thermo_columns(simulation.thermo(), simulation.time(), simulation.box(), simulation.topology().units);
  columns.resize(std::min(columns.size(), most_columns_));
  if (!std::exchange(described_, true)) describe_columns(path_, columns);
  last_step_ = simulation.step();
  detail::print(file(), "{}", last_step_);
  for (const ThermoColumn& column : columns) detail::print(file(), ",{:.15g}", column.value);
  file().write("\n");
  file().flush();
}

void ThermoLog::finish(Simulation& simulation) {
  if (simulation.step() != last_step_) observe(simulation);
}

std::vector<double> ThermoLog::save() {
  file().make_durable();
  return {static_cast<double>(file().size()), static_cast<double>(last_step_)};
}

void ThermoLog::restore(const std::vector<double>& saved) {
  file_.emplace(path_, static_cast<std::uint64_t>(saved.at(0)));
  last_step_ = static_cast<std::int64_t>(saved.at(1));
  std::string heading;
  std::getline(std::ifstream(path_), heading);
  if (heading.starts_with("step,")) most_columns_ = std::ranges::count(heading, ',');
}

}  // namespace cetane
