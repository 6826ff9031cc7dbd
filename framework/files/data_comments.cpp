#include "framework/files/data_comments.hpp"

#include <fmt/format.h>

namespace cetane::detail {
namespace {

void take_commented_type(const DataLine& line, DataKind kind, DataContents& contents) {
  if (line.words.size() < 3) throw BadLine{"the comment needs a type, its style and its coefficients"};
  const std::string style = lower_case(line.words[1]);
  DataContents::Row& row = contents.commented_types[kind]
                               .try_emplace(line.type(0, kind, contents), DataContents::Row{line.line, style, {}, true})
                               .first->second;
  if (row.style != style) throw BadLine{"an earlier comment gives this type another style; keep one"};
  row.words.insert(row.words.end(), line.words.begin() + 2, line.words.end());
}

}  // namespace

bool open_comment(DataLine& line, std::string_view mark) {
  const bool is_it = line.comment.size() > mark.size() && line.comment[mark.size()] == ' ' &&
                     lower_case(line.comment.substr(0, mark.size())) == mark;
  if (is_it) split_words(line.comment.substr(mark.size()), line.words);
  return is_it;
}

void take_term_comment(DataLine& line, DataContents& contents) {
  std::vector<ListedPairType>& types = contents.listed_types;
  if (open_comment(line, listed_pair_comment)) {
    line.require_columns("listed pairs", 3, "type, and the ids of its atoms");
    contents.listed_pairs.push_back({line.integer(0, "listed pair's type", 1, max_term_types) - 1,
                                     line.line,
                                     {line.integer(1, "atom id", 1), line.integer(2, "atom id", 1)}});
  } else if (open_comment(line, listed_type_comment)) {
    line.require_columns("listed types", 4, "type, epsilon, sigma, and the weight of the charges");
    if (parse_integer(line.words[0]) != std::ssize(types) + 1)
      throw BadLine{fmt::format("listed types come in order, so this must be type {}", types.size() + 1)};
    types.push_back({line.number(1), line.number(2), line.number(3)});
  } else {
    for (const DataKind kind : {bond_kind, angle_kind, torsion_kind, improper_kind}) {
      if (open_comment(line, type_comment(kind))) take_commented_type(line, kind, contents);
    }
  }
}

}  // namespace cetane::detail
