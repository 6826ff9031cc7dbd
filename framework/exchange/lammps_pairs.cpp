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

/// A style of LAMMPS's with its coefficients, if it has one for the potential with that truncation.
std::optional<std::pair<std::string, std::string>> own_style(const ForceField& forces, const PairPotential& potential,
                                                             double cutoff) {
  static const std::map<std::string, std::string> plain_styles{
      {"lj", "lj/cut"}, {"morse", "morse"}, {"mie", "mie/cut"}, {"buckingham", "buck"}, {"lj/expand", "lj/expand"}};
  if (potential.form() == nullptr) return {};
  const Form& form = *potential.form();
  const auto in_style = [&](const std::string& style, const std::string& end) {
    return std::pair(style, fmt::format("{}{}", fmt::join(form.coefficients, " "), end));
  };
  const Truncation truncation = forces.truncation;
  const double untouched = is_switch(truncation)              ? forces.switch_start
                           : truncation == Truncation::spline ? forces.spline_start * cutoff
                                                              : cutoff;
  if (form.style == "soft" && form.coefficients[1] <= std::min(untouched, cutoff)) return in_style("soft", "");
  if (truncation == Truncation::force_shift && is_all_lennard_jones(forces))
    return in_style("lj/smooth/linear", fmt::format(" {}", cutoff));
  if (truncation == Truncation::force_switch && form.style == "lj" && forces.switch_start > 0 &&
      forces.switch_start < cutoff)
    return in_style("lj/gromacs", fmt::format(" {} {}", forces.switch_start, cutoff));
  if ((truncation != Truncation::none && truncation != Truncation::shift) || !plain_styles.contains(form.style))
    return {};
  return in_style(plain_styles.at(form.style),
                  fmt::format(" {}", cutoff - (form.style == "lj/expand" ? form.coefficients[2] : 0)));
}

std::string settings_of(const std::string& style, const ForceField& forces) {
  if (style == "table") return fmt::format("spline {}", table_points);
  return style == "lj/gromacs" ? fmt::format("{} {}", std::min(forces.switch_start, forces.cutoff), forces.cutoff)
                               : fmt::format("{}", forces.cutoff);
}

std::string ending_command(const ForceField& forces) {
  return fmt::format("pair_modify shift {} tail {}\n", forces.acting_truncation() == Truncation::shift ? "yes" : "no",
                     forces.tail ? "yes" : "no");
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

std::vector<LammpsPairs::Coefficients> LammpsPairs::coefficients(const ForceField& forces, int a, int b) {
  if (forces.metals.has(script_.types.original(a)) && forces.metals.has(script_.types.original(b))) return {};
  const std::optional<PairRule> rule = script_.types.rule(forces, a, b);
  if (!rule) return {{a + 1, b + 1, "none", ""}};
  const double cutoff = rule->cutoff.value_or(forces.cutoff);
  std::vector<PairPotential::Part> parts = rule->potential.parts();
  if (parts.empty()) parts.push_back({rule->potential});
  std::vector<Coefficients> found;
  for (const PairPotential::Part& part : parts) {
    const auto own = own_style(forces, part.potential, std::min(part.cutoff.value_or(cutoff), cutoff));
    if (own && std::ranges::count(found, own->first, &Coefficients::style) == 0)
      found.push_back({a + 1, b + 1, own->first, own->second});
  }
  if (found.size() == parts.size()) return found;
  const double start = is_switch(forces.truncation) ? forces.switch_start / cutoff : forces.spline_start;
  return {{a + 1, b + 1, "table", table_words(truncated(rule->potential, forces.truncation, cutoff, start), cutoff)}};
}

std::optional<std::string> LammpsPairs::charmm_commands(const ForceField& forces,
                                                        const std::optional<LammpsCoulomb>& coulomb) {
  const auto one_four = one_four_.parameters(forces);
  const bool switches_force = forces.truncation == Truncation::charmm_force_switch;
  const bool is_switched = switches_force || forces.truncation == Truncation::charmm_switch;
  if (!is_switched && one_four.empty()) return {};
  bool fits = (is_switched || forces.truncation == Truncation::none || forces.truncation == Truncation::shift) &&
              !forces.tail && !forces.metals.tables &&
              (coulomb ? coulomb->name == "coul/long" : !script_.system.has_charges());
  ExportedText commands;
  // A switch that is too narrow for any pair to fall into leaves a plain cutoff.
  commands.line("pair_style lj/charmm{}/coul/{} {} {}{}", switches_force ? "fsw" : "",
                coulomb          ? "long"
                : switches_force ? "charmmfsh"
                                 : "charmm",
                is_switched ? forces.switch_start : forces.cutoff * (1 - 1e-12), forces.cutoff,
                coulomb ? fmt::format(" {}", coulomb->cutoff) : "");
  for (int a = 0; a < script_.types.count(); ++a) {
    for (int b = a; b < script_.types.count(); ++b) {
      const PairRule rule = script_.types.rule(forces, a, b).value_or(PairRule{LennardJones{0, 1}});
      fits = fits && rule.potential.lennard_jones() && rule.cutoff.value_or(forces.cutoff) == forces.cutoff;
      const LennardJones own = rule.potential.lennard_jones().value_or(LennardJones{});
      const LennardJones close = one_four.contains({a, b}) ? one_four.at({a, b}) : own;
      commands.line("pair_coeff {} {} {} {} {} {}", a + 1, b + 1, own.epsilon, own.sigma, close.epsilon, close.sigma);
    }
  }
  script_.refusals.add_if(
      !fits && !one_four.empty(),
      "listed pairs beside anything but Lennard-Jones with one cutoff, no tail, a plain or CHARMM's ending, and a mesh",
      "give the run those, or export to GROMACS");
  if (!fits) return {};
  if (forces.truncation == Truncation::shift)
    script_.notes.add("beside listed pairs, the pairs' energy is not shifted there, which changes no force");
  return commands.text;
}

/// For one style, which takes the charges along if it is `lj/cut`.
std::string LammpsPairs::plain_commands(const ForceField& forces, const std::optional<LammpsCoulomb>& coulomb) {
  const std::string& style = *styles_.begin();
  ExportedText commands;
  if (coulomb) {
    commands.line("pair_style {}/{}{} {} {}", style, coulomb->name, coulomb->parameter, forces.cutoff, coulomb->cutoff);
  } else {
    commands.line("pair_style {} {}", style, settings_of(style, forces));
  }
  commands.text += ending_command(forces);
  const std::string last = coulomb && coulomb->has_cutoff_by_pair ? fmt::format(" {}", coulomb->cutoff) : "";
  for (const Coefficients& pair : pairs_) {
    const std::string words =
        pair.style == "none" ? fmt::format("0 {:.3g} {}", forces.cutoff / 3, forces.cutoff) : pair.words;
    commands.line("pair_coeff {} {} {}{}", pair.a, pair.b, words, last);
  }
  return commands.text;
}

std::string LammpsPairs::hybrid_commands(const ForceField& forces, const std::optional<LammpsCoulomb>& coulomb) {
  const auto are_one_pair = [](const Coefficients& x, const Coefficients& y) { return x.a == y.a && x.b == y.b; };
  std::string styles =
      coulomb || std::ranges::adjacent_find(pairs_, are_one_pair) != pairs_.end() ? "hybrid/overlay" : "hybrid";
  for (const std::string& style : styles_) styles += fmt::format(" {} {}", style, settings_of(style, forces));
  if (coulomb) styles += fmt::format(" {}{} {}", coulomb->name, coulomb->parameter, coulomb->cutoff);
  ExportedText commands;
  commands.line("pair_style {}{}", styles, forces.metals.tables ? " eam/fs" : "");
  commands.text += ending_command(forces);
  if (forces.metals.tables) commands.text += metal_commands(forces.metals);
  for (const Coefficients& pair : pairs_)
    commands.line("pair_coeff {} {} {}{}{}", pair.a, pair.b, pair.style, pair.words.empty() ? "" : " ", pair.words);
  if (coulomb) commands.line("pair_coeff * * {}", coulomb->name);
  return commands.text;
}

std::string LammpsPairs::metal_commands(const Metals& metals) {
  MetalTables tables = *metals.tables;
  for (auto element = tables.elements.begin(); element != tables.elements.end(); ++element) {
    while (std::ranges::count(tables.elements.begin(), element, element->name, &MetalTables::Element::name) > 0)
      element->name += '_';
  }
  const std::string text = metals_text(tables, script_.system.units);
  const std::string name =
      metal_files_.try_emplace(text, fmt::format("metals-{}.eam.fs", metal_files_.size() + 1)).first->second;
  script_.files[name].text = text;
  std::string by_type;
  ExportedText masses;  // which the file would replace
  for (int type = 0; type < script_.types.count(); ++type) {
    const int original = script_.types.original(type);
    by_type += metals.has(original) ? " " + tables.elements[metals.element_of_type.at(original)].name : " NULL";
    if (metals.has(original)) masses.line("mass {} {}", type + 1, script_.system.types[original].mass);
  }
  return fmt::format("pair_coeff * * eam/fs {}{}\n{}", name, by_type, masses.text);
}

void LammpsPairs::set(const ForceField& forces) {
  pairs_.clear();
  styles_.clear();
  const std::optional<LammpsCoulomb> coulomb = coulomb_style(script_, forces);
  std::optional<std::string> commands = charmm_commands(forces, coulomb);
  if (commands) {
    styles_.insert("lj/charmm");
  } else {
    for (int a = 0; a < script_.types.count(); ++a) {
      for (int b = a; b < script_.types.count(); ++b)
        std::ranges::move(coefficients(forces, a, b), std::back_inserter(pairs_));
    }
    for (const Coefficients& pair : pairs_) styles_.insert(pair.style);
    const bool has_idle_pairs = styles_.erase("none") > 0;
    if (styles_.empty() && !forces.metals.tables) styles_.insert("lj/cut");
    const auto has_tail = [](const std::string& style) { return style == "lj/cut" || style == "buck"; };
    script_.refusals.add_if(forces.tail && !std::ranges::all_of(styles_, has_tail),
                            "the tail correction of a pair potential other than Lennard-Jones or Buckingham's",
                            "set forces.tail = false");
    const bool is_plain =
        styles_.size() == 1 && !forces.metals.tables &&
        (styles_.contains("lj/cut") || (!coulomb && (!has_idle_pairs || styles_.contains("lj/smooth/linear"))));
    commands = is_plain ? plain_commands(forces, coulomb) : hybrid_commands(forces, coulomb);
  }
  *commands += charge_commands(script_, forces, commands->starts_with("pair_style lj/charmmfsw"));
  if (*commands != commands_) script_.text += commands_ = *commands;
}

void LammpsPairs::set_strength(std::array<double, 2> strength, std::size_t stage) {
  static const std::map<std::string, std::string> strength_names{
      {"lj/cut", "epsilon"}, {"lj/expand", "epsilon"}, {"mie/cut", "epsilon"}, {"morse", "d0"}, {"soft", "a"}};
  if (strength == ExportedStage().pair_strength) return;
  if (styles_.empty() ||
      !std::ranges::all_of(styles_, [](const std::string& style) { return strength_names.contains(style); })) {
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
