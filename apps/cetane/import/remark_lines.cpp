#include "apps/cetane/import/remark_lines.hpp"

#include <fmt/format.h>

#include <set>

#include "apps/cetane/import/toml_text.hpp"

namespace cetane::app {
namespace {

/// Keys in the order of their first coming, each with its distinct values.
class Gathering {
 public:
  void add(const std::string& key, const std::string& value) {
    const auto [place, is_new] = places_.try_emplace(key, entries.size());
    if (is_new) entries.emplace_back(key, std::vector<std::string>());
    if (seen_.emplace(key, value).second) entries[place->second].second.push_back(value);
  }

  std::vector<std::pair<std::string, std::vector<std::string>>> entries;

 private:
  std::map<std::string, std::size_t> places_;
  std::set<std::pair<std::string, std::string>> seen_;
};

/// Each distinct text, with the first few of its places.
std::vector<Remark> without_repeats(const std::vector<Remark>& remarks) {
  constexpr std::size_t most_places = 4;
  Gathering by_text;
  for (const Remark& remark : remarks) by_text.add(remark.text, remark.place);
  std::vector<Remark> distinct;
  for (const auto& [text, places] : by_text.entries) {
    const std::size_t shown_places = std::min(places.size(), most_places);
    const std::string more =
        places.size() > most_places ? fmt::format(" and {} more", places.size() - most_places) : "";
    distinct.push_back({fmt::format("{}{}", fmt::join(std::span(places).first(shown_places), ", "), more), text});
  }
  return distinct;
}

}  // namespace

std::vector<std::string> replaced_lines(const ImportedStudy& study) {
  std::vector<std::string> lines;
  for (const Remark& remark : without_repeats(study.replaced))
    lines.push_back(printable(remark.place + ": " + remark.text));
  return lines;
}

std::vector<std::string> left_out_lines(const ImportedStudy& study) {
  Gathering by_reason;
  for (const auto& [place, text] : without_repeats(study.left_out)) {
    const std::size_t colon = std::min(text.rfind(": "), text.size());
    by_reason.add(text.substr(colon), fmt::format("{} ({})", text.substr(0, colon), place));
  }
  std::vector<std::string> lines;
  for (const auto& [reason, things] : by_reason.entries)
    lines.push_back(printable(fmt::format("{}{}", fmt::join(things, ", "), reason)));
  return lines;
}

}  // namespace cetane::app
