// [[forces.pair]]
#include <fmt/format.h>

#include "apps/cetane/run_file/force_parts.hpp"
#include "apps/cetane/run_file/functions.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

using namespace std::string_view_literals;

class PairRuleReader {
 public:
  PairRuleReader(std::filesystem::path folder, const Units& units) : folder_(std::move(folder)), units_(units) {}

  /// `reach` is the cutoff that holds if it has none of its own; 0 if that is not known yet.
  std::optional<PairRule> read(const Field& pair, double reach, bool is_part = false) const {
    const std::optional<double> cutoff = pair["cutoff"].number(positive);
    if (pair["energy"]) {
      const auto sampled = read_pair_function(pair["energy"], cutoff.value_or(reach), units_);
      return sampled ? std::optional(PairRule{*sampled, cutoff}) : std::nullopt;
    }
    const Style style = pair["style"].choice<Style>(style_names).value_or(Style::lj);
    std::optional<PairRule> rule;
    if (style == Style::sum && is_part) {
      pair.complain("a part of a sum is no sum itself; list its parts beside the others");
    } else {
      pair.attempt([&] {
        if (auto made = style == Style::sum ? sum(pair["parts"], cutoff.value_or(reach)) : potential(pair, style))
          rule = {*made, cutoff};
      });
    }
    if (rule && style == Style::soft) {
      // No cubic of a table follows the kink at the range, so the rule ends there.
      const double range = rule->potential.form()->coefficients[1];
      rule->cutoff = std::min(cutoff.value_or(range), range);
    }
    return rule;
  }

 private:
  enum class Style { lj, morse, mie, table, soft, none, expanded, buckingham, sum };
  static constexpr std::array style_names{"lj"sv,   "morse"sv,     "mie"sv,        "table"sv, "soft"sv,
                                          "none"sv, "lj/expand"sv, "buckingham"sv, "sum"sv};

  std::optional<PairPotential> potential(const Field& pair, Style style) const {
    const auto value = [&](const char* key, Limits limits) {
      return pair[key].required("a number").number(limits).value_or(1);
    };
    switch (style) {
      case Style::lj:
        return LennardJones{value("epsilon", not_negative), value("sigma", not_negative)};
      case Style::morse:
        return morse(value("depth", not_negative), value("alpha", positive), value("r0", positive));
      case Style::mie:
        return mie(value("epsilon", not_negative), value("sigma", positive), pair["n"].number(positive).value_or(12),
                   pair["m"].number(positive).value_or(6));
      case Style::soft: {
        const double range = value("range", positive);
        return soft(value("height", {}), range);
      }
      case Style::expanded:
        return expanded_lennard_jones(value("epsilon", not_negative), value("sigma", not_negative), value("delta", {}));
      case Style::buckingham:
        return buckingham(value("a", {}), value("rho", positive), value("c", {}));
      case Style::table:
        return table(pair);
      default:
        return LennardJones{0, 0};
    }
  }

  std::optional<PairPotential> table(const Field& pair) const {
    const auto section = pair["section"].text();
    const auto file = pair["file"].required("a file of distances and energies").text();
    if (!file) return {};
    if (section) return pair_from_table(read_table_section(folder_ / *file, *section, units_), units_).potential;
    const TablePoints points = read_plain_table(folder_ / *file);
    return tabulated(points.places, points.energies);
  }

  std::optional<PairPotential> sum(const Field& listed, double reach) const {
    const std::vector<Field> fields = listed.required("a list of tables, each with a style and its keys").items();
    if (listed.is_list() && fields.empty()) listed.complain("the list is empty; give at least one part");
    std::vector<PairPotential::Part> parts;
    for (const Field& field : fields) {
      if (const auto part = read(field, reach, true)) parts.push_back({part->potential, part->cutoff});
    }
    if (parts.empty() || parts.size() < fields.size()) return {};
    return PairPotential::sum_of(std::move(parts));
  }

  std::filesystem::path folder_;
  Units units_;
};

void require_long_table(const Field& place, std::pair<int, int> types, const PairPotential& potential, double cutoff) {
  for (const auto& [part, its_cutoff] : potential.parts())
    require_long_table(place, types, part, std::min(cutoff, its_cutoff.value_or(cutoff)));
  const Form* const form = potential.form();
  if (form == nullptr || form->style != "table") return;
  if (const double end = form->coefficients[form->coefficients.size() - 2]; end < cutoff) {
    place.complain(
        fmt::format("for types {} and {}, the table ends at {}, inside the cutoff {}; extend it, or give the pair a "
                    "shorter cutoff",
                    types.first + 1, types.second + 1, end, cutoff));
  }
}

}  // namespace

TablePoints read_plain_table(const std::filesystem::path& path) {
  LineReader reader(path);
  TablePoints points;
  std::vector<std::string_view> words;
  for (bool first = true; const auto line = reader.next();) {
    std::string text = plain_punctuation(line->substr(0, line->find('#')));
    std::replace(text.begin(), text.end(), ',', ' ');
    split_words(text, words);
    if (words.empty() || (std::exchange(first, false) && !parse_number(words[0]))) continue;
    if (words.size() != 2 || !parse_number(words[0]) || !parse_number(words[1])) {
      throw InputError(reader.place() +
                       ": a row needs two numbers, the distance or angle and the energy, with decimal points");
    }
    points.places.push_back(*parse_number(words[0]));
    points.energies.push_back(*parse_number(words[1]));
  }
  return points;
}

void read_pairs(const Field& pairs, const std::filesystem::path& folder, const TypeNames& types, const Units& units,
                ForceField& forces) {
  std::set<std::pair<int, int>> seen;
  for (const Field& pair : pairs.one_or_more()) {
    const std::vector<Field> names = pair["types"].required("the two site types, as [1, 2]").items(2);
    const auto rule = PairRuleReader(folder, units).read(pair, forces.cutoff);
    if (!rule && types.units() && forces.cutoff == 0) pair["cutoff"].required("the distance at which it ends");
    const auto a = names.empty() ? std::nullopt : types.one(names[0]);
    const auto b = names.empty() ? std::nullopt : types.one(names[1]);
    if (!a || !b || !rule) continue;
    if (!seen.insert(std::minmax(*a, *b)).second)
      pair["types"].complain("an earlier rule has the same two types; keep one");
    forces.set_pair(*a, *b, rule->potential, rule->cutoff);
  }
}

void require_long_tables(const Field& place, const ForceField& forces) {
  for (const auto& [types, rule] : forces.pairs)
    require_long_table(place, types, rule.potential, rule.cutoff.value_or(forces.cutoff));
}

}  // namespace cetane::app
