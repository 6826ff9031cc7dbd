#include "apps/cetane/import/gromacs/parameters.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "cetane/maths.hpp"

namespace cetane::app::gromacs {
namespace {

bool adds_terms(const Function& function) { return function.kind == Kind::periodic_dihedral && function.number == 9; }

}  // namespace

Parameters::Key Parameters::key_of(const Function& function, std::vector<std::string> names) {
  if (std::lexicographical_compare(names.rbegin(), names.rend(), names.begin(), names.end()))
    std::reverse(names.begin(), names.end());
  // Dihedrals of functions 1 and 9 share their entries.
  return {function.section, adds_terms(function) ? 1 : function.number, std::move(names)};
}

void Parameters::add_bonded(const Function& function, std::vector<std::string> names, const Values& values) {
  const auto [found, is_new] =
      bonded_.try_emplace(key_of(function, std::move(names)), Entry{bonded_.size() + 1, {values}});
  std::vector<Values>& terms = found->second.terms;
  if (is_new && function.kind == Kind::periodic_dihedral) last_periodic_ = found->second.order;
  if (!adds_terms(function))
    std::ranges::fill(terms, values);
  else if (std::ranges::find(terms, values) == terms.end())
    terms.push_back(values);
}

bool Parameters::reopens_torsion(const Function& function, std::vector<std::string> names, const Values& values) const {
  if (!adds_terms(function)) return false;
  const auto found = bonded_.find(key_of(function, std::move(names)));
  return found != bonded_.end() && found->second.order != last_periodic_ &&
         std::ranges::find(found->second.terms, values) == found->second.terms.end();
}

const std::vector<Parameters::Values>* Parameters::bonded(const Function& function,
                                                          const std::vector<std::string>& names) const {
  const Entry* best = nullptr;
  int fewest = 0;
  for (unsigned wild = 0; wild < (names.size() == 4 ? 16U : 1U); ++wild) {
    std::vector<std::string> pattern = names;
    for (unsigned k = 0; k < names.size(); ++k) {
      if ((wild >> k & 1U) != 0) pattern[k] = "X";
    }
    const auto found = bonded_.find(key_of(function, std::move(pattern)));
    if (found == bonded_.end()) continue;
    if (best == nullptr || std::pair(std::popcount(wild), found->second.order) < std::pair(fewest, best->order)) {
      best = &found->second;
      fewest = std::popcount(wild);
    }
  }
  return best == nullptr ? nullptr : &best->terms;
}

void Parameters::set_nonbonded(const std::string& a, const std::string& b, const PairParameters& pair) {
  nonbonded_[std::minmax(a, b)] = pair;
}

void Parameters::set_one_four(const std::string& a, const std::string& b, const PairParameters& pair) {
  one_four_[std::minmax(a, b)] = pair;
}

PairParameters Parameters::nonbonded(const AtomType& a, const AtomType& b) const {
  if (const auto given = nonbonded_.find(std::minmax(a.name, b.name)); given != nonbonded_.end()) return given->second;
  const auto mean = [](double x, double y) { return x == y ? x : std::sqrt(x * y); };
  const double first = a.columns[0];
  const double second = b.columns[0];
  Columns mixed{mean(first, second), mean(a.columns[1], b.columns[1])};
  if (defaults.combination_rule != 1) {
    // A negative σ stands for repulsion alone, and so it is for all that mixes with it.
    mixed[0] = defaults.combination_rule == 2 ? (std::abs(first) + std::abs(second)) / 2
                                              : mean(std::abs(first), std::abs(second));
    if (first < 0 || second < 0) mixed[0] = -mixed[0];
  }
  return {mixed, first <= second ? a.place : b.place};
}

std::optional<Columns> Parameters::one_four(const AtomType& a, const AtomType& b) const {
  if (const auto given = one_four_.find(std::minmax(a.name, b.name)); given != one_four_.end())
    return given->second.columns;
  if (!defaults.generates_pairs) return {};
  const Columns full = nonbonded(a, b).columns;
  return Columns{(defaults.combination_rule == 1 ? defaults.fudge_lj : 1) * full[0], defaults.fudge_lj * full[1]};
}

std::array<double, 2> Parameters::strengths(Columns columns) const {
  if (defaults.combination_rule == 1) return columns;
  const double sigma6 = maths::pow(std::abs(columns[0]), 6);
  return {columns[0] < 0 ? 0 : 4 * columns[1] * sigma6, 4 * columns[1] * sigma6 * sigma6};
}

}  // namespace cetane::app::gromacs
