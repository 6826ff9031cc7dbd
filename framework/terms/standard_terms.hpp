// The terms of a force field, in the order in which their forces add up.
#pragma once

#include "framework/terms/bonded_term.hpp"
#include "framework/terms/external_term.hpp"
#include "framework/terms/metal_term.hpp"
#include "framework/terms/pair_term.hpp"

namespace cetane::detail {

inline std::vector<TermMaker> standard_terms_and(const Model& model, const std::vector<TermMaker>& more) {
  std::vector<TermMaker> makers{maker_of<PairTerm>(), maker_of<BondedTerm>(), maker_of<ExternalTerm>()};
  if (model.metals) makers.push_back(maker_of<MetalTerm>());
  makers.insert(makers.end(), more.begin(), more.end());
  return makers;
}

inline const PairTerm& pair_term_of(const Domain& domain) {
  return static_cast<const PairTerm&>(*domain.terms.front());
}

}  // namespace cetane::detail
