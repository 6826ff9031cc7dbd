#include "apps/cetane/import/lammps/lines.hpp"

#include "apps/cetane/import/lammps/report.hpp"
#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

constexpr std::string_view triple_quote = R"(""")";
constexpr std::string_view blanks = " \t\n\v\f\r";

/// The quote that begins the text, if any.
std::string_view quote_at(std::string_view text) {
  if (text.starts_with(triple_quote)) return triple_quote;
  return text.starts_with('"') || text.starts_with('\'') ? text.substr(0, 1) : std::string_view();
}

/// The first `wanted` from `at` on that stands outside quotes, or the text's end.
std::size_t find_unquoted(std::string_view text, char wanted, std::size_t at = 0) {
  while (at < text.size() && text[at] != wanted) {
    const std::string_view quote = quote_at(text.substr(at));
    const std::size_t close = quote.empty() ? at : text.find(quote, at + quote.size());
    if (close == std::string_view::npos) return text.size();
    at = close + std::max<std::size_t>(quote.size(), 1);
  }
  return at;
}

bool has_odd_triple_quotes(std::string_view text) {
  bool odd = false;
  for (std::size_t at = 0; (at = text.find(triple_quote, at)) != std::string_view::npos; at += triple_quote.size())
    odd = !odd;
  return odd;
}

void add_line(std::vector<Line>& lines, std::size_t number, std::string_view whole) {
  constexpr std::string_view directive = "# stands for:";
  const std::string_view command = without_comment(whole);
  if (trimmed(command).empty()) return;
  const std::string_view comment = whole.substr(command.size());
  const bool stands_in = comment.starts_with(directive);
  lines.push_back({number, std::string(trimmed(stands_in ? comment.substr(directive.size()) : command)), stands_in});
}

}  // namespace

std::vector<Line> read_lines(const std::filesystem::path& path) {
  LineReader reader(path);
  std::vector<Line> lines;
  std::string whole;
  std::size_t first = 0;
  bool is_quoted = false;
  while (const auto raw = reader.next()) {
    if (whole.empty()) first = reader.line_number();
    const std::string part = plain_punctuation(*raw);
    is_quoted = is_quoted != has_odd_triple_quotes(part);
    whole += part;
    whole.erase(whole.find_last_not_of(blanks) + 1);
    if (whole.size() > max_line_length)
      throw InputError(reader.place(first) + ": the command is longer than a megabyte; is a quote left open?");
    // As in LAMMPS, a comment that ends in & takes the next line with it.
    if (whole.ends_with('&')) {
      whole.pop_back();
    } else if (is_quoted) {
      whole += '\n';
    } else {
      add_line(lines, first, whole);
      whole.clear();
    }
  }
  add_line(lines, first, whole);
  return lines;
}

std::string_view without_comment(std::string_view text) { return text.substr(0, find_unquoted(text, '#')); }

std::size_t closing_parenthesis(std::string_view text, std::size_t open) {
  int depth = 0;
  for (std::size_t at = open; at < text.size(); ++at) {
    if (text[at] == '(') ++depth;
    if (text[at] == ')' && --depth == 0) return at;
  }
  refuse("a parenthesis in {} is not closed; close it", shown(text));
}

std::string substituted(std::string_view text, const std::function<std::string(std::string_view)>& value_of) {
  std::string result;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t dollar = find_unquoted(text, '$', at);
    result += text.substr(at, dollar - at);
    if (dollar + 1 >= text.size()) break;
    const std::size_t open = dollar + 1;
    const bool has_braces = text[open] == '{';
    const std::size_t last = has_braces          ? text.find('}', open)
                             : text[open] == '(' ? closing_parenthesis(text, open)
                                                 : open;
    if (last == std::string_view::npos) refuse("a brace in {} is not closed; close it", shown(text));
    result += value_of(has_braces ? text.substr(open + 1, last - open - 1) : text.substr(open, last - open + 1));
    if (result.size() > max_line_length) throw Halt{"its variables make the line longer than a megabyte; shorten them"};
    at = last + 1;
  }
  return result;
}

std::vector<std::string> words_of(std::string_view text) {
  std::vector<std::string> words;
  for (std::size_t at = 0; (at = text.find_first_not_of(blanks, at)) != std::string_view::npos;) {
    const std::string_view quote = quote_at(text.substr(at));
    at += quote.size();
    const std::size_t end =
        quote.empty() ? std::min(text.find_first_of(blanks, at), text.size()) : text.find(quote, at);
    if (end == std::string_view::npos) refuse("a quote in {} is not closed; close it", shown(text));
    words.emplace_back(text.substr(at, end - at));
    at = end + quote.size();
  }
  return words;
}

}  // namespace cetane::app::lammps
