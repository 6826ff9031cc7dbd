// The commands that say what the system is, and read it.
#include "apps/cetane/import/lammps/commands.hpp"
#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

void require_first_system(const Script& script) {
  if (!script.is_cleared) return;
  throw Halt{
      "a second system begins here, after `clear`, and a run file holds one; give each a script of its own, or choose "
      "one round of the loop with --var"};
}

void require_no_atoms(const Script& script) {
  if (script.read_atoms && !script.is_cleared) refuse("it comes after read_data; put it before");
}

struct DataOptions {
  bool takes_coefficients = true;
  std::array<std::int64_t, type_kinds> extra_types{};
  std::string group;
};

DataOptions read_data_options(Arguments& arguments) {
  constexpr std::array<std::string_view, type_kinds> extras{"extra/atom/types", "extra/bond/types", "extra/angle/types",
                                                            "extra/dihedral/types", "extra/improper/types"};
  DataOptions options;
  while (!arguments.empty()) {
    const std::string key = arguments.word();
    if (const auto* const extra = std::ranges::find(extras, key); extra != extras.end()) {
      options.extra_types[extra - extras.begin()] = arguments.integer(0, max_site_types);
    } else if (key.starts_with("extra/")) {
      arguments.skip(1);
    } else if (key == "nocoeff") {
      options.takes_coefficients = false;
    } else if (key == "group") {
      options.group = arguments.word();
    } else {
      refuse("Cetane reads one data file as it stands, and has nothing for {}; {}", shown(key), mend_by_write_data);
    }
  }
  return options;
}

/// The reader names a file by its whole path, and a script by the name that it gives.
void refuse_in_data(Script& script, const std::vector<std::string>& problems, const std::string& path,
                    const std::string& name) {
  for (const std::string& problem : problems) {
    const std::size_t cause = problem.find(": ", path.size());
    const bool has_place = problem.starts_with(path) && cause != std::string::npos;
    script.report.refuse(script.origin, has_place ? Refusal{problem.substr(cause + 2),
                                                            name + problem.substr(path.size(), cause - path.size())}
                                                  : Refusal{problem});
  }
}

DataListing list_data_file(Script& script, const std::string& name) {
  const std::filesystem::path path = script.file(name);
  ReadOptions options{.units = script.units, .dimensions = script.dimensions, .atom_style = script.atom_style};
  try {
    DataListing listing = list_data(path, options);
    refuse_in_data(script, listing.problems, path.string(), name);
    return listing;
  } catch (const InputError& error) {
    refuse_in_data(script, error.problems(), path.string(), name);
    throw Refusal{};
  }
}

void note_open_faces(Script& script, const Faces& all) {
  const auto is_fixed = [](const std::array<char, 2>& faces) { return faces[0] == 'f' || faces[1] == 'f'; };
  if (std::ranges::all_of(all, [](const auto& faces) { return faces[0] == 'p'; })) return;
  script.replace(fmt::format("an axis that is not periodic is open, and the volume stays that of the start{}",
                             std::ranges::any_of(all, is_fixed) ? "; no site is lost beyond a fixed face" : ""));
}

}  // namespace

Faces read_faces(Script& script, Arguments& arguments) {
  Faces faces{};
  for (auto& face : faces) {
    const std::string word = arguments.word();
    const bool is_open = !word.empty() && word.size() <= 2 && word.find_first_not_of("fsm") == std::string::npos;
    if (word != "p" && word != "pp" && !is_open) refuse("{} is no boundary; give p, or f, s or m", shown(word));
    face = {word.front(), word.back()};
  }
  note_open_faces(script, faces);
  return faces;
}

void commands::units(Script& script, Arguments& arguments) {
  require_no_atoms(script);
  if (script.is_cleared) return;
  const int chosen = arguments.choice({"lj", "real", "metal"});
  script.units = std::array{Units::lj(), Units::real(), Units::metal()}[chosen];
  script.timestep = std::array{0.005, 1.0, 0.001}[chosen];
}

void commands::dimension(Script& script, Arguments& arguments) {
  require_no_atoms(script);
  script.dimensions = static_cast<int>(arguments.integer(2, 3));
}

void commands::boundary(Script& script, Arguments& arguments) {
  require_no_atoms(script);
  script.faces = read_faces(script, arguments);
}

void commands::atom_style(Script& script, Arguments& arguments) {
  require_no_atoms(script);
  const std::string style = plain_style(arguments.word());
  if (is_one_of(style, "atomic bond angle molecular charge full")) {
    script.atom_style = style;
    return;
  }
  script.has_lost_atoms = true;
  refuse("Cetane's sites are points, and it has nothing for {}; use atomic, bond, angle, molecular, charge or full",
         shown(style));
}

void commands::read_data(Script& script, Arguments& arguments) {
  require_first_system(script);
  if (std::exchange(script.has_lost_atoms, true)) return;
  if (script.read_atoms) refuse("Cetane reads one data file, and cannot add another; {}", mend_by_write_data);
  const std::string name = arguments.word();
  const DataOptions options = read_data_options(arguments);
  DataListing listing = list_data_file(script, name);

  Atoms& atoms = script.read_atoms.emplace();
  atoms.system = std::move(listing.system);
  atoms.images = std::move(listing.images);
  atoms.has_mass = std::move(listing.has_mass);
  std::ranges::move(listing.kinds, atoms.kinds.begin());
  atoms.kinds[improper_types] = std::move(listing.impropers);
  for (std::size_t kind = 0; kind < atoms.kinds.size(); ++kind) {
    atoms.kinds[kind].types += static_cast<int>(options.extra_types[kind]);
    for (DataListing::Row& row : std::exchange(atoms.kinds[kind].coefficients, {})) {
      if (!options.takes_coefficients) break;
      const Range first{row.types[0] + 1, row.types[0] + 1};
      const Range second{row.types[1] + 1, row.types[1] + 1};
      script.styles[kind].lines.push_back(
          {{fmt::format("{}:{}", name, row.line), ""}, {first, second}, std::move(row.words)});
    }
  }
  atoms.system.types.resize(atoms.kinds[site_types].types);
  atoms.has_mass.resize(atoms.system.types.size());
  atoms.groups["all"] = {atoms.all()};
  if (!options.group.empty()) atoms.groups[options.group] = {atoms.all()};
  atoms.velocities = atoms.system.velocities;
  atoms.moved = atoms.stopped = atoms.flowing = {atoms.none(), atoms.none(), atoms.none()};
  atoms.faces = script.faces;
  atoms.take_box();
  atoms.settle();
  script.has_lost_atoms = false;
}

void commands::read_restart(Script& script, Arguments& /*arguments*/) {
  require_first_system(script);
  script.has_lost_atoms = true;
  refuse(
      "only LAMMPS can read its restart files; make a data file with `lmp -restart2data RESTART DATA`, and give "
      "read_data and the styles in its place");
}

void commands::create(Script& script, Arguments& /*arguments*/) {
  require_first_system(script);
  if (!script.read_atoms && std::exchange(script.has_lost_atoms, true)) return;
  refuse("the script creates its atoms; {}", mend_by_write_data);
}

void commands::replicate(Script& script, Arguments& arguments) {
  if (!script.runs.empty()) refuse("Cetane cannot do that between runs; {}", mend_by_write_data);
  Atoms& atoms = script.atoms();
  std::array<int, 3> copies{};
  for (int& count : copies) count = static_cast<int>(arguments.integer(1));
  while (arguments.take("bbox") || arguments.take("bond/periodic")) continue;
  arguments.end();
  const std::size_t before = atoms.size();
  if (1.0 * copies[0] * copies[1] * copies[2] * static_cast<double>(before) > static_cast<double>(script.limits.sites))
    refuse("it makes over {} sites; ask for fewer copies", script.limits.sites);

  System cell = atoms.unwrapped_system();
  const std::vector<Vec3> as_flagged = cell.positions;
  make_molecules_whole(cell);
  if (cell.positions != as_flagged)
    script.replace("molecules are copied whole, where LAMMPS tears those whose image flags do not follow their bonds");
  atoms.system = cetane::replicate(std::move(cell), copies);
  std::vector<SiteIndex> origins(atoms.size());
  for (SiteIndex site = 0; site < atoms.size(); ++site) origins[site] = static_cast<SiteIndex>(site % before);
  atoms.follow(origins);
  script.pushed.clear();
  atoms.take_box();
  atoms.settle();
}

void commands::mass(Script& script, Arguments& arguments) {
  const Range types = script.atoms().types(site_types, arguments.word());
  const double mass = arguments.positive();
  for (std::int64_t type = types.first - 1; type < types.last; ++type) script.set_mass(static_cast<int>(type), mass);
}

void commands::labelmap(Script& script, Arguments& arguments) {
  if (arguments.take("write")) return script.leave_out("it bears on no force");
  Atoms& atoms = script.atoms();
  const int kind = arguments.choice({"atom", "bond", "angle", "dihedral", "improper"});
  while (!arguments.empty()) {
    const auto type = static_cast<int>(arguments.integer(1, atoms.kinds[kind].types)) - 1;
    const std::string label = arguments.word();
    atoms.kinds[kind].labels[label] = type;
    if (kind == site_types) atoms.system.types[type].name = label;
  }
}

}  // namespace cetane::app::lammps
