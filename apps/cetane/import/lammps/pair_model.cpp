// From a script's pair styles and coefficients to a rule for each pair of types.
#include "apps/cetane/import/lammps/pair_forms.hpp"
#include "apps/cetane/import/lammps/script.hpp"
#include "cetane/maths.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

using TypePair = std::pair<int, int>;

/// What one style makes of one pair of types.
struct Coefficients {
  const Style* part = nullptr;
  Origin origin{};
  std::vector<double> numbers{};
  double cutoff = 0;
  double last_strength = 0;  ///< `numbers[0]` as the run ends
  std::optional<PairRule> table{};

  bool acts() const {
    return table ? !exerts_nothing(*table) : !numbers.empty() && cutoff > 0 && (numbers[0] != 0 || last_strength != 0);
  }
};

double mixed_length(Style::Mixing mixing, double a, double b) {
  if (a == b) return a;
  if (mixing == Style::Mixing::geometric) return std::sqrt(a * b);
  return mixing == Style::Mixing::arithmetic ? (a + b) / 2
                                             : maths::pow((maths::pow(a, 6) + maths::pow(b, 6)) / 2, 1.0 / 6);
}

Coefficients mixed(const Coefficients& a, const Coefficients& b) {
  const Style::Mixing mixing = a.part->mixing;
  Coefficients both = a;
  double weight = 1;
  if (mixing == Style::Mixing::sixth_power && a.numbers.size() > 1 && a.numbers[1] != b.numbers[1]) {
    const double first = maths::cube(a.numbers[1]);
    const double second = maths::cube(b.numbers[1]);
    weight = 2 * first * second / (first * first + second * second);
  }
  both.numbers[0] = weight * std::sqrt(a.numbers[0] * b.numbers[0]);
  both.last_strength = weight * std::sqrt(a.last_strength * b.last_strength);
  for (std::size_t k = 1; k < both.numbers.size(); ++k)
    both.numbers[k] = mixed_length(mixing, a.numbers[k], b.numbers[k]);
  both.cutoff = mixed_length(mixing, a.cutoff, b.cutoff);
  return both;
}

bool covers(const std::array<Range, 2>& types, TypePair pair) {
  return types[0].has(pair.first + 1) && types[1].has(pair.second + 1);
}

class PairResolver {
 public:
  PairResolver(Script& script, const std::vector<Adaptation>& adaptations)
      : script_(script), styles_(script.styles[site_types]), adaptations_(adaptations) {
    for (const Site& site : script.atoms().system.sites) types_.insert(site.type);
  }

  PairModel resolve(std::array<double, 2>& strength) {
    const bool has_style = !styles_.name.empty() && styles_.name != "none";
    for (const CoefficientLine& line : styles_.lines) {
      if (styles_.name.empty())
        throw Refusal{"there are pair coefficients and no pair_style; give one", line.origin.place};
      script_.attempt(line.origin, [&] { take(line); });
    }
    // A type with itself comes first, since the others mix from it.
    for (const int a : types_) settle({a, a}, has_style);
    for (const int a : types_) {
      for (auto b = types_.upper_bound(a); b != types_.end(); ++b) settle({a, *b}, has_style);
    }
    strength = common_strength();
    PairModel model;
    for (auto& [pair, found] : acting_) {
      if (strength[0] == 0 && !found.numbers.empty()) found.numbers[0] = found.last_strength;
      model.rules[pair] = rule_for(found);
    }
    choose_truncation(model);
    const bool is_arithmetic = !styles_.parts.empty() && styles_.parts[0].mixing == Style::Mixing::arithmetic;
    model.mixing = is_arithmetic ? Mixing::lorentz_berthelot : Mixing::geometric;
    return model;
  }

 private:
  struct Given {
    const CoefficientLine* line = nullptr;
    std::vector<const CoefficientLine*> strengths{};  ///< that `fix adapt` has left since
  };
  struct Assignment {
    std::vector<const Style*> parts;
    std::map<const Style*, Given> given;
  };

  void take(const CoefficientLine& line) {
    const Style* part = nullptr;
    bool knows_part = false;
    for (auto a = types_.lower_bound(static_cast<int>(line.types[0].first) - 1);
         a != types_.end() && *a < line.types[0].last; ++a) {
      const int least = std::max(*a, static_cast<int>(line.types[1].first) - 1);
      for (auto b = types_.lower_bound(least); b != types_.end() && *b < line.types[1].last; ++b) {
        script_.spend(1);
        if (line.strength) {
          leave_strength({*a, *b}, line);
          continue;
        }
        if (Arguments words(line.words, script_.report); !std::exchange(knows_part, true))
          part = styles_.part_for(words);
        Assignment& assignment = assignments_[{*a, *b}];
        if (part == nullptr || styles_.name != "hybrid/overlay") assignment.parts.clear();
        if (part == nullptr) continue;
        if (std::ranges::count(assignment.parts, part) == 0) assignment.parts.push_back(part);
        assignment.given[part] = {&line};
      }
    }
  }

  void leave_strength(TypePair pair, const CoefficientLine& line) {
    const auto assignment = assignments_.find(pair);
    if (assignment == assignments_.end()) return;
    for (auto& [part, given] : assignment->second.given) {
      if (part->name == line.words[0]) given.strengths.push_back(&line);
    }
  }

  Coefficients read(const Style& part, const CoefficientLine& line) {
    const PairForm& form = *pair_form(part.name);
    Coefficients found{&part, line.origin};
    Arguments words(line.words, script_.report);
    styles_.part_for(words);
    if (part.name == "table") found.table = read_pair_table(script_, words, styles_.origin);
    if (form.make == nullptr) return found;
    for (std::size_t k = 0; k < form.coefficients; ++k) found.numbers.push_back(words.number());
    const std::optional<double> own = words.empty() ? std::nullopt : std::optional(words.number());
    if (!words.empty() && form.is(PairForm::has_second_cutoff)) words.number();
    if (!words.empty()) refuse("there are more coefficients than {} takes; correct them", shown(part.name));
    Arguments settings(part.settings, script_.report);
    const auto read_cutoff = [&] {
      settings.skip(form.cutoff_at);
      found.cutoff = settings.number();
    };
    if (!script_.attempt(styles_.origin, read_cutoff)) throw Refusal{};
    if (own && line.keeps_cutoff) found.cutoff = *own;
    return found;
  }

  Coefficients adapted(TypePair pair, const Style& part, const Given& given) {
    auto [known, is_new] = read_lines_.try_emplace(given.line);
    if (is_new) script_.attempt(given.line->origin, [&, &entry = known->second] { entry = read(part, *given.line); });
    Coefficients found = known->second;
    if (found.numbers.empty()) return found;
    double& first = found.numbers[0];
    for (const CoefficientLine* line : given.strengths) first = (line->scales ? first : 1) * line->strength.value_or(1);
    found.last_strength = first;
    for (const Adaptation& adaptation : adaptations_) {
      if (adaptation.style != part.name || !covers(adaptation.types, pair)) continue;
      found.last_strength = (adaptation.scales ? found.last_strength : 1) * adaptation.values[1];
      first = (adaptation.scales ? first : 1) * adaptation.values[0];
    }
    return found;
  }

  void settle(TypePair pair, bool needs_coefficients) {
    Coefficients& found = acting_[pair];
    const auto assignment = assignments_.find(pair);
    if (assignment == assignments_.end()) return needs_coefficients ? mix(pair, found) : void();
    for (const Style* part : assignment->second.parts) {
      const Coefficients own = adapted(pair, *part, assignment->second.given.at(part));
      if (own.acts() && found.acts()) {
        script_.report.refuse(own.origin,
                              {fmt::format("types {} and {} have a sum of two pair styles, and Cetane takes one; "
                                           "give the sum as a table",
                                           pair.first + 1, pair.second + 1)});
      }
      if (own.acts() || found.numbers.empty()) found = found.acts() ? found : own;
    }
  }

  /// Whether a type's own coefficients are missing or wrong, which has been reported.
  bool is_refused(int type) const {
    const auto own = assignments_.find({type, type});
    return own == assignments_.end() || (acting_.at(own->first).part == nullptr && !own->second.parts.empty());
  }

  void mix(TypePair pair, Coefficients& found) {
    const auto [a, b] = pair;
    if (a != b) {
      if (is_refused(a) || is_refused(b)) return;
      const Coefficients& first = acting_.at({a, a});
      const Coefficients& second = acting_.at({b, b});
      if (first.part != nullptr && first.part == second.part && !first.table) {
        const PairForm& form = *pair_form(first.part->name);
        if (form.is(PairForm::mixes)) found = mixed(first, second);
        if (form.is(PairForm::mixes) || form.make == nullptr) return;
      }
    }
    script_.report.refuse(
        styles_.origin,
        {fmt::format("types {0} and {1} have no coefficients; give `pair_coeff {0} {1}`", a + 1, b + 1)});
  }

  /// The coefficients are those of the run's start, or of its end if they begin at 0.
  std::array<double, 2> common_strength() {
    std::optional<std::array<double, 2>> common;
    for (const auto& entry : acting_) {
      const Coefficients& found = entry.second;
      if (!found.acts()) continue;
      const std::array<double, 2> own = found.table ? std::array{1.0, 1.0}
                                        : found.numbers[0] == 0
                                            ? std::array{0.0, 1.0}
                                            : std::array{1.0, without_rounding(found.last_strength / found.numbers[0])};
      if (!common) common = own;
      if (own[0] == (*common)[0] && std::abs(own[1] - (*common)[1]) <= 1e-10 * std::abs(own[1])) continue;
      script_.report.refuse(adaptations_.empty() ? styles_.origin : adaptations_[0].origin,
                            {"it changes some pairs more than others, and Cetane has one factor for all; adapt `* *`"});
    }
    return common.value_or(std::array{1.0, 1.0});
  }

  PairRule rule_for(const Coefficients& found) {
    PairRule rule;
    if (!found.acts()) return rule;
    if (found.table) return *found.table;
    script_.attempt(found.origin, [&] {
      rule = {pair_form(found.part->name)->make(found.numbers, found.cutoff), found.cutoff};
    });
    return rule;
  }

  /// Cetane ends all pairs in one way.
  void choose_truncation(PairModel& model) {
    std::set<Truncation> truncations;
    std::set<bool> tails;
    for (const auto& [pair, rule] : model.rules) {
      const double cutoff = rule.cutoff.value_or(1);
      const double at_cutoff = std::abs(rule.potential.energy(cutoff * cutoff)) +
                               cutoff * cutoff * std::abs(rule.potential.slope(cutoff * cutoff));
      if (exerts_nothing(rule) || at_cutoff < 1e-13) continue;
      const Style& part = *acting_.at(pair).part;
      const PairForm& form = *pair_form(part.name);
      truncations.insert(form.is(PairForm::shifts_force)               ? Truncation::force_shift
                         : form.is(PairForm::may_shift) && part.shifts ? Truncation::shift
                                                                       : Truncation::none);
      tails.insert(form.is(PairForm::may_have_tail) && part.has_tail);
    }
    if (truncations.empty()) return;
    model.truncation = *truncations.rbegin();
    model.has_tail = tails.contains(true);
    if (tails.size() > 1 || (truncations.size() > 1 && model.truncation == Truncation::force_shift))
      refuse(
          "its parts end at their cutoffs in different ways, and Cetane has one for all; give all the same shift and "
          "tail");
    if (model.has_tail && model.truncation == Truncation::shift)
      refuse("it has both a shift and a tail; take one off in pair_modify");
    if (truncations.size() > 1)
      script_.report.replace(styles_.origin, "all pairs are shifted, where LAMMPS shifts only some; no force differs");
  }

  Script& script_;
  const Styles& styles_;
  const std::vector<Adaptation>& adaptations_;
  std::set<int> types_;  ///< in use
  std::map<TypePair, Assignment> assignments_;
  std::map<const CoefficientLine*, Coefficients> read_lines_;
  std::map<TypePair, Coefficients> acting_;
};

}  // namespace

bool exerts_nothing(const PairRule& rule) {
  const auto& lj = rule.potential.lennard_jones();
  return lj && lj->epsilon * lj->sigma == 0;
}

PairModel pair_model(Script& script, const std::vector<Adaptation>& adaptations, std::array<double, 2>& strength) {
  return PairResolver(script, adaptations).resolve(strength);
}

}  // namespace cetane::app::lammps
