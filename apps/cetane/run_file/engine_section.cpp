#include "apps/cetane/run_file/functions.hpp"
#include "cetane/decompositions.hpp"

namespace cetane::app {

std::optional<Decomposition> read_decomposition(const Field& name) {
  if (name.is_function() || name.is_table()) return read_decomposition_function(name);
  const std::vector<Decomposition> known = built_in_decompositions();
  std::vector<std::string_view> names(known.size());
  std::transform(known.begin(), known.end(), names.begin(),
                 [](const Decomposition& one) { return std::string_view(one.name); });
  const auto index = name.choice(names);
  return index ? std::optional(known[*index]) : std::nullopt;
}

EngineSettings read_engine(const Field& engine) {
  const auto given = [](const Field& field) { return field.is_auto() ? field.absent() : field; };
  EngineSettings settings;
  settings.threads = given(engine["threads"]).integer(1, max_threads);
  settings.domains = given(engine["domains"]).integer(1, max_domains);
  settings.balance = given(engine["balance"]).choice<Balance>(balance_names);
  settings.sync = given(engine["sync"]).choice<Sync>(sync_names);
  settings.search = given(engine["search"]).choice<Search>(search_names);
  settings.skin = given(engine["skin"]).number(not_negative);
  settings.newton = given(engine["newton"]).flag();
  settings.piece = given(engine["piece"]).integer(0, INT32_MAX);
  settings.simd = given(engine["simd"]).choice<Simd>(simd_names);
  engine["simd"].attempt([&] { validate(EngineSettings{.simd = settings.simd}); });

  settings.decomposition = read_decomposition(given(engine["decomposition"]));
  settings.alternatives = default_decompositions();

  const Field culling = engine["culling"];
  settings.culling = {given(culling["level1"]).flag(), given(culling["level2"]).flag(), given(culling["chain2"]).flag(),
                      given(culling["chain3"]).flag()};
  return settings;
}

}  // namespace cetane::app
