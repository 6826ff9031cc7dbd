#include "cetane/version.hpp"

namespace cetane {

std::string_view version() { return CETANE_VERSION; }

}  // namespace cetane
