#include "apps/cetane/import/gromacs/findings.hpp"

#include <fmt/format.h>

#include "cetane/text.hpp"

namespace cetane::app::gromacs {

void Remarks::add(const Place& place, const std::string& text, const std::string& kind) {
  const auto [known, is_new] = by_kind_.try_emplace(kind.empty() ? text : kind, entries_.size());
  if (is_new) entries_.push_back({{place.text(), text}, {}});
  entries_[known->second].lines.emplace(place.file.get(), place.line);
}

std::vector<Remark> Remarks::all() const {
  std::vector<Remark> remarks;
  for (const Entry& entry : entries_) {
    remarks.push_back(entry.first);
    if (const std::size_t more = entry.lines.size() - 1; more > 0)
      remarks.back().text += fmt::format(" (likewise on {} more line{})", more, more == 1 ? "" : "s");
  }
  return remarks;
}

void Findings::raise() const {
  Problems problems;
  for (const std::string& problem : unreadable) problems.add(problem);
  for (const Remark& remark : refused.all()) problems.add(remark.place + ": " + remark.text);
  problems.raise();
}

std::string folded(std::string_view name) {
  std::string result = lower_case(name);
  std::erase_if(result, [](char letter) { return letter == '-' || letter == '_'; });
  return result;
}

std::string nearest_or(std::string_view word, const std::vector<std::string>& known, std::string_view mend) {
  const auto nearest = nearest_name(word, known);
  return nearest ? fmt::format("; did you mean {}?", shown(*nearest)) : fmt::format("; {}", mend);
}

}  // namespace cetane::app::gromacs
