#include "apps/cetane/import/lammps/pair_parts.hpp"

#include "apps/cetane/import/lammps/script.hpp"
#include "cetane/maths.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

double mixed_length(Style::Mixing mixing, double a, double b) {
  if (a == b) return a;
  if (mixing == Style::Mixing::geometric) return std::sqrt(a * b);
  return mixing == Style::Mixing::arithmetic ? (a + b) / 2
                                             : maths::pow((maths::pow(a, 6) + maths::pow(b, 6)) / 2, 1.0 / 6);
}

/// On the geometric mean of two energies whose lengths are these.
double mixing_factor(Style::Mixing mixing, double a, double b) {
  if (mixing != Style::Mixing::sixth_power || a == b) return 1;
  return 2 * maths::cube(a * b) / (maths::pow(a, 6) + maths::pow(b, 6));
}

PairPart mixed(const PairPart& a, const PairPart& b) {
  const Style::Mixing mixing = a.style->mixing;
  PairPart both = a;
  both.cutoff = mixed_length(mixing, a.cutoff, b.cutoff);
  both.switch_start = mixed_length(mixing, a.switch_start, b.switch_start);
  both.coulomb_cutoff = mixed_length(mixing, a.coulomb_cutoff, b.coulomb_cutoff);
  if (a.numbers.empty()) return both;
  const double factor = a.numbers.size() > 1 ? mixing_factor(mixing, a.numbers[1], b.numbers[1]) : 1;
  both.numbers[0] = factor * std::sqrt(a.numbers[0] * b.numbers[0]);
  both.last_strength = factor * std::sqrt(a.last_strength * b.last_strength);
  for (std::size_t k = 1; k < both.numbers.size(); ++k)
    both.numbers[k] = mixed_length(mixing, a.numbers[k], b.numbers[k]);
  if (a.form().is(PairForm::is_expanded)) both.numbers[2] = (a.numbers[2] + b.numbers[2]) / 2;
  if (a.one_four && b.one_four) {
    both.one_four = {mixing_factor(mixing, a.one_four->sigma, b.one_four->sigma) *
                         std::sqrt(a.one_four->epsilon * b.one_four->epsilon),
                     mixed_length(mixing, a.one_four->sigma, b.one_four->sigma)};
  }
  return both;
}

/// The words of `pair_style`. A Coulomb cutoff that is not given is the other one.
void read_settings(Arguments settings, PairPart& part) {
  const CoulombForm* const coulomb = coulomb_form(part.style->name);
  if (coulomb == nullptr && part.form().make == nullptr) return;
  if (coulomb != nullptr && coulomb->has_parameter) part.coulomb_parameter = settings.number();
  if (is_switch(part.form().smoothing)) part.switch_start = settings.number();
  part.coulomb_cutoff = part.cutoff = settings.number();
  while (coulomb != nullptr && !settings.empty()) part.coulomb_cutoff = settings.number();
}

/// The words of `pair_coeff`.
void read_coefficients(Arguments& words, PairPart& part) {
  const PairForm& form = part.form();
  const CoulombForm* const coulomb = coulomb_form(part.style->name);
  if (coulomb == nullptr && form.make == nullptr) return;
  for (std::size_t k = 0; k < form.coefficients; ++k) part.numbers.push_back(words.number());
  if (form.is(PairForm::has_one_four))
    part.one_four =
        words.empty() ? LennardJones{part.numbers[0], part.numbers[1]} : LennardJones{words.number(), words.number()};
  PairPart own = part;
  if (!words.empty() && !form.is(PairForm::has_one_four)) {
    if (is_switch(form.smoothing)) own.switch_start = words.number();
    own.cutoff = words.number();
    if (coulomb != nullptr && coulomb->has_cutoff_by_pair)
      own.coulomb_cutoff = words.empty() ? own.cutoff : words.number();
  }
  if (!words.empty()) refuse("there are more coefficients than {} takes; correct them", shown(part.style->name));
  if (part.line->keeps_cutoff) part = own;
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

  PairParts resolve() {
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
    return std::move(parts_);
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
        if (part != nullptr && metal_format(part->name) && !sets_metal_pair(*part, words_after_style(line), {*a, *b}))
          continue;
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

  Arguments words_after_style(const CoefficientLine& line) const {
    Arguments words(line.words, script_.report);
    styles_.part_for(words);
    return words;
  }

  PairPart read(const Style& style, const CoefficientLine& line) {
    PairPart found{&style, &line};
    Arguments words = words_after_style(line);
    if (style.name == "table") found.table = read_pair_table(script_, words, styles_.origin);
    if (!script_.attempt(styles_.origin, [&] { read_settings({style.settings, script_.report}, found); }))
      throw Refusal{};
    read_coefficients(words, found);
    return found;
  }

  PairPart adapted(TypePair pair, const Style& part, const Given& given) {
    auto [known, is_new] = read_lines_.try_emplace(given.line);
    if (is_new) script_.attempt(given.line->origin, [&, &entry = known->second] { entry = read(part, *given.line); });
    PairPart found = known->second;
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
    std::vector<PairPart>& found = parts_[pair];
    const auto assignment = assignments_.find(pair);
    if (assignment == assignments_.end()) return needs_coefficients ? mix(pair, found) : void();
    for (const Style* style : assignment->second.parts) {
      const PairPart own = adapted(pair, *style, assignment->second.given.at(style));
      if (own.style != nullptr) found.push_back(own);
    }
  }

  /// Whether a type's own coefficients are missing or wrong, which has been reported.
  bool is_refused(int type) const {
    const auto own = assignments_.find({type, type});
    return own == assignments_.end() || parts_.at(own->first).size() < own->second.parts.size();
  }

  void mix(TypePair pair, std::vector<PairPart>& found) {
    const auto [a, b] = pair;
    if (a != b) {
      if (is_refused(a) || is_refused(b)) return;
      const std::vector<PairPart>& firsts = parts_.at({a, a});
      const std::vector<PairPart>& seconds = parts_.at({b, b});
      for (const PairPart& first : firsts) {
        const auto second = std::ranges::find(seconds, first.style, &PairPart::style);
        const bool mixes = first.form().is(PairForm::mixes) || (first.form().make == nullptr && !first.table);
        if (second != seconds.end() && mixes) found.push_back(mixed(first, *second));
      }
      if (!found.empty() && found.size() == std::max(firsts.size(), seconds.size())) return;
    }
    script_.report.refuse(
        styles_.origin,
        {fmt::format("types {0} and {1} have no coefficients; give `pair_coeff {0} {1}`", a + 1, b + 1)});
  }

  Script& script_;
  const Styles& styles_;
  const std::vector<Adaptation>& adaptations_;
  std::set<int> types_;  ///< in use
  std::map<TypePair, Assignment> assignments_;
  std::map<const CoefficientLine*, PairPart> read_lines_;
  PairParts parts_;
};

}  // namespace

bool PairPart::acts() const {
  if (table) return !exerts_nothing(*table);
  return !numbers.empty() && cutoff > 0 &&
         (numbers[0] != 0 || last_strength != 0 || (form().name == "buck" && numbers[2] != 0));
}

PairParts pair_parts(Script& script, const std::vector<Adaptation>& adaptations) {
  return PairResolver(script, adaptations).resolve();
}

}  // namespace cetane::app::lammps
