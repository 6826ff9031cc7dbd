// A script's text: its lines, comments, quotes and words.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace cetane::app::lammps {

/// With its continuations joined, and without its comment.
struct Line {
  std::size_t number = 0;
  std::string text;
  bool stands_in = false;  ///< the text is from a comment `# stands for: COMMAND`, in place of what came before that
};

/// Those that are not empty. Throws an InputError.
std::vector<Line> read_lines(const std::filesystem::path& path);

std::string_view without_comment(std::string_view text);

/// Puts `value_of("name")` for each `$x` and `${name}` outside quotes, and `value_of("(formula)")` for `$(formula)`.
std::string substituted(std::string_view text, const std::function<std::string(std::string_view)>& value_of);

/// What stands in quotes is one word.
std::vector<std::string> words_of(std::string_view text);

/// Of the parenthesis that closes the one at `open`.
std::size_t closing_parenthesis(std::string_view text, std::size_t open);

}  // namespace cetane::app::lammps
