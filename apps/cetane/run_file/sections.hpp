// The readers of a run file's sections.
#pragma once

#include "apps/cetane/run_file/run_file.hpp"
#include "apps/cetane/run_file/table.hpp"
#include "cetane/builder.hpp"

namespace cetane::app {

/// Site types as a run file names them: by number from 1, or by name. Without a system, only their form is checked.
class TypeNames {
 public:
  explicit TypeNames(const System* system = nullptr) : types_(system != nullptr ? &system->types : nullptr) {}
  std::optional<int> one(const Field& field) const;
  /// An empty list is refused, since no types stand for all.
  std::vector<int> list(const Field& field) const;
  std::vector<int> list_or_none(const Field& field) const;

 private:
  const std::vector<SiteType>* types_;
};

/// A table by type number, from 1.
std::vector<std::pair<int, Field>> by_type_number(const Field& table, std::size_t most);

std::optional<Decomposition> read_decomposition(const Field& name);
EngineSettings read_engine(const Field& engine);
/// The precision, the seed and [engine].
SimulationOptions read_options(const Field& root);

/// All of [forces] that can be known before the system is.
void read_force_settings(const Field& forces, const std::filesystem::path& folder, ReadOptions& options);
/// The pair rules that name their types, and the forces from outside.
void read_system_forces(const Field& forces, const std::filesystem::path& folder, const TypeNames& types, Setup& setup);
/// Whether a table was given here or came with a stored model, it must reach its cutoff.
void require_long_tables(const Field& place, const ForceField& forces);

std::vector<PlannedStage> read_stages(const Field& stages, const TypeNames& types);

/// Adds a note for each key that has nothing to act on, or that another undoes.
void note_idle_keys(const Field& root, RunFile& run);
/// Without a setup, only the form is checked.
std::vector<PlannedAnalysis> read_analyses(const Field& analyses, const Setup* setup);

}  // namespace cetane::app
