// Random studies for property tests: all that a run file can say, on small systems.
#pragma once

#include <rapidcheck.h>

#include <set>

#include "cetane/analysis.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {

inline int draw(int least, int most) { return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most + 1)); }
inline bool toss() { return draw(0, 1) == 1; }
inline bool one_in(int count) { return draw(1, count) == 1; }

/// The groups of a drawn system. The last may be frozen.
inline constexpr int some_group = first_group, low_group = first_group + 1, pinned_group = first_group + 2;

EngineSettings draw_engine(const Setup& setup);

/// Chains, branches and rings, rigid or not, dense or dilute, with any potentials, frozen sites and external forces.
/// Frozen sites are of type 2.
Setup draw_system();

/// Adds any of: charges, impropers and listed pairs, further bonded and pair forms, chosen constraints, and a metal.
void draw_chemistry(Setup& setup);

/// Takes out the controls that the system refuses.
void keep_allowed(std::vector<ControlPtr>& controls, Simulation& simulation);

/// What the draws that ran to their end have held, so that a property cannot pass by testing little.
class Coverage {
 public:
  void add(const std::string& what) { seen_.insert(what); }
  /// By the names of their classes.
  void add(const std::vector<ControlPtr>& controls);
  void require(std::initializer_list<std::string_view> parts) const;

  int draws = 0;

 private:
  std::set<std::string> seen_;
};

/// A stage of no steps stands for a minimisation.
std::vector<Stage> draw_stages(const Setup& setup);

/// A few frozen sites and a cold gas, moved towards each other in turns, so that each uses up a part of the skin.
std::pair<Setup, std::vector<Stage>> draw_slow_approach(double skin);

/// Those of all kinds that the system allows.
std::vector<std::shared_ptr<const Analysis>> draw_analyses(const Setup& setup);

}  // namespace cetane::test
