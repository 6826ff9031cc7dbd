// A LAMMPS data file as it stands, before its sections are checked against each other.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cetane/data_file.hpp"
#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::detail {

/// Begins a comment that holds one row of PairIJ Coeffs.
inline constexpr std::string_view pair_comment = "cetane lj/cut pair";

/// Sites, bonds, angles and torsions: each kind has a count, types and labels.
enum DataKind : std::size_t { atom_kind, bond_kind, angle_kind, torsion_kind, data_kinds };
inline constexpr std::array<std::string_view, data_kinds> kind_words{"atom", "bond", "angle", "dihedral"};

struct DataContents {
  struct Atom {
    std::int32_t id;
    std::uint32_t line;
    std::array<double, 3> between;  ///< the columns between the id and the position, which depend on the style
    Vec3 position;
    std::array<std::int32_t, 3> image;
  };
  struct Velocity {
    std::int32_t id;
    std::uint32_t line;
    Vec3 value;
  };
  struct TermRow {
    std::int32_t type;
    std::uint32_t line;
    std::array<std::int32_t, 4> ids;
  };
  struct Row {
    std::size_t line;
    std::vector<std::string> words;
  };
  struct Coefficients {
    std::size_t line = 0;
    std::string hint;
    std::map<std::pair<int, int>, Row> rows;  ///< by the type twice, or by two types
  };

  std::array<std::int64_t, data_kinds> counts{}, types{};
  std::array<std::optional<std::array<double, 2>>, 3> bounds;
  std::array<std::map<std::string, int, std::less<>>, data_kinds> labels;

  std::map<int, double> masses;
  std::map<int, std::string> names;
  std::array<Coefficients, data_kinds> coefficients;
  Coefficients cross_pairs;

  std::string atom_style;  ///< empty if only the columns tell
  std::size_t atoms_line = 0, columns_between = 0;
  std::vector<Atom> atoms;
  std::vector<Velocity> velocities;
  std::array<std::vector<TermRow>, data_kinds> terms;
  bool rows_lost = false;  ///< if so, sites may be missing, and that is no further mistake
};

DataContents scan_data(LineReader& reader, const ReadOptions& options, Problems& problems);

/// Adds the file's coefficients, and those of the options, to `setup.forces`.
void adopt_coefficients(const DataContents& contents, const ReadOptions& options, const LineReader& reader,
                        Setup& setup, Problems& problems);

/// A style's name without its accelerator suffix.
std::string plain_style(std::string_view hint);

}  // namespace cetane::detail
