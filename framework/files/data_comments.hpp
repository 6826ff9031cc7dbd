// The comments in which Cetane keeps what LAMMPS's format has no place for.
#pragma once

#include "framework/files/data_line.hpp"

namespace cetane::detail {

/// If the line's comment begins with `mark`, makes the rest of it the line's words.
bool open_comment(DataLine& line, std::string_view mark);

/// Takes a comment that holds a listed pair, or a type of a bonded term. Throws a BadLine for a wrong one.
void take_term_comment(DataLine& line, DataContents& contents);

}  // namespace cetane::detail
