#include "framework/files/data_atoms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "framework/files/data_styles.hpp"

namespace cetane::detail {
namespace {

constexpr std::string_view mend_for_atom_style =
    "write the atoms in the style atomic, bond, angle, molecular, charge or full";

/// The columns between the id and the position.
const std::map<std::string, std::vector<std::string_view>>& atom_layouts() {
  static const std::map<std::string, std::vector<std::string_view>> layouts{{"atomic", {"type"}},
                                                                            {"bond", {"molecule", "type"}},
                                                                            {"angle", {"molecule", "type"}},
                                                                            {"molecular", {"molecule", "type"}},
                                                                            {"charge", {"type", "charge"}},
                                                                            {"full", {"molecule", "type", "charge"}}};
  return layouts;
}

bool is_plain_integer(std::string_view word) {
  return word.find_first_not_of("+-0123456789") == std::string_view::npos;
}

}  // namespace

bool AtomReader::begin(std::size_t heading_line, const std::string& named_style) {
  const auto& layouts = atom_layouts();
  const std::string& chosen = options_.atom_style;
  contents_.atoms_line = heading_line;
  // Choosing another style must not give the columns of a foreign one a new meaning.
  const bool names_foreign_style = is_atom_style(named_style) && !layouts.contains(named_style);
  if (names_foreign_style || (!chosen.empty() && !layouts.contains(chosen))) {
    return give_up(fmt::format("the atom style {} is not one that Cetane reads; {}",
                               shown(names_foreign_style ? named_style : chosen), mend_for_atom_style));
  }
  const auto layout = layouts.find(chosen.empty() ? named_style : chosen);
  if (layout == layouts.end()) return true;
  contents_.atom_style = layout->first;
  contents_.columns_between = layout->second.size();
  if (layouts.contains(named_style) && layouts.at(named_style) != layout->second) {
    findings_.note(heading_line,
                   fmt::format("the file names the atom style {}, and is read as {}, as asked", named_style, chosen));
  }
  return true;
}

bool AtomReader::take(const DataLine& row) {
  const std::size_t columns = row.words.size();
  const bool is_guessed = contents_.atom_style.empty();
  if (contents_.columns_between == 0) {
    if (columns < 5 || columns > 10) {
      return give_up(fmt::format("the atoms have {} columns, as no atom style has that Cetane reads; {}", columns,
                                 mend_for_atom_style));
    }
    contents_.columns_between = (columns - 5) % 3 + 1;
  }
  const std::size_t x = contents_.columns_between + 1;
  const std::size_t first_flag = x + 3;
  if (columns != first_flag + 3) {
    row.require_columns("Atoms", first_flag,
                        is_guessed ? "as the first row has" : "as its atom style has, or three more for image flags");
  }
  const auto flags = std::span(row.words).subspan(first_flag);
  const bool has_plain_flags = std::ranges::all_of(flags, is_plain_integer);
  // Other styles have as many columns, and end in a position or a dipole.
  if (!has_plain_flags && is_guessed) {
    return give_up(
        fmt::format("the last three columns of line {} are not written as integers, so they fit no atom style that "
                    "Cetane reads; if they are image flags, name the style after 'Atoms #', and if not, {}",
                    row.line, mend_for_atom_style));
  }

  DataContents::Atom atom{
      row.integer(0, "atom id", 1), row.line, {}, {row.number(x), row.number(x + 1), row.number(x + 2)}, {}};
  for (std::size_t k = 1; k < x; ++k) {
    const bool is_label =
        may_hold_type(k) && (begins_with_letter(row.words[k]) || contents_.labels[atom_kind].contains(row.words[k]));
    atom.between[k - 1] = is_label ? row.type(k, atom_kind, contents_) + 1 : row.number(k);
  }
  for (std::size_t axis = 0; axis < flags.size(); ++axis)
    atom.image[axis] = row.integer(first_flag + axis, "image flag", -INT32_MAX);
  if (!has_plain_flags && !std::exchange(has_noted_decimal_flags_, true))
    findings_.note(row.line, "the last three columns are read as image flags, though they are written as decimals");
  contents_.atoms.push_back(atom);
  return true;
}

bool AtomReader::give_up(const std::string& cause) {
  findings_.complain(contents_.atoms_line, cause);
  contents_.rows_lost = true;
  return false;
}

bool AtomReader::may_hold_type(std::size_t column) const {
  if (contents_.atom_style.empty()) return column < 3;
  return atom_layouts().at(contents_.atom_style)[column - 1] == "type";
}

}  // namespace cetane::detail
