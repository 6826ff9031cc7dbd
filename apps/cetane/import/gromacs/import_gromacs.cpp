#include "apps/cetane/import/imported_study.hpp"
#include "cetane/errors.hpp"

namespace cetane::app {

ImportedStudy import_gromacs(const GromacsFiles& files) {
  throw InputError(files.topology.string() + ": GROMACS topologies cannot be read yet");
}

}  // namespace cetane::app
