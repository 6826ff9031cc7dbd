// The long-ranged part of smooth particle-mesh Ewald (Essmann et al.), and the lids along an open z.
#pragma once

#include "cetane/mesh.hpp"
#include "framework/domains/force_term.hpp"

namespace cetane::detail {

TermMaker mesh_term_maker(const MeshChoice& choice, const System& system, double dielectric, bool full_precision);

}  // namespace cetane::detail
