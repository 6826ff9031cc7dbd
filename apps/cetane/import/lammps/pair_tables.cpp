// LAMMPS's files of tabulated pair potentials.
#include "apps/cetane/import/lammps/script.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

struct TablePoints {
  std::vector<double> distances, energies, forces;
};

/// From the line of parameters on.
TablePoints read_points(Script& script, std::span<const Line> lines) {
  Arguments parameters(words_of(lines[0].text), script.report);
  std::int64_t count = 0;
  std::optional<Linear> reach;
  bool is_even_in_square = false;
  while (!parameters.empty()) {
    const int key = parameters.choice({"N", "R", "RSQ", "FPRIME"});
    if (key == 0) count = parameters.integer(2, std::ssize(lines) - 1);
    if (key == 1 || key == 2) reach = {parameters.number(), parameters.number()};
    if (key == 2) is_even_in_square = true;
    if (key == 3) parameters.skip(2);
  }
  if (count == 0) refuse("the table has no count N of points; give it");
  TablePoints points;
  for (std::int64_t k = 0; k < count; ++k) {
    script.spend(lines[k + 1].text.size());
    Arguments row(words_of(lines[k + 1].text), script.report);
    row.skip(1);
    double distance = row.number();
    if (reach) {
      const double share = static_cast<double>(k) / static_cast<double>(count - 1);
      distance = is_even_in_square ? std::sqrt(std::lerp(reach->first * reach->first, reach->last * reach->last, share))
                                   : std::lerp(reach->first, reach->last, share);
    }
    points.distances.push_back(distance);
    points.energies.push_back(row.number());
    points.forces.push_back(row.number());
  }
  return points;
}

/// Drops the core that no pair can reach, whose huge energies would make the spline ring. Returns where forces end.
double trim_points(TablePoints& points, const Units& units) {
  constexpr std::size_t fewest = 4;
  const double unreachable = 1e9 * units.boltzmann * units.room_temperature;
  std::size_t first = 0;
  std::size_t last = 0;
  for (std::size_t k = 0; k < points.distances.size(); ++k) {
    if (points.energies[k] > unreachable && k + fewest <= points.distances.size()) first = k;
    if (points.energies[k] != 0 || points.forces[k] != 0) last = k;
  }
  const double reach = last + 1 < points.distances.size() ? points.distances[last + 1] : Bounds::far;
  for (std::vector<double>* column : {&points.distances, &points.energies, &points.forces})
    column->erase(column->begin(), column->begin() + static_cast<std::ptrdiff_t>(first));
  return reach;
}

/// LAMMPS moves by the forces of a table, and Cetane by the slope of its energies. Kinks spoil only a few points.
void require_consistent(const TablePoints& points, const PairPotential& potential) {
  std::size_t wrong = 0;
  std::size_t judged = 0;
  for (std::size_t k = 0; k < points.distances.size(); ++k) {
    const double r = points.distances[k];
    if (points.energies[k] == 0 && points.forces[k] == 0) continue;
    const double force = -2 * r * potential.slope(r * r);
    ++judged;
    if (std::abs(force - points.forces[k]) > 0.2 * std::max(std::abs(force), std::abs(points.forces[k]))) ++wrong;
  }
  if (2 * wrong > judged)
    refuse("the table's forces are not the slope of its energies, which is what Cetane moves by; make them agree");
}

void require_same_units(const Script& script, const std::filesystem::path& path) {
  LineReader reader(path);
  std::vector<std::string_view> words;
  split_words(reader.next().value_or(""), words);
  const auto tag = std::ranges::find(words, "UNITS:");
  if (tag != words.end() && tag + 1 != words.end() && *(tag + 1) != script.units.name)
    refuse("the table is in {} units; convert it to those of the script", shown(*(tag + 1)));
}

}  // namespace

PairRule read_pair_table(Script& script, Arguments& arguments, const Origin& origin) {
  const std::string name = arguments.word();
  const std::string keyword = arguments.word();
  const std::filesystem::path path = script.file(name, true);
  require_same_units(script, path);
  auto& lines = script.files[path];
  if (!lines) lines = std::make_shared<const std::vector<Line>>(read_lines(path));
  const auto heading = std::ranges::find_if(*lines, [&](const Line& line) {
    return std::string_view(line.text).substr(0, line.text.find_first_of(" \t")) == keyword;
  });
  if (heading == lines->end() || heading + 1 == lines->end())
    refuse("{} has no table {}; name one that it has", shown(name), shown(keyword));
  TablePoints points = read_points(script, {heading + 1, lines->end()});
  const double cutoff = arguments.empty() ? points.distances.back() : arguments.positive();
  arguments.end();
  const auto is_zero = [](double value) { return value == 0; };
  if (std::ranges::all_of(points.energies, is_zero) && std::ranges::all_of(points.forces, is_zero)) return {};
  const double reach = trim_points(points, script.units);
  const PairPotential potential = tabulated(points.distances, points.energies);
  require_consistent(points, potential);
  script.report.replace(origin, "a table is a cubic spline through its energies, and the forces are the slope of that");
  return {potential, std::min(cutoff, reach)};
}

}  // namespace cetane::app::lammps
