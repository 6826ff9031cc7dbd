// From what the styles make of each pair of types to one rule for it, with one way of ending for all.
#include "apps/cetane/import/lammps/pair_parts.hpp"
#include "apps/cetane/import/lammps/script.hpp"

namespace cetane::app::lammps {
namespace {

/// One part of a pair's force, and how LAMMPS ends it.
struct Piece {
  TypePair pair;
  PairPotential potential;
  double cutoff = 0;
  Truncation truncation = Truncation::none;
  double switch_start = 0;
  bool has_tail = false;

  bool is_smoothed() const { return truncation != Truncation::none && truncation != Truncation::shift; }
  bool fades_by_itself() const {
    const double r2 = cutoff * cutoff;
    return !is_switch(truncation) && std::abs(potential.energy(r2)) + r2 * std::abs(potential.slope(r2)) < 1e-13;
  }
};

/// The coefficients are those of the run's start, or of its end if they begin at 0.
std::array<double, 2> common_strength(Script& script, const PairParts& parts, const Origin& origin) {
  std::optional<std::array<double, 2>> common;
  for (const auto& entry : parts) {
    for (const PairPart& part : entry.second) {
      if (!part.acts()) continue;
      const std::array<double, 2> own = part.table || part.numbers[0] == part.last_strength ? std::array{1.0, 1.0}
                                        : part.numbers[0] == 0
                                            ? std::array{0.0, 1.0}
                                            : std::array{1.0, without_rounding(part.last_strength / part.numbers[0])};
      if (!common) common = own;
      if (own[0] == (*common)[0] && std::abs(own[1] - (*common)[1]) <= 1e-10 * std::abs(own[1])) continue;
      script.report.refuse(origin,
                           {"it changes some pairs more than others, and Cetane has one factor for all; adapt `* *`"});
    }
  }
  return common.value_or(std::array{1.0, 1.0});
}

Piece piece_of(TypePair pair, PairPart part, bool begins_at_zero) {
  if (part.table) return {pair, part.table->potential, part.table->cutoff.value_or(0)};
  const PairForm& form = part.form();
  if (begins_at_zero) part.numbers[0] = part.last_strength;
  if (is_switch(form.smoothing) && !(part.switch_start > 0 && part.switch_start < part.cutoff))
    refuse("the switch begins at {} and ends at {}; give a positive start below the cutoff", part.switch_start,
           part.cutoff);
  return {pair,
          form.make(part.numbers, part.cutoff),
          form.is(PairForm::is_expanded) ? without_rounding(part.cutoff + part.numbers[2]) : part.cutoff,
          form.is(PairForm::may_shift) && part.style->shifts ? Truncation::shift : form.smoothing,
          part.switch_start,
          form.is(PairForm::may_have_tail) && part.style->has_tail};
}

/// With its smoothing built in, from where no pair can come.
void tabulate(Piece& piece, const Units& units) {
  constexpr int points = 2000;
  const double unreachable = 1e6 * units.boltzmann * units.room_temperature;
  const PairPotential smoothed =
      truncated(piece.potential, piece.truncation, piece.cutoff, piece.switch_start / piece.cutoff);
  std::vector<double> distances;
  std::vector<double> energies;
  for (int k = points; k > 0 && (energies.size() < 4 || energies.back() < unreachable); --k) {
    distances.push_back(piece.cutoff * k / points);
    energies.push_back(smoothed.energy(distances.back() * distances.back()));
  }
  std::ranges::reverse(distances);
  std::ranges::reverse(energies);
  piece.potential = tabulated(distances, energies);
}

/// Cetane ends all pairs in one way.
void choose_truncation(Script& script, std::vector<Piece>& pieces, PairModel& model) {
  const Origin& origin = script.styles[site_types].origin;
  const bool has_switch = std::ranges::any_of(pieces, [](const Piece& piece) { return is_switch(piece.truncation); });
  std::set<std::pair<Truncation, double>> ends;
  std::set<bool> tails;
  for (const Piece& piece : pieces) {
    if (!has_switch && piece.fades_by_itself()) continue;
    ends.emplace(piece.truncation, piece.switch_start);
    tails.insert(piece.has_tail);
  }
  if (ends.empty()) return;
  if (tails.size() > 1) refuse("only some of its parts have a tail, and Cetane has one for all or none; take it off");
  if (ends.size() > 1 && std::ranges::any_of(pieces, &Piece::is_smoothed)) {
    for (Piece& piece : pieces) {
      if (piece.is_smoothed()) tabulate(piece, script.units);
    }
    std::erase_if(ends,
                  [](const auto& end) { return end.first != Truncation::none && end.first != Truncation::shift; });
    if (ends.empty()) ends.emplace(Truncation::none, 0);
    script.report.replace(origin, "its pairs end in different ways, so the smoothed ones become tables");
  }
  std::tie(model.truncation, model.switch_start) = *ends.rbegin();
  model.has_tail = tails.contains(true);
  if (model.has_tail && model.truncation == Truncation::shift)
    refuse("it has both a shift and a tail; take one off in pair_modify");
  if (ends.size() > 1)
    script.report.replace(origin, "all pairs are shifted, where LAMMPS shifts only some; no force differs");
}

PairRule rule_of(std::span<const Piece> pieces) {
  if (pieces.size() == 1) return {pieces[0].potential, pieces[0].cutoff};
  const double longest = std::ranges::max(pieces, {}, &Piece::cutoff).cutoff;
  std::vector<PairPotential::Part> parts;
  for (const Piece& piece : pieces) {
    if (piece.has_tail && piece.cutoff < longest)
      refuse("a sum of styles with unlike cutoffs has a tail, which Cetane does not do; give them one cutoff");
    parts.push_back({piece.potential, piece.cutoff < longest ? std::optional(piece.cutoff) : std::nullopt});
  }
  return {PairPotential::sum_of(std::move(parts)), longest};
}

}  // namespace

bool exerts_nothing(const PairRule& rule) {
  const auto& lj = rule.potential.lennard_jones();
  return lj && lj->epsilon * lj->sigma == 0;
}

PairModel pair_model(Script& script, const std::vector<Adaptation>& adaptations, std::array<double, 2>& strength) {
  const Styles& styles = script.styles[site_types];
  const Origin& adapter = adaptations.empty() ? styles.origin : adaptations[0].origin;
  const PairParts parts = pair_parts(script, adaptations);
  strength = common_strength(script, parts, adapter);
  PairModel model;
  script.attempt(styles.origin, [&] { model.electrostatics = electrostatics_of(script, parts); });
  model.metals = metals_of(script, parts);
  if (strength != std::array{1.0, 1.0} && (model.charges_act() || model.metals.tables))
    script.report.refuse(
        adapter, {"Cetane cannot ramp pairs while charges or metals act; push off with `pair_style soft` alone"});

  std::vector<Piece> pieces;
  for (const auto& entry : parts) {
    const TypePair pair = entry.first;
    if (!model.metals.has(pair.first) || !model.metals.has(pair.second)) model.rules[pair] = {};
    for (const PairPart& part : entry.second) {
      if (part.one_four) model.one_four[pair] = *part.one_four;
      if (part.acts())
        script.attempt(part.line->origin, [&] { pieces.push_back(piece_of(pair, part, strength[0] == 0)); });
    }
  }
  std::erase_if(pieces, [](const Piece& piece) { return exerts_nothing({piece.potential}); });
  choose_truncation(script, pieces, model);
  for (auto first = pieces.begin(), end = first; first != pieces.end(); first = end) {
    end = std::find_if(first, pieces.end(), [&](const Piece& piece) { return piece.pair != first->pair; });
    model.rules[first->pair] = rule_of({first, end});
  }
  const auto mixer =
      std::ranges::find_if(styles.parts, [](const Style& part) { return pair_form(part.name)->is(PairForm::mixes); });
  const bool is_arithmetic = mixer != styles.parts.end() && mixer->mixing == Style::Mixing::arithmetic;
  model.mixing = is_arithmetic ? Mixing::lorentz_berthelot : Mixing::geometric;
  return model;
}

}  // namespace cetane::app::lammps
