#include "apps/cetane/import/lammps/arguments.hpp"

#include <algorithm>
#include <cmath>

#include "cetane/text.hpp"

namespace cetane::app::lammps {

bool Arguments::take(std::string_view word) {
  if (empty() || peek() != word) return false;
  ++next_;
  return true;
}

std::string Arguments::any() {
  if (empty()) refuse("it ends too soon; give all its arguments");
  return words_[next_++];
}

std::vector<std::string> Arguments::rest() {
  std::vector<std::string> words;
  while (!empty()) words.push_back(any());
  return words;
}

void Arguments::skip(std::size_t count) {
  for (std::size_t k = 0; k < count; ++k) any();
}

std::string Arguments::word() {
  report_.require_known(peek());
  return any();
}

double Arguments::number() {
  const std::string text = word();
  if (const auto value = parse_number(text)) return *value;
  refuse("{} is not a number; correct it", shown(text));
}

double Arguments::positive() {
  const double value = number();
  if (value <= 0) refuse("{} stands where a positive number must; correct it", value);
  return value;
}

Vec3 Arguments::vector() { return {number(), number(), number()}; }

std::optional<double> Arguments::number_or_null() { return take("NULL") ? std::nullopt : std::optional(number()); }

std::int64_t Arguments::integer(std::int64_t least, std::int64_t most) {
  const std::string text = word();
  if (const auto value = parse_integer(text); value && *value >= least && *value <= most) return *value;
  refuse("{} is not a whole number from {} to {}; correct it", shown(text), least, most);
}

bool Arguments::yes_or_no() {
  if (take("on") || take("true") || take("1")) return true;
  if (take("off") || take("false") || take("0")) return false;
  return choice({"no", "yes"}) == 1;
}

int Arguments::choice(std::initializer_list<std::string_view> words) {
  const std::string text = word();
  const auto* const found = std::ranges::find(words, text);
  if (found == words.end())
    refuse("Cetane has nothing for {} here; give one of {}", shown(text), fmt::join(words, ", "));
  return static_cast<int>(found - words.begin());
}

void Arguments::refuse_keyword() { refuse("Cetane has nothing for {} here; do without it", shown(word())); }

void Arguments::end() {
  if (!empty()) refuse_keyword();
}

Range range_of(std::string_view word, std::int64_t most) {
  const std::size_t star = word.find('*');
  const auto bound = [](std::string_view text, std::int64_t open) {
    return text.empty() ? open : parse_integer(text).value_or(-1);
  };
  const Range range = star == std::string_view::npos
                          ? Range{bound(word, -1), bound(word, -1)}
                          : Range{bound(word.substr(0, star), 1), bound(word.substr(star + 1), most)};
  if (range.first < 1 || range.last < 0 || range.last > most)
    refuse("{} is no number or range within 1 to {}; correct it", shown(word), most);
  return range;
}

double without_rounding(double value) {
  const double nearest = parse_number(fmt::format("{:.8g}", value)).value_or(value);
  return std::abs(nearest - value) <= 1e-11 * std::abs(value) ? nearest : value;
}

std::string plain_style(std::string style) {
  for (const std::string_view suffix : {"/host", "/device", "/gpu", "/intel", "/kk", "/omp", "/opt"}) {
    if (style.ends_with(suffix)) style.resize(style.size() - suffix.size());
  }
  return style;
}

bool is_one_of(std::string_view word, std::string_view list) {
  for (std::size_t at = 0; at < list.size();) {
    const std::size_t end = std::min(list.find(' ', at), list.size());
    if (list.substr(at, end - at) == word) return true;
    at = end + 1;
  }
  return false;
}

}  // namespace cetane::app::lammps
