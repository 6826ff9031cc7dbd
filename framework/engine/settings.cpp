#include <fmt/format.h>

#include "cetane/engine_settings.hpp"
#include "cetane/errors.hpp"

namespace cetane {

void validate(const EngineSettings& settings) {
  Problems problems;
  const auto check_count = [&](std::optional<int> count, const char* what, int most) {
    if (count && (*count < 1 || *count > most))
      problems.add(fmt::format("there are {} {}; give 1 to {}", *count, what, most));
  };
  check_count(settings.threads, "threads", max_threads);
  check_count(settings.domains, "domains", max_domains);
  if (settings.decomposition) {
    const Decomposition& decomposition = *settings.decomposition;
    check_count(decomposition.domains, "domains", max_domains);
    if (!decomposition.divide) problems.add("the decomposition has no function that divides space");
    if (decomposition.domains && settings.domains && *decomposition.domains != *settings.domains) {
      problems.add(fmt::format("the decomposition '{}' has {} domains, and {} are asked for; leave the count out",
                               decomposition.name, *decomposition.domains, *settings.domains));
    }
  }
  for (const Decomposition& other : settings.alternatives) {
    if (!other.divide || other.domains)
      problems.add(fmt::format("the alternative '{}' must divide space into any count of domains", other.name));
  }
  if (settings.skin && !(*settings.skin >= 0))
    problems.add(fmt::format("the skin is {}; it must not be negative", *settings.skin));
  if (settings.piece.value_or(0) < 0)
    problems.add("a piece cannot have fewer than no sites; give 0 to keep molecules whole");
  const std::vector<Simd> levels = available_simd();
  if (settings.simd && std::find(levels.begin(), levels.end(), *settings.simd) == levels.end()) {
    problems.add(fmt::format("this processor has no {}; use {}, or leave the setting out", name_of(*settings.simd),
                             name_of(levels[0])));
  }
  problems.raise();
}

}  // namespace cetane
