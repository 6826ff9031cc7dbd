// The readers of a run file's sections.
#pragma once

#include "apps/cetane/run_file/run_file.hpp"
#include "apps/cetane/run_file/table.hpp"
#include "cetane/builder.hpp"

namespace cetane::app {

/// Site types as a run file names them: by number from 1, or by name; and groups by name. Without a system, only their
/// form is checked.
class TypeNames {
 public:
  /// The groups that are `to_come` are not made yet, and are passed over.
  explicit TypeNames(const System* system = nullptr, std::set<std::string> to_come = {})
      : system_(system), to_come_(std::move(to_come)) {}
  std::optional<int> one(const Field& field) const;
  /// For a key of a table, whose value is `field`.
  std::optional<int> of_key(const std::string& key, const Field& field) const;
  /// An empty list is refused, since no types stand for all.
  std::vector<int> list(const Field& field) const;
  std::vector<int> list_or_none(const Field& field) const;
  std::optional<Units> units() const { return system_ != nullptr ? std::optional(system_->units) : std::nullopt; }

 private:
  std::optional<int> named(const std::string& name, const Field& field) const;

  const System* system_;
  std::set<std::string> to_come_;
};

/// In lower case.
std::set<std::string> group_names(const Field& groups);
/// Adds the groups to the system. Without one, only their form is checked.
void read_groups(const Field& groups, const std::filesystem::path& folder, System* system);

/// By site, for a table with the keys of a group. Without a system, only their form is checked.
std::vector<bool> read_choice_of_sites(const Field& field, const std::filesystem::path& folder, System* system);

/// A table by type number, from 1.
std::vector<std::pair<int, Field>> by_type_number(const Field& table, std::size_t most);

std::optional<Decomposition> read_decomposition(const Field& name);
EngineSettings read_engine(const Field& engine);
/// Changes what it names.
void read_view(const Field& field, View& view);
/// The precision, the seed and [engine].
SimulationOptions read_options(const Field& root);

/// All of [forces] that can be known before the system is.
void read_force_settings(const Field& forces, const std::filesystem::path& folder, ReadOptions& options);
/// The pair rules that name their types, and the forces from outside.
void read_system_forces(const Field& forces, const std::filesystem::path& folder, const TypeNames& types, Setup& setup);
/// What is rigid, the listed pairs, the metals and the functions. Without a system, only their form is checked.
void read_forces_of_sites(const Field& forces, const std::filesystem::path& folder, System* system, ForceField& field);
/// `system.charges`, likewise.
void read_charges(const Field& charges, System* system);
/// A stage's `forces`: those `before`, with what it changes.
ForceField read_changed_forces(const Field& forces, const std::filesystem::path& folder, const System* system,
                               const Units& units, const ForceField& before);
/// Whether a table was given here or came with a stored model, it must reach its cutoff.
void require_long_tables(const Field& place, const ForceField& forces);

/// Without a setup, only the form is checked.
std::vector<PlannedStage> read_stages(const Field& stages, const std::filesystem::path& folder, const Units& units,
                                      const Setup* setup);

/// Tables that a run writes whatever its analyses are.
inline std::set<std::string> reserved_result_names() { return {"thermo", "steering"}; }
/// Complains at the field's `name`, and fails, if that cannot name a file.
bool check_result_name(const Field& field, const std::string& name);

Spring read_spring_settings(const Field& field, const TypeNames& types);
/// Appends the tables of the stages' springs to the analyses. Without a system, only their form is checked.
void plan_spring_results(const Field& stages, RunFile& run, bool has_system, std::int64_t first_step = 0);
void note_idle_springs(const Field& stages, RunFile& run);

/// Adds a note for each key that has nothing to act on, or that another undoes.
void note_idle_keys(const Field& root, RunFile& run);
/// The same for the keys of charges, switches, constraints and metals; and what is chosen for the charges' mesh.
void note_idle_chemistry(const Field& root, RunFile& run);
/// Without a setup, only the form is checked.
std::vector<PlannedAnalysis> read_analyses(const Field& analyses, const Setup* setup,
                                           const std::vector<PlannedStage>& stages = {});

}  // namespace cetane::app
