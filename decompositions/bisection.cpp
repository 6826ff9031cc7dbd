#include "cetane/decompositions.hpp"

namespace cetane {

Decomposition bisection() { return halving_decomposition(); }

}  // namespace cetane
