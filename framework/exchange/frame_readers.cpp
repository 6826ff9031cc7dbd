// Reads extended XYZ and .gro files, which name their sites and know no bonds.
#include <fmt/format.h>

#include <algorithm>

#include "cetane/errors.hpp"
#include "cetane/exchange.hpp"
#include "cetane/text.hpp"
#include "framework/exchange/elements.hpp"
#include "framework/exchange/gromacs_units.hpp"
#include "framework/support/memory.hpp"

namespace cetane {
namespace {

/// What the two formats share.
class NamedSites {
 public:
  NamedSites(const std::filesystem::path& path, const ReadOptions& options)
      : reader(path), options_(options), setup_{{}, options.forces} {
    system().units = options.units;
    system().box = {{}, {}, options.periodic, options.dimensions};
  }

  System& system() { return setup_.system; }

  std::string next_line(std::string_view wanted) {
    if (const auto line = reader.next()) return plain_punctuation(*line);
    problems_.add(fmt::format("{}: the file ends where {} should be; is it cut short?", reader.place(), wanted));
    problems_.raise();
    return "";
  }

  [[noreturn]] void fail(const std::string& cause) const { throw InputError(reader.place() + ": " + cause); }

  std::size_t read_count() {
    const std::string line = next_line("the count of atoms");
    const auto count = parse_integer(trimmed(line));
    if (!count || *count < 1) fail(shown(trimmed(line)) + " is not a count of atoms; is this the right format?");
    detail::require_room(static_cast<double>(*count), 0, reader.place() + ": the count of atoms");
    return *count;
  }

  double number(std::string_view word) const {
    const auto value = parse_number(trimmed(word));
    if (!value) fail(shown(trimmed(word)) + " is not a finite number; correct it, and write decimals with a point");
    return *value;
  }

  /// `read` takes one site's line apart and calls `add`.
  void read_sites(std::size_t count, const std::function<void(const std::string&)>& read) {
    for (std::size_t k = 0; k < count; ++k) {
      const std::string line = next_line("an atom");
      try {
        read(line);
      } catch (const InputError& error) {
        problems_.add(error);
      }
    }
  }

  void add(std::string_view name, Vec3 position, Vec3 velocity, std::optional<double> mass, int molecule) {
    std::vector<SiteType>& types = system().types;
    const auto type = static_cast<int>(
        std::find_if(types.begin(), types.end(), [name](const SiteType& known) { return known.name == name; }) -
        types.begin());
    if (static_cast<std::size_t>(type) == types.size()) {
      if (types.size() == max_site_types)
        fail(fmt::format("there are over {} names, and each is a type", max_site_types));
      if (const auto given = options_.masses.find(type); given != options_.masses.end()) mass = given->second;
      if (!mass && !options_.units.reduced()) mass = detail::mass_of(name);
      types.push_back({mass.value_or(1), std::string(name)});
      if (!mass && !options_.units.reduced())
        fail(fmt::format("the mass of {}, which is type {}, is not known; set system.masses", shown(name), type + 1));
    }
    system().add_site(type, position, velocity, molecule);
  }

  /// The nine numbers are three vectors; `diagonal` says where their own axes are.
  void set_edges(const std::vector<double>& numbers, std::array<std::size_t, 3> diagonal, double scale) {
    for (std::size_t k = 0; k < numbers.size(); ++k) {
      const auto axis = static_cast<int>(std::find(diagonal.begin(), diagonal.end(), k) - diagonal.begin());
      if (axis < 3) system().box.hi[axis] = system().box.lo[axis] + scale * numbers[k];
      if (axis == 3 && numbers[k] != 0)
        fail("the box is tilted (triclinic), which Cetane does not do; use an orthogonal box");
    }
  }

  std::vector<double> numbers(std::string_view text) const {
    std::vector<std::string_view> words;
    split_words(text, words);
    std::vector<double> values(words.size());
    std::transform(words.begin(), words.end(), values.begin(), [this](std::string_view word) { return number(word); });
    return values;
  }

  Setup finish() {
    problems_.raise();
    while (const auto line = reader.next()) {
      if (trimmed(*line).empty()) continue;
      setup_.notes.push_back(reader.place() + ": the file goes on, and only its first frame is read");
      break;
    }
    connect(system().bonds, options_.bonds, setup_.forces.bonds);
    connect(system().angles, options_.angles, setup_.forces.angles);
    connect(system().torsions, options_.torsions, setup_.forces.torsions);
    try {
      validate(system());
    } catch (const InputError& error) {
      problems_.add(error, reader.place(1) + ": ");
    }
    problems_.raise();
    make_molecules_whole(system());
    return std::move(setup_);
  }

  LineReader reader;

 private:
  /// A kind of term that has coefficients is laid along each molecule, in the file's order.
  template <std::size_t N, class Type>
  void connect(std::vector<Term<N>>& terms, const ReadOptions::Terms& given, std::vector<Type>& types) {
    if (given.coefficients.empty()) return;
    if (given.coefficients.size() > 1 || !given.coefficients.contains(0))
      fail("this format has no bonded terms, so they are all of type 1; give coefficients for that type alone");
    types = {Type({given.style, given.coefficients.at(0)})};
    const std::vector<Site>& sites = system().sites;
    for (SiteIndex last = 0, run = 0; last < sites.size(); ++last) {
      const bool continues = last > 0 && sites[last].molecule > 0 && sites[last].molecule == sites[last - 1].molecule;
      run = continues ? run + 1 : 1;
      if (run < N) continue;
      Term<N>& term = terms.emplace_back();
      for (SiteIndex k = 0; k < N; ++k) term.sites[k] = last + 1 + k - N;
    }
  }

  const ReadOptions& options_;
  Setup setup_;
  Problems problems_;
};

/// The value of `key=value` or `key="some words"` in the second line of an extended XYZ file.
std::optional<std::string> xyz_value(const std::string& line, const std::string& key) {
  const std::string lower = " " + lower_case(line);
  for (std::size_t at = 0; (at = lower.find(key, at + 1)) != std::string::npos;) {
    std::string_view rest = trimmed(std::string_view(line).substr(at - 1 + key.size()));
    if (!trimmed(lower.substr(at - 1, 1)).empty() || !rest.starts_with('=')) continue;
    rest = trimmed(rest.substr(1));
    return std::string(rest.starts_with('"') ? rest.substr(1, rest.find('"', 1) - 1)
                                             : rest.substr(0, rest.find_first_of(" \t")));
  }
  return {};
}

/// Where each property's first column is, and under "" the count of columns.
std::map<std::string, std::size_t> xyz_columns(std::string properties, const NamedSites& file) {
  std::replace(properties.begin(), properties.end(), ':', ' ');
  std::vector<std::string_view> words;
  split_words(properties, words);
  std::map<std::string, std::size_t> columns;
  std::size_t next = 0;
  for (std::size_t k = 0; k < words.size(); k += 3) {
    const std::int64_t width = k + 2 < words.size() ? parse_integer(words[k + 2]).value_or(0) : 0;
    const std::string name = lower_case(words[k]);
    const bool is_vector = name == "pos" || name.starts_with("vel") || name == "momenta";
    if (width < 1 || width > 1000 || (is_vector && width != 3))
      file.fail("Properties must be a list of name:kind:columns, with three columns for a vector");
    columns[name] = std::exchange(next, next + width);
  }
  if (!columns.contains("pos") || !columns.contains("species")) file.fail("Properties must name species and pos");
  columns[""] = next;
  return columns;
}

Setup read_xyz(const std::filesystem::path& path, const ReadOptions& options) {
  NamedSites file(path, options);
  const std::size_t count = file.read_count();
  const std::string header = file.next_line("the line of properties");
  const std::vector<double> lattice = file.numbers(xyz_value(header, "lattice").value_or(""));
  if (lattice.size() != 9) file.fail("the box is not given; add Lattice=\"x 0 0 0 y 0 0 0 z\" to this line");
  if (const std::vector<double> origin = file.numbers(xyz_value(header, "origin").value_or("")); origin.size() == 3)
    file.system().box.lo = {origin[0], origin[1], origin[2]};
  file.set_edges(lattice, {0, 4, 8}, 1);
  const auto columns = xyz_columns(xyz_value(header, "properties").value_or("species:S:1:pos:R:3"), file);
  const auto column = [&](std::initializer_list<const char*> names) -> std::optional<std::size_t> {
    for (const char* name : names) {
      if (columns.contains(name)) return columns.at(name);
    }
    return {};
  };
  const auto velocity = column({"velo", "vel", "velocities"});
  const auto momentum = column({"momenta"});
  const auto mass = column({"masses", "mass"});
  const auto molecule = column({"molecule", "mol-id", "mol"});
  const auto charge = column({"charge", "charges", "initial_charges"});
  const std::size_t name = column({"type_name", "species"}).value();
  // ASE's momenta are in its own units, of √(amu eV).
  const double per_momentum = options.units.reduced() ? 1 : 98226.947 * options.units.to_nanoseconds;
  std::vector<std::string_view> words;
  file.read_sites(count, [&](const std::string& line) {
    split_words(line, words);
    if (words.size() != columns.at(""))
      file.fail(fmt::format("the row has {} columns, and Properties names {}", words.size(), columns.at("")));
    const auto vector = [&](std::size_t first) {
      return Vec3{file.number(words[first]), file.number(words[first + 1]), file.number(words[first + 2])};
    };
    if (charge && !options.ignore_charges && file.number(words[*charge]) != 0) {
      file.fail(
          "the atom has a charge, and Cetane has short-range forces only; set system.ignore_charges = true to run "
          "without charges");
    }
    file.add(words[name], vector(columns.at("pos")), velocity ? vector(*velocity) : Vec3{},
             mass ? std::optional(file.number(words[*mass])) : std::nullopt,
             molecule ? static_cast<int>(std::clamp(file.number(words[*molecule]), 0.0, 1.0 * INT32_MAX)) : 0);
    System& system = file.system();
    if (momentum && !velocity)
      system.velocities.back() = per_momentum / system.types[system.sites.back().type].mass * vector(*momentum);
  });
  return file.finish();
}

Setup read_gro(const std::filesystem::path& path, const ReadOptions& options) {
  constexpr std::size_t first_number = 20;
  const detail::GromacsUnits unit(options.units);
  NamedSites file(path, options);
  file.next_line("the title");
  std::string residue;
  int molecule = 0;
  file.read_sites(file.read_count(), [&](const std::string& whole) {
    // Columns may touch, so they go by place; the decimal points tell their width.
    const std::string_view line = std::string_view(whole).substr(0, whole.find_last_not_of(" \t") + 1);
    const std::size_t point = line.find('.', first_number);
    const std::size_t width = point == std::string::npos ? 0 : std::min(line.find('.', point + 1), line.size()) - point;
    if (width < 4 || line.size() < first_number + 3 * width)
      file.fail("the row does not have the fixed columns of a .gro file: residue, names, number and position");
    const auto vector = [&](std::size_t first) {
      const auto field = [&](std::size_t k) {
        return file.number(line.substr(std::min(first_number + (first + k) * width, line.size()), width));
      };
      return Vec3{field(0), field(1), field(2)};
    };
    // Residue numbers wrap at 100000, so a change marks a new molecule.
    if (std::exchange(residue, std::string(line.substr(0, 10))) != line.substr(0, 10)) ++molecule;
    const bool has_velocity = line.size() > first_number + 3 * width;
    const bool is_loose = trimmed(line.substr(5, 5)) == "LOOSE";
    file.add(trimmed(line.substr(10, 5)), vector(0) / unit.nm, has_velocity ? unit.ps / unit.nm * vector(3) : Vec3{},
             {}, is_loose ? 0 : molecule);
  });
  const std::vector<double> edges = file.numbers(file.next_line("the box"));
  if (edges.size() != 3 && edges.size() != 9)
    file.fail("the box's line needs three numbers; is the count of atoms right?");
  file.set_edges(edges, {0, 1, 2}, 1 / unit.nm);
  return file.finish();
}

}  // namespace

Format format_of(const std::filesystem::path& path) {
  const std::string ending =
      lower_case((lower_case(path.extension().string()) == ".gz" ? path.stem() : path).extension().string());
  if (ending == ".xyz" || ending == ".extxyz") return Format::xyz;
  return ending == ".gro" ? Format::gro : ending == ".dump" || ending == ".lammpstrj" ? Format::dump : Format::data;
}

Setup read_system(const std::filesystem::path& path, const ReadOptions& options) {
  const Format format = format_of(path);
  if (format == Format::dump)
    throw InputError(path.string() + ": a LAMMPS dump has no masses or bonds, and is not read; name a data file");
  return format == Format::xyz   ? read_xyz(path, options)
         : format == Format::gro ? read_gro(path, options)
                                 : read_data(path, options);
}

}  // namespace cetane
