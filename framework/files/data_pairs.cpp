// Turns a data file's pair coefficients into pair rules.
#include <fmt/format.h>

#include <set>

#include "cetane/listed_pairs.hpp"
#include "framework/files/data_contents.hpp"

namespace cetane::detail {
namespace {

using TypePair = std::pair<int, int>;

/// How charges act is not for a data file to say, so the Coulomb variants are plain Lennard-Jones.
bool is_lennard_jones(const std::string& style) {
  static const std::set<std::string> styles{"",
                                            "lj",
                                            "lj/cut",
                                            "lj/cut/coul/cut",
                                            "lj/cut/coul/long",
                                            "lj/cut/coul/dsf",
                                            "lj/cut/coul/wolf",
                                            "lj/cut/coul/msm",
                                            "lj/cut/coul/debye",
                                            "lj/gromacs"};
  return styles.contains(style);
}

/// Its rows have ε and σ, and perhaps those of 1-4 pairs.
bool is_charmm_pair_style(const std::string& style) {
  return style.starts_with("lj/charmm") && !style.ends_with("/soft") && !style.ends_with("/implicit");
}

std::optional<Truncation> switch_of(const std::string& style) {
  if (style == "lj/gromacs") return Truncation::force_switch;
  if (!is_charmm_pair_style(style)) return {};
  return style.starts_with("lj/charmmfsw") ? Truncation::charmm_force_switch : Truncation::charmm_switch;
}

bool is_buckingham(const std::string& style) {
  return style == "buck" || style == "buck/coul/cut" || style == "buck/coul/long" || style == "buck/coul/msm";
}

bool is_pair_style_done(const std::string& style) {
  return is_lennard_jones(style) || is_charmm_pair_style(style) || is_buckingham(style) || style == "morse" ||
         style == "mie/cut" || style == "lj/expand";
}

/// Beside CHARMM's torsions, four columns under no name are CHARMM's too.
bool has_own_one_four(const DataContents::Row& row, bool has_charmm_torsions) {
  return row.words.size() == 4 && (is_charmm_pair_style(row.style) || (row.style.empty() && has_charmm_torsions));
}

PairRule pair_rule(const DataContents::Row& row, bool has_charmm_torsions, double switch_start) {
  const std::string& style = row.style;
  if (!is_pair_style_done(style)) {
    throw InputError(
        fmt::format("{} is not a pair style that Cetane does; if the numbers are those of lj/cut, lj/expand, buck, "
                    "morse or mie/cut, write that in its place, and if not, give each row as [[forces.pair]] with its "
                    "type numbers",
                    shown(style)));
  }
  const std::vector<double> c = row.numbers();
  if (has_own_one_four(row, has_charmm_torsions)) return {LennardJones{c[0], c[1]}};
  if (style == "lj/gromacs" && c.size() == 4) {
    if (c[2] == switch_start) return {LennardJones{c[0], c[1]}, c[3]};
    throw InputError(
        fmt::format("the row's switch begins at {0}, and all pairs share one; set forces.switch_start = {0}", c[2]));
  }
  const bool is_charmm = is_charmm_pair_style(style);
  const std::size_t count = is_lennard_jones(style) || is_charmm ? 2 : style == "mie/cut" ? 4 : 3;
  if (c.size() != count && (c.size() != count + 1 || is_charmm)) {
    throw InputError(fmt::format(
        "the row has {} pair coefficients, and {} takes {} and perhaps {}; correct it, or override "
        "it with [[forces.pair]] and its type numbers",
        c.size(), style.empty() ? "Lennard-Jones" : style, count, is_charmm ? "two for 1-4 pairs" : "a cutoff"));
  }
  const std::optional<double> cutoff = c.size() > count ? std::optional(c.back()) : std::nullopt;
  if (style == "lj/expand")
    return {expanded_lennard_jones(c[0], c[1], c[2]), cutoff ? std::optional(*cutoff + c[2]) : std::nullopt};
  return {is_buckingham(style) ? buckingham(c[0], c[1], c[2])
          : count == 3         ? morse(c[0], c[1], c[2])
          : count == 4         ? mie(c[0], c[1], c[2], c[3])
                               : LennardJones{c[0], c[1]},
          cutoff};
}

bool has_charmm_torsions_in(const DataContents& contents, const ReadOptions& options) {
  return options.torsions.style == "charmm" ||
         std::ranges::any_of(contents.coefficients[torsion_kind].rows,
                             [](const auto& entry) { return entry.second.style == "charmm"; });
}

/// As LAMMPS does: ε and σ as for Lennard-Jones, and the mean of the two shifts.
void mix_expanded_pairs(const DataContents::Coefficients& alike, ForceField& forces) {
  ForceField cores{.cutoff = forces.cutoff, .mixing = forces.mixing};
  std::map<int, double> shifts;
  for (const auto& [types, row] : alike.rows) {
    const int type = types.first;
    const auto rule = forces.pairs.find({type, type});
    const Form* const form = rule == forces.pairs.end() ? nullptr : rule->second.potential.form();
    if (row.style != "lj/expand" || form == nullptr || form->style != row.style) continue;
    const std::vector<double>& c = form->coefficients;
    const std::optional<double>& cutoff = rule->second.cutoff;
    shifts[type] = c[2];
    cores.set_pair(type, type, LennardJones{c[0], c[1]}, cutoff.value_or(forces.cutoff) - c[2]);
    for (const auto& [other, its_shift] : shifts) {
      if (forces.pairs.contains({other, type})) continue;
      const PairRule core = cores.pair(other, type).value();
      const LennardJones lj = core.potential.lennard_jones().value();
      const double shift = (its_shift + c[2]) / 2;
      const bool has_cutoff = cutoff || forces.pairs.at({other, other}).cutoff;
      forces.set_pair(other, type, expanded_lennard_jones(lj.epsilon, lj.sigma, shift),
                      has_cutoff ? std::optional(core.cutoff.value() + shift) : std::nullopt);
    }
  }
}

class PairAdopter {
 public:
  PairAdopter(const ReadOptions& options, bool has_charmm_torsions, ForceField& forces, Findings& findings)
      : options_(options), has_charmm_torsions_(has_charmm_torsions), forces_(forces), findings_(findings) {}

  /// The sections come in the order in which they hold over each other.
  void adopt(const DataContents::Coefficients& section) {
    std::optional<std::size_t> unnamed_columns;
    std::set<std::string> remarks;
    for (const auto& [types, row] : section.rows) {
      const auto [holding, is_first] = rows_.emplace(types, &row);
      const bool is_given = options_.forces.pairs.contains(types);
      if (!is_first && !is_given && holding->second->words != row.words) {
        findings_.note(row.line, fmt::format("line {} has coefficients for the same types, and holds over this one",
                                             holding->second->line));
      }
      if (!is_first) continue;
      try {
        const PairRule rule = pair_rule(row, has_charmm_torsions_, forces_.switch_start);
        cutoffs_.insert(rule.cutoff);
        if (is_given) continue;
        forces_.pairs.emplace(types, rule);
        if (rule.cutoff) with_cutoff_.push_back(types);
        if (row.style == "lj/expand" && !rule.cutoff)
          remarks.emplace("these pairs end at forces.cutoff, where LAMMPS adds each one's delta to its cutoff");
        if (const auto wanted = switch_of(row.style); wanted && wanted != forces_.truncation) {
          remarks.insert(
              fmt::format("LAMMPS's {} is switched off towards the cutoff; for that, set forces.switch_start, and "
                          "forces.truncation = \"{}\"",
                          shown(row.style), truncation_names[static_cast<std::size_t>(*wanted)]));
        }
        if (row.style.empty()) unnamed_columns = std::max(unnamed_columns.value_or(0), row.words.size());
      } catch (const InputError& error) {
        const bool is_of_section = !is_pair_style_done(row.style) && row.style == section.style;
        if (!is_given) findings_.problems.add(error, findings_.place(is_of_section ? section.line : row.line));
      }
    }
    for (const std::string& remark : remarks) findings_.note(section.line, remark);
    if (unnamed_columns) {
      findings_.note(section.line, fmt::format("no pair style is named, so the columns are read as Lennard-Jones {}",
                                               *unnamed_columns > 3   ? "epsilon and sigma, and those of 1-4 pairs"
                                               : *unnamed_columns > 2 ? "epsilon, sigma and cutoff"
                                                                      : "epsilon and sigma"));
    }
  }

  std::size_t rows() const { return rows_.size(); }

  /// LAMMPS writes its global cutoff into every row of PairIJ Coeffs, so one that all share is a setting. Several are
  /// a model.
  void settle_cutoffs(bool may_replace) {
    std::set<double> others;
    for (const TypePair& types : with_cutoff_) others.insert(forces_.pairs.at(types).cutoff.value_or(0));
    others.erase(forces_.cutoff);
    const bool replaces = may_replace && options_.cutoff_given && cutoffs_.size() == 1;
    for (const TypePair& types : with_cutoff_) {
      if (replaces) forces_.pairs.at(types).cutoff.reset();
    }
    if (others.empty() || forces_.cutoff == 0) return;
    const std::string range = others.size() == 1 ? fmt::format("{}", *others.begin())
                                                 : fmt::format("{} to {}", *others.begin(), *others.rbegin());
    findings_.note(rows_.at(with_cutoff_.front())->line,
                   replaces
                       ? fmt::format("forces.cutoff = {} holds over the cutoff of {} that the file gives all pairs",
                                     forces_.cutoff, range)
                       : fmt::format("pairs with a cutoff of their own ({}) keep it in place of forces.cutoff = "
                                     "{}; to change one, give that pair as [[forces.pair]]",
                                     range, forces_.cutoff));
  }

 private:
  const ReadOptions& options_;
  bool has_charmm_torsions_;
  ForceField& forces_;
  Findings& findings_;
  std::map<TypePair, const DataContents::Row*> rows_;  ///< those that hold within the file
  std::set<std::optional<double>> cutoffs_;            ///< of those rows
  std::vector<TypePair> with_cutoff_;                  ///< the adopted rules that have their own
};

}  // namespace

void adopt_pairs(const DataContents& contents, const ReadOptions& options, ForceField& forces, Findings& findings) {
  PairAdopter adopter(options, has_charmm_torsions_in(contents, options), forces, findings);
  adopter.adopt(contents.commented_pairs);
  adopter.adopt(contents.cross_pairs);
  adopter.adopt(contents.coefficients[atom_kind]);
  // Pair Coeffs and Cetane's comments have a cutoff only where someone meant the pair to have its own.
  adopter.settle_cutoffs(contents.commented_pairs.rows.empty() && adopter.rows() == contents.cross_pairs.rows.size());

  const auto types = static_cast<std::size_t>(contents.types[atom_kind]);
  mix_expanded_pairs(contents.coefficients[atom_kind], forces);
  if (forces.mixing != ForceField().mixing && types > 1 && contents.cross_pairs.rows.size() == types * (types + 1) / 2)
    findings.note(contents.cross_pairs.line, "forces.mixing has no effect, since the file lists every pair of types");
}

void adopt_weighted_ends(const DataContents& contents, const std::vector<double>& weights, Setup& setup,
                         Findings& findings) {
  if (std::ranges::all_of(weights, [](double weight) { return weight == 0; })) return;
  const std::size_t line = contents.terms[torsion_kind].front().line;
  const std::size_t before = setup.system.listed_pairs.size();
  ForceField ends{.mixing = setup.forces.mixing, .pairs = setup.forces.pairs};
  std::erase_if(ends.pairs, [](const auto& entry) { return !entry.second.potential.lennard_jones(); });
  try {
    for (const DataContents::Coefficients* section : {&contents.coefficients[atom_kind], &contents.cross_pairs}) {
      for (const auto& [types, row] : section->rows) {
        if (!has_own_one_four(row, true)) continue;
        const std::vector<double> c = row.numbers();
        ends.set_pair(types.first, types.second, LennardJones{c[2], c[3]});
      }
    }
    list_torsion_ends(setup.system, setup.forces, weights, [&](int a, int b) {
      const std::optional<PairRule> rule = ends.pair(a, b);
      if (rule && rule->potential.lennard_jones()) return *rule->potential.lennard_jones();
      throw InputError(fmt::format(
          "a charmm dihedral weights a 1-4 pair of types {} and {}, which have no Lennard-Jones coefficients; give "
          "them in the file or as [[forces.pair]] with type numbers, or set the weight to 0",
          a + 1, b + 1));
    });
  } catch (const InputError& error) {
    return findings.problems.add(error, findings.place(line));
  }
  const bool counts_twice = setup.forces.special[2] != 0 || setup.forces.coulomb_special()[2] != 0;
  findings.note(
      line,
      fmt::format("the weights of the charmm dihedrals make {} listed 1-4 pairs{}{}",
                  setup.system.listed_pairs.size() - before, before > 0 ? ", beside those that the file lists" : "",
                  counts_twice ? "; they act on top of the third special weight, so set that to 0" : ""));
}

}  // namespace cetane::detail
