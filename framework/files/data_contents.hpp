// A LAMMPS data file as it stands, before its sections are checked against each other.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "framework/files/reading.hpp"

namespace cetane::detail {

/// Begins a comment that holds one row of PairIJ Coeffs.
inline constexpr std::string_view pair_comment = "cetane lj/cut pair";

/// Sites, bonds, angles and torsions: each kind has a count, types and labels.
enum DataKind : std::size_t { atom_kind, bond_kind, angle_kind, torsion_kind, data_kinds };
inline constexpr std::array<std::string_view, data_kinds> kind_words{"atom", "bond", "angle", "dihedral"};

using ImageFlags = std::array<std::int32_t, 3>;

struct DataContents {
  struct Atom {
    std::int32_t id;
    std::uint32_t line;
    std::array<double, 3> between;  ///< the columns between the id and the position, which depend on the style
    Vec3 position;
    ImageFlags image;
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
    std::string style;  ///< the section's, or in a hybrid section the row's own; empty if neither names one
    std::vector<std::string> words;

    /// Throws an InputError.
    std::vector<double> numbers() const;
  };
  struct Coefficients {
    std::size_t line = 0;
    std::string style;                        ///< as the comment after the heading names it
    std::map<std::pair<int, int>, Row> rows;  ///< by the type twice, or by two types
  };

  std::array<std::int64_t, data_kinds> counts{}, types{};
  std::array<std::optional<std::array<double, 2>>, 3> bounds;
  std::array<std::map<std::string, int, std::less<>>, data_kinds> labels;

  std::map<int, double> masses;
  std::map<int, std::string> names;
  std::array<Coefficients, data_kinds> coefficients;
  Coefficients cross_pairs, commented_pairs;

  std::string atom_style;  ///< empty if only the columns tell
  std::size_t atoms_line = 0, columns_between = 0;
  std::vector<Atom> atoms;
  std::vector<Velocity> velocities;
  std::array<std::vector<TermRow>, data_kinds> terms;
  bool rows_lost = false;  ///< if so, sites may be missing, and that is no further mistake
};

DataContents scan_data(LineReader& reader, const ReadOptions& options, Findings& findings);

/// Adds the file's pair rules to `forces`, where it has none.
void adopt_pairs(const DataContents& contents, const ReadOptions& options, ForceField& forces, Findings& findings);

/// Sets the bonded types of `forces` from the file's coefficients and those of the options.
void adopt_terms(const DataContents& contents, const ReadOptions& options, ForceField& forces, Findings& findings);

/// Moves the sites by their image flags, and makes molecules whole. `contents.atoms` must be in the sites' order.
void unwrap_sites(const DataContents& contents, System& system, Findings& findings);

}  // namespace cetane::detail
