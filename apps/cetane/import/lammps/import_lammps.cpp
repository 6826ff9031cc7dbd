#include "apps/cetane/import/imported_study.hpp"
#include "cetane/errors.hpp"

namespace cetane::app {

ImportedStudy import_lammps(const std::filesystem::path& script,
                            const std::map<std::string, std::string>& /*variables*/) {
  throw InputError(script.string() + ": LAMMPS scripts cannot be read yet");
}

}  // namespace cetane::app
