#include "framework/exchange/lammps_pairs.hpp"

namespace cetane::detail {
namespace {

constexpr int table_points = 4000;

/// LAMMPS stops at a pair that is closer than its table begins, so that is where no pair can come.
double table_start(const PairPotential& potential, double cutoff, double unreachable_energy) {
  constexpr int samples = 1000;
  int sample = samples - 1;
  const auto distance = [&] { return cutoff * sample / samples; };
  while (sample > 1 && potential.energy(distance() * distance()) < unreachable_energy) --sample;
  return distance();
}

/// If not, all pairs are smoothed in tables, so that they end at their cutoffs in one way.
bool is_all_lennard_jones(const ForceField& forces) {
  const auto is_it = [](const PairRule& rule) { return rule.potential.lennard_jones().has_value(); };
  return std::ranges::all_of(forces.pairs, [&](const auto& entry) { return is_it(entry.second); }) &&
         std::ranges::all_of(forces.group_pairs, is_it, &GroupPairRule::rule);
}

}  // namespace

std::string LammpsPairs::table_words(const PairPotential& potential, double cutoff) {
  const double start = table_start(potential, cutoff, 1e8 * highest_thermal_energy(script_.run));
  ExportedText rows;
  for (int k = 1; k <= table_points; ++k) {
    const double r = cutoff - (cutoff - start) * (table_points - k) / (table_points - 1);
    rows.line("{} {} {} {}", k, r, potential.energy(r * r), -2 * r * potential.slope(r * r));
  }
  const auto [entry, is_new] = table_names_.try_emplace(rows.text, fmt::format("PAIR_{}", table_names_.size() + 1));
  ExportedText& file = script_.files["pairs.table"];
  if (file.text.empty()) file.line("# Written by Cetane");
  if (is_new) file.text += fmt::format("\n{}\nN {}\n\n{}", entry->second, table_points, rows.text);
  script_.notes.add("pair potentials that LAMMPS lacks are tables, which begin where the energy is 10⁸ kT");
  return "pairs.table " + entry->second;
}

LammpsPairs::Coefficients LammpsPairs::coefficients(const ForceField& forces, int a, int b) {
  const std::optional<PairRule> rule = script_.types.rule(forces, a, b);
  if (!rule) return {a + 1, b + 1, "none", ""};
  const double cutoff = rule->cutoff.value_or(forces.cutoff);
  const Form form = rule->potential.form() != nullptr ? *rule->potential.form() : Form{};
  const auto in_style = [&](const char* style, const std::string& end) {
    return Coefficients{a + 1, b + 1, style, fmt::format("{}{}", fmt::join(form.coefficients, " "), end)};
  };
  const std::string own_cutoff = fmt::format(" {}", cutoff);
  const bool is_plain = forces.truncation == Truncation::none || forces.truncation == Truncation::shift;
  const double untouched = forces.truncation == Truncation::spline ? forces.spline_start * cutoff : cutoff;
  if (form.style == "soft" && form.coefficients[1] <= untouched) return in_style("soft", "");
  if (forces.truncation == Truncation::force_shift && is_all_lennard_jones(forces))
    return in_style("lj/smooth/linear", own_cutoff);
  if (form.style == "lj" && is_plain) return in_style("lj/cut", own_cutoff);
  if (form.style == "morse" && is_plain) return in_style("morse", own_cutoff);
  if (form.style == "mie" && is_plain) return in_style("mie/cut", own_cutoff);
  return {a + 1, b + 1, "table",
          table_words(truncated(rule->potential, forces.truncation, cutoff, forces.spline_start), cutoff)};
}

void LammpsPairs::set(const ForceField& forces) {
  pairs_.clear();
  styles_.clear();
  for (int a = 0; a < script_.types.count(); ++a) {
    for (int b = a; b < script_.types.count(); ++b)
      styles_.insert(pairs_.emplace_back(coefficients(forces, a, b)).style);
  }
  const bool has_idle_pairs = styles_.erase("none") > 0;
  if (styles_.empty()) styles_.insert("lj/cut");
  script_.refusals.add_if(forces.tail && styles_ != std::set<std::string>{"lj/cut"},
                          "the tail correction of a pair potential other than Lennard-Jones",
                          "set forces.tail = false");
  const bool is_hybrid = styles_.size() > 1 || (has_idle_pairs && !styles_.begin()->starts_with("lj/"));

  ExportedText commands;
  std::string styles = is_hybrid ? " hybrid" : "";
  for (const std::string& style : styles_)
    styles +=
        style == "table" ? fmt::format(" table spline {}", table_points) : fmt::format(" {} {}", style, forces.cutoff);
  commands.line("pair_style{}", styles);
  commands.line("pair_modify shift {} tail {}", forces.acting_truncation() == Truncation::shift ? "yes" : "no",
                forces.tail ? "yes" : "no");
  for (const Coefficients& pair : pairs_) {
    if (pair.style != "none") {
      commands.line("pair_coeff {} {} {}{}", pair.a, pair.b, is_hybrid ? pair.style + " " : "", pair.words);
    } else if (is_hybrid) {
      commands.line("pair_coeff {} {} none", pair.a, pair.b);
    } else {
      commands.line("pair_coeff {} {} 0 {:.3g} {}", pair.a, pair.b, forces.cutoff / 3, forces.cutoff);
    }
  }
  if (commands.text != commands_) script_.text += commands_ = commands.text;
}

void LammpsPairs::set_strength(std::array<double, 2> strength, std::size_t stage) {
  static const std::map<std::string, std::string> strength_names{
      {"lj/cut", "epsilon"}, {"mie/cut", "epsilon"}, {"morse", "d0"}, {"soft", "a"}};
  if (strength == ExportedStage().pair_strength) return;
  if (!std::ranges::all_of(styles_, [](const std::string& style) { return strength_names.contains(style); })) {
    return script_.refusals.add_if(true, stage, "pair_strength of a table or a smoothed potential",
                                   "give the stage a formula with truncation = \"shift\"");
  }
  std::string adapted;
  if (commands_.starts_with("pair_style hybrid")) {
    for (const Coefficients& pair : pairs_) {
      if (pair.style != "none")
        adapted +=
            fmt::format("pair {} {} {} {} v_strength ", pair.style, strength_names.at(pair.style), pair.a, pair.b);
    }
  } else {
    adapted = fmt::format("pair {} {} * * v_strength ", *styles_.begin(), strength_names.at(*styles_.begin()));
  }
  script_.line("variable strength equal ramp({},{})", strength[0], strength[1]);
  script_.fix("strength", "all", fmt::format("adapt 1 {}scale yes reset yes", adapted));
}

}  // namespace cetane::detail
