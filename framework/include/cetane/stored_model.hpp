// A result keeps its whole model, so that another run can go on from it.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "cetane/data_file.hpp"

namespace cetane {

/// A data file that Cetane wrote, with all that LAMMPS's format has no place for: its units, open axes and frozen
/// types, and the rest of its forces. A pair potential that was a function of your own must be given again.
Setup read_result(const std::filesystem::path& path, const std::map<std::pair<int, int>, PairRule>& own_pairs = {});

/// The same forces for a run that begins its clock at `time`: a tip goes on from where it then is.
ForceField restarted_at(double time, ForceField forces);

/// The whole model as text, for checkpoints and trajectories.
std::string model_text(const System& system, const ForceField& forces);

/// A model that has been read, to be taken over whole or in part.
class StoredModel {
 public:
  /// From `model_text`.
  explicit StoredModel(std::string_view text);
  /// From a data file's comments, if it has any.
  static std::optional<StoredModel> in(const std::filesystem::path& path);

  /// With which to read the system. The cutoff is 0 if no forces were stored.
  ReadOptions options() const;
  /// Freezes the types, and gives open axes their bounds back.
  void complete(Setup& setup) const;
  /// Throws an InputError if a pair potential was a function, which no file can hold, and has not been given again.
  void require_own_pairs(const ForceField& forces) const;
  /// Walls, tips and tethers. Any other is left out with a note.
  std::vector<std::shared_ptr<const ExternalForce>> external_forces(const System& system,
                                                                    std::vector<std::string>& notes) const;

  struct Contents;

 private:
  explicit StoredModel(std::shared_ptr<const Contents> contents) : contents_(std::move(contents)) {}

  std::shared_ptr<const Contents> contents_;
};

}  // namespace cetane
