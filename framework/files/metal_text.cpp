#include "framework/files/metal_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cetane/errors.hpp"
#include "framework/files/metal_tables.hpp"

namespace cetane::detail {
namespace {

/// Tails fall below what a double holds, and Fortran drops the E before an exponent of three digits.
std::optional<double> parse_metal_value(std::string_view word) {
  if (const std::optional<double> value = parse_number(word)) return value;
  const std::size_t sign = word.find_last_of('-');
  if (sign == std::string_view::npos || sign == 0 || parse_integer(word.substr(sign)).value_or(0) > -100) return {};
  const bool has_letter = std::string_view("eEdD").find(word[sign - 1]) != std::string_view::npos;
  return parse_number(word.substr(0, has_letter ? sign - 1 : sign)) ? std::optional(0.0) : std::nullopt;
}

}  // namespace

MetalText::MetalText(LineReader& reader, int title_lines) : reader_(reader) {
  while (const std::optional<std::string_view> raw = reader.next()) {
    std::string text = plain_punctuation(*raw);
    if (reader.line_number() == 1) {
      std::vector<std::string_view> words;
      split_words(text, words);
      const auto tag = std::ranges::find(words, "UNITS:");
      is_real_ = words.end() - tag > 1 && tag[1] == "real";
      for (const char* other : {"lj", "si", "cgs", "electron", "micro", "nano"}) {
        if (words.end() - tag > 1 && tag[1] == other)
          fail(fmt::format("the tables are in the units `{}`; give them in `metal` or `real`", other));
      }
    }
    text.erase(std::min(text.find('#'), text.size()));
    std::ranges::replace(text, ',', ' ');
    if (reader.line_number() > static_cast<std::size_t>(title_lines) && !trimmed(text).empty())
      lines_.push_back({reader.line_number(), std::move(text)});
  }
}

double MetalText::energy_in(const Units& units) const {
  return electron_volt(units) / electron_volt(is_real_ ? Units::real() : Units::metal());
}

bool MetalText::advance() {
  if (next_line_ == lines_.size()) return false;
  split_words(lines_[next_line_++].text, words_);
  next_word_ = 0;
  return true;
}

std::vector<std::string> MetalText::line(const std::string& wanted) {
  if (!advance()) fail_for_format("the file ends before " + wanted);
  next_word_ = words_.size();
  return {words_.begin(), words_.end()};
}

std::vector<double> MetalText::table(std::size_t count, const std::string& name, double factor) {
  std::vector<double> values;
  while (values.size() < count) {
    if (next_word_ == words_.size() && !advance())
      fail_for_format(fmt::format("the file ends after {} of the {} values of {}", values.size(), count, name));
    const std::string_view word = words_[next_word_++];
    const std::optional<double> value = parse_metal_value(word);
    if (!value)
      fail_for_format(fmt::format("value {} of {} is {}, and no finite number", values.size() + 1, name, shown(word)));
    values.push_back(*value * factor);
  }
  if (!unbroken_) next_word_ = words_.size();
  return values;
}

void MetalText::require_end(std::size_t table_size) {
  const std::size_t last = next_line_;
  std::size_t numbers = 0;
  while (advance()) numbers += std::ranges::count_if(words_, [](auto word) { return parse_number(word).has_value(); });
  next_line_ = last;
  if (numbers >= table_size) fail_for_format(fmt::format("the tables end here, and {} more numbers follow", numbers));
}

void MetalText::start_again_unbroken() {
  next_line_ = next_word_ = 0;
  words_.clear();
  unbroken_ = true;
}

void MetalText::fail(const std::string& cause) const {
  throw InputError(fmt::format("{}: {}", reader_.place(next_line_ == 0 ? 1 : lines_[next_line_ - 1].number), cause));
}

void MetalText::fail_for_format(const std::string& cause) const {
  fail(cause +
       "; check that the file is whole, and its style: `funcfl` for .eam, `setfl` for .eam.alloy, `finnis-sinclair` "
       "for .eam.fs");
}

}  // namespace cetane::detail
