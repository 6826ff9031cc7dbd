// Reads the force field's sections of a topology, which come before the molecules.
#include <fmt/format.h>

#include "apps/cetane/import/gromacs/topology_line.hpp"
#include "cetane/text.hpp"

namespace cetane::app::gromacs {
namespace {

/// Counted from 1. GROMACS takes the number or the name.
int read_selector(const TopologyLine& line, std::size_t k, std::string_view wanted,
                  const std::vector<std::string_view>& names) {
  const std::string word = lower_case(line.word(k, wanted));
  for (int number = 1; number <= std::ssize(names); ++number) {
    if (word == names[number - 1] || parse_integer(word) == number) return number;
  }
  throw InputError(fmt::format("{} is {}; give a number from 1 to {}", wanted, shown(word), names.size()));
}

void read_defaults(const TopologyLine& line, Defaults& defaults) {
  if (defaults.place.file)
    throw InputError(fmt::format("the defaults were given at {}; keep one of the two", defaults.place.text()));
  defaults.place = line.place;
  defaults.is_buckingham = read_selector(line, 0, "the non-bonded function", {"lj", "buckingham"}) == 2;
  defaults.combination_rule = read_selector(line, 1, "the combination rule", {"geometric", "arithmetic", "geomsigeps"});
  defaults.generates_pairs = line.size() > 2 && lower_case(line.word(2, "gen-pairs")).starts_with('y');
  const std::vector<double> values = line.numbers_from(3);
  if (!values.empty()) defaults.fudge_lj = values[0];
  if (values.size() > 1) defaults.fudge_qq = values[1];
  if (values.size() > 2) defaults.repulsion_power = values[2];
}

/// The bonded name and the atomic number are optional, so the particle's letter tells which columns there are.
void read_atom_type(const TopologyLine& line, Parameters& parameters) {
  const auto is_letter = [&](std::size_t k) {
    const std::string word = k < line.size() ? line.word(k, "") : "";
    return word.size() == 1 && std::isalpha(static_cast<unsigned char>(word[0])) != 0;
  };
  const std::size_t letter = is_letter(5) ? 5 : is_letter(3) ? 3 : 4;
  const std::string particle = lower_case(line.word(letter, "the particle type"));
  if (particle.size() != 1 || particle.find_first_of("ansbvd") != 0) {
    throw InputError(
        "the line has no particle type (A, S or V) in its place; give name, mass, charge, that letter and two "
        "parameters");
  }
  const std::string name = line.word(0, "the name");
  const std::string second = line.word(1, "the mass");
  const bool has_bonded_name = letter == 5 || (letter == 4 && !parse_integer(second));
  parameters.atom_types[name] = {
      name,
      has_bonded_name ? second : name,
      line.number(letter - 2, "the mass"),
      line.number(letter - 1, "the charge"),
      particle == "a" || particle == "n",
      {line.number(letter + 1, "the first parameter"), line.number(letter + 2, "the second parameter")},
      line.place};
}

void read_pair_type(bool is_one_four, const TopologyLine& line, Parameters& parameters) {
  const std::string a = line.word(0, "an atom type");
  const std::string b = line.word(1, "an atom type");
  if (line.integer(2, "the function's number") != 1 && !is_one_four && !parameters.defaults.is_buckingham)
    throw InputError("the function is not 1, and the defaults ask for Lennard-Jones; make them agree");
  const PairParameters pair{{line.number(3, "the first parameter"), line.number(4, "the second parameter")},
                            line.place};
  is_one_four ? parameters.set_one_four(a, b, pair) : parameters.set_nonbonded(a, b, pair);
}

void read_bonded_type(std::string_view section, const TopologyLine& line, Parameters& parameters) {
  std::size_t count = find_function(section, 1)->atoms;
  if (count == 4) {
    const std::string third = line.word(2, "the function's number");
    if (third.size() == 1 && parse_integer(third)) count = 2;
  }
  std::vector<std::string> names(count);
  for (std::size_t k = 0; k < count; ++k) names[k] = line.word(k, "an atom type");
  const Function& function = line.function(section, count);
  // Two names are the outer atoms of a harmonic improper, and the inner ones of any other dihedral.
  if (count < function.atoms) {
    names = function.number == 2 ? std::vector<std::string>{names[0], "X", "X", names[1]}
                                 : std::vector<std::string>{"X", names[0], names[1], "X"};
  }
  const std::vector<double> values = line.parameters(function, count + 1);
  if (values.size() < function.parameters)
    throw InputError(fmt::format("{} take {} parameters; add them", function.described(), function.parameters));
  if (parameters.reopens_torsion(function, names, values))
    throw InputError("these four types have a block of terms further up; put a torsion's terms on consecutive lines");
  parameters.add_bonded(function, std::move(names), values);
}

}  // namespace

std::vector<std::string> table_sections() {
  return {"defaults",
          "atomtypes",
          "nonbond_params",
          "pairtypes",
          "bondtypes",
          "angletypes",
          "dihedraltypes",
          "constrainttypes",
          "cmaptypes",
          "implicit_genborn_params",
          "implicit_surface_params"};
}

void read_table_line(std::string_view section, const TopologyLine& line, Parameters& parameters) {
  if (section == "defaults") read_defaults(line, parameters.defaults);
  if (section == "atomtypes") read_atom_type(line, parameters);
  if (section == "nonbond_params" || section == "pairtypes") read_pair_type(section == "pairtypes", line, parameters);
  if (section == "bondtypes") read_bonded_type("bonds", line, parameters);
  if (section == "angletypes") read_bonded_type("angles", line, parameters);
  if (section == "dihedraltypes") read_bonded_type("dihedrals", line, parameters);
  if (section == "constrainttypes") read_bonded_type("constraints", line, parameters);
  // GROMACS itself skips the tables of implicit solvents, and those of CMAP act only through [ cmap ].
}

}  // namespace cetane::app::gromacs
