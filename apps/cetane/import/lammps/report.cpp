#include "apps/cetane/import/lammps/report.hpp"

#include <algorithm>

#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

constexpr char stand_in_mark = '\x1f';
/// Of refusals, and of reasons why values are unknown. Later ones add nothing that a reader could take in.
constexpr std::size_t most_kept = 200;

}  // namespace

void Report::add(std::vector<Remark>& remarks, const Origin& origin, const std::string& text) {
  const std::string whole = origin.name.empty() ? text : origin.name + ": " + text;
  if (said_.emplace(origin.place, whole).second) remarks.push_back({origin.place, whole});
}

void Report::refuse(const Origin& origin, const Refusal& refusal) {
  has_failed_ = true;
  if (refusal.text.empty() || refused_.size() == most_kept) return;
  add(refused_, refusal.place.empty() ? origin : Origin{refusal.place, ""}, refusal.text);
  // A force field's rows must not bury the other reasons.
  constexpr std::ptrdiff_t most_alike = 10;
  if (refused_.empty() || std::ranges::count(refused_, refused_.back().text, &Remark::text) <= most_alike) return;
  ++unlisted_[refused_.back().text];
  refused_.pop_back();
}

void Report::refuse_if_run(const Origin& origin, const Refusal& refusal) {
  if (waiting_.size() < most_kept) waiting_.emplace_back(origin, refusal);
}

void Report::take_in(const Origin& origin) {
  std::erase_if(left_out_, [&](const Remark& remark) {
    return remark.place == origin.place && remark.text.starts_with(origin.name);
  });
}

void Report::run_follows() {
  for (const auto& [origin, refusal] : waiting_) refuse(origin, refusal);
  waiting_.clear();
}

void Report::raise() const {
  if (!has_failed_) return;
  std::vector<std::string> lines;
  lines.reserve(refused_.size());
  for (const Remark& remark : refused_) lines.push_back(remark.place + ": " + remark.text);
  for (const auto& entry : unlisted_) {
    const auto last = std::find_if(refused_.rbegin(), refused_.rend(),
                                   [&](const Remark& remark) { return remark.text == entry.first; });
    lines[refused_.rend() - last - 1] += fmt::format(" (and so at {} more lines)", entry.second);
  }
  if (lines.empty()) lines.emplace_back("the script cannot be followed; try it in LAMMPS first");
  throw InputError(std::move(lines));
}

void Report::hand_over(ImportedStudy& study) {
  for (const auto& entry : waiting_) leave_out(entry.first, "no run follows it");
  study.replaced = std::move(replaced_);
  study.left_out = std::move(left_out_);
}

std::string Report::stand_in(const Refusal& reason) {
  auto known = std::ranges::find(reasons_, reason.text, &Refusal::text);
  if (known == reasons_.end() && reasons_.size() < most_kept) known = reasons_.insert(known, reason);
  return fmt::format("{0}{1}{0}", stand_in_mark, known == reasons_.end() ? -1 : known - reasons_.begin());
}

void Report::require_known(std::string_view text) const {
  const std::size_t mark = text.find(stand_in_mark);
  if (mark == std::string_view::npos) return;
  text.remove_prefix(mark + 1);
  const auto index = parse_integer(text.substr(0, text.find(stand_in_mark)));
  if (index && *index >= 0 && *index < std::ssize(reasons_)) throw Refusal(reasons_[*index]);
  throw Refusal{"it uses a value that cannot be known before the run; write a number in its place"};
}

}  // namespace cetane::app::lammps
