// The one list of decompositions: a new one that is named here can be chosen in run files.
#include "cetane/decompositions.hpp"

namespace cetane {

std::vector<Decomposition> built_in_decompositions() { return {slabs(), columns(), bricks(), bisection(), voronoi()}; }

std::vector<Decomposition> default_decompositions() { return {bisection(), slabs()}; }

}  // namespace cetane
