#include "framework/files/data_line.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cetane::detail {

void DataLine::assign(std::string_view raw, std::size_t line_number) {
  line = static_cast<std::uint32_t>(line_number);
  text_ = plain_punctuation(raw);
  const std::size_t hash = std::min(text_.find('#'), text_.size());
  comment = trimmed(std::string_view(text_).substr(std::min(hash + 1, text_.size())));
  split_words(std::string_view(text_).substr(0, hash), words);
}

double DataLine::number(std::size_t column) const {
  if (const auto value = parse_number(words[column])) return *value;
  const bool has_comma = words[column].find(',') != std::string_view::npos;
  throw BadLine{fmt::format("{} is not a finite number; {}", shown(words[column]),
                            has_comma ? "write decimals with a point, and part columns with spaces" : "correct it")};
}

std::int32_t DataLine::integer(std::size_t column, std::string_view what, std::int64_t least, std::int64_t most) const {
  const auto value = parse_integer(words[column]);
  if (value && *value >= least && *value <= most) return static_cast<std::int32_t>(*value);
  throw BadLine{
      fmt::format("the {} is {}; it must be a whole number from {} to {}", what, shown(words[column]), least, most)};
}

std::int32_t DataLine::type(std::size_t column, DataKind kind, const DataContents& contents) const {
  if (const auto label = contents.labels[kind].find(words[column]); label != contents.labels[kind].end())
    return label->second;
  if (!parse_number(words[column])) {
    throw BadLine{fmt::format("{} is no {} type; give a number, or a label that an earlier Type Labels section defines",
                              shown(words[column]), kind_words[kind])};
  }
  if (contents.types[kind] == 0)
    throw BadLine{fmt::format("the header counts no {0} types; add a line such as '1 {0} types'", kind_words[kind])};
  return integer(column, fmt::format("{} type", kind_words[kind]), 1, contents.types[kind]) - 1;
}

void DataLine::require_columns(std::string_view section, std::size_t count, std::string_view names) const {
  if (words.size() != count)
    throw BadLine{fmt::format("a row of {} has {} columns, and needs {}: {}", section, words.size(), count, names)};
}

std::string DataLine::phrase(std::size_t first) const {
  return fmt::format("{}", fmt::join(std::span(words).subspan(first), " "));
}

}  // namespace cetane::detail
