#include "cetane/errors.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cetane {

InputError::InputError(std::vector<std::string> problems)
    : std::runtime_error(fmt::format("{}", fmt::join(problems, "\n"))), problems_(std::move(problems)) {}

void Problems::add(std::string problem) {
  constexpr std::size_t most_shown = 30;
  if (std::find(first_.begin(), first_.end(), problem) != first_.end()) return;
  if (count_++ < most_shown) first_.push_back(std::move(problem));
}

void Problems::add(const InputError& error, const std::string& prefix) {
  for (const std::string& problem : error.problems()) add(prefix + problem);
}

void Problems::raise() const {
  if (!any()) return;
  std::vector<std::string> shown = first_;
  if (count_ > shown.size()) shown.push_back(fmt::format("and {} more problems", count_ - shown.size()));
  throw InputError(std::move(shown));
}

Instability::Instability(std::int64_t step, std::vector<std::int32_t> site_ids, const std::string& cause)
    : std::runtime_error(fmt::format("the run became unstable at step {}: {}", step, cause)),
      step_(step),
      site_ids_(std::move(site_ids)),
      cause_(cause) {}

}  // namespace cetane
