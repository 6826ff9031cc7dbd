// The styles that the comments after a data file's headings name.
#pragma once

#include <string>
#include <string_view>

namespace cetane::detail {

/// LAMMPS's name, with no accelerator suffix, for the style that a comment begins with or gives the formula of.
std::string style_named_by(std::string_view comment);

inline bool is_hybrid(std::string_view style) { return style == "hybrid" || style == "hybrid/overlay"; }

/// Whether a word is one of LAMMPS's styles, rather than the start of a remark. `kind` is as in a header.
bool is_term_style(std::string_view kind, std::string_view word);
bool is_atom_style(std::string_view word);

}  // namespace cetane::detail
