// The totals of a run, as CSV.
#pragma once

#include <filesystem>
#include <optional>

#include "cetane/observer.hpp"
#include "cetane/output_file.hpp"
#include "cetane/table.hpp"

namespace cetane {

/// Appends the row that a ThermoLog would write now.
void add_thermo_row(Table& table, Simulation& simulation);

/// Writes a row whenever it observes, and one for the last step. The bytes depend on the physics alone.
/// Beside it, `NAME-metadata.json` gives each column's meaning and unit.
class ThermoLog final : public Observer {
 public:
  explicit ThermoLog(std::filesystem::path path) : path_(std::move(path)) {}

  void observe(Simulation& simulation) override;
  Needs needs() const override { return {.virial = true}; }
  void finish(Simulation& simulation) override;
  std::vector<double> save() override;
  void restore(const std::vector<double>& saved) override;

 private:
  OutputFile& file();

  std::filesystem::path path_;
  std::optional<OutputFile> file_;
  std::int64_t last_step_ = -1;
  bool described_ = false;
  std::size_t most_columns_ = SIZE_MAX;  ///< after the step. A table that an earlier release began keeps its own
};

}  // namespace cetane
