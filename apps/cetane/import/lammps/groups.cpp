// Groups. Each is fixed when it is made, and making it again adds to it.
#include "apps/cetane/import/lammps/commands.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

/// From `first`, `first:last` or `first:last:stride`.
struct Sequence {
  Range range;
  std::int64_t stride = 1;
  bool has(std::int64_t value) const { return range.has(value) && (value - range.first) % stride == 0; }
};

Sequence read_sequence(const Script& script, std::string word) {
  std::ranges::replace(word, ':', ' ');
  Arguments parts(words_of(word), script.report);
  const std::int64_t first = parts.integer(-INT32_MAX);
  const std::int64_t last = parts.empty() ? first : parts.integer(-INT32_MAX);
  return {{first, last}, parts.empty() ? 1 : parts.integer(1)};
}

std::vector<Sequence> read_comparison(Arguments& arguments) {
  const std::string sign = arguments.word();
  const std::int64_t bound = arguments.integer(-INT32_MAX);
  if (sign == "<>") return {{{bound, arguments.integer(-INT32_MAX)}}};
  std::vector<Sequence> sequences;
  if (sign.starts_with('<') || sign == "!=") sequences.push_back({{INT32_MIN, bound - 1}});
  if (sign.starts_with('>') || sign == "!=") sequences.push_back({{bound + 1, INT32_MAX}});
  if (sign.ends_with('=') && sign != "!=") sequences.push_back({{bound, bound}});
  return sequences;
}

SiteSet sites_by_number(Script& script, const std::string& style, Arguments& arguments) {
  const Atoms& atoms = script.atoms();
  std::vector<Sequence> sequences;
  std::set<std::int64_t> singles;  // a list of ids may be as long as the system
  if (is_one_of(arguments.peek(), "< <= > >= == != <>")) sequences = read_comparison(arguments);
  while (!arguments.empty()) {
    const std::string word = arguments.word();
    const Sequence sequence = style == "type" && atoms.kinds[site_types].labels.contains(word)
                                  ? Sequence{atoms.types(site_types, word)}
                                  : read_sequence(script, word);
    if (sequence.range.first == sequence.range.last) {
      singles.insert(sequence.range.first);
    } else {
      sequences.push_back(sequence);
    }
  }
  const bool by_id = style == "id";
  const bool by_type = style == "type";
  return atoms.where([&](SiteIndex site) {
    const Site& own = atoms.system.sites[site];
    const std::int64_t value = by_id ? atoms.id(site) : by_type ? own.type + 1 : own.molecule;
    return singles.contains(value) ||
           std::ranges::any_of(sequences, [value](const Sequence& sequence) { return sequence.has(value); });
  });
}

SiteSet sites_to_add(Script& script, const std::string& name, Arguments& arguments) {
  const Atoms& atoms = script.atoms();
  const std::string style = arguments.word();
  if (style == "empty") return atoms.none();
  if (style == "region") return sites_in_region(script, arguments.word());
  if (is_one_of(style, "type id molecule")) return sites_by_number(script, style, arguments);
  if (style == "variable") {
    const std::string variable = arguments.word();
    return atoms.where([&](SiteIndex site) { return variable_value({script, site}, variable).first != 0; });
  }
  if (style == "include") {
    arguments.choice({"molecule"});
    std::set<std::int32_t> molecules;
    for_each_site(atoms.group(name), [&](SiteIndex site) { molecules.insert(atoms.system.sites[site].molecule); });
    molecules.erase(0);
    return atoms.where([&](SiteIndex site) { return molecules.contains(atoms.system.sites[site].molecule); });
  }
  if (style == "dynamic" || style == "static")
    refuse("its sites change during the run, and Cetane's groups are fixed; make it once");
  if (!is_one_of(style, "union intersect subtract")) refuse("there is no style {}; correct it", shown(style));
  SiteSet sites = atoms.group(arguments.word());
  while (!arguments.empty()) {
    const SiteSet& other = atoms.group(arguments.word());
    style == "union" ? sites |= other : style == "intersect" ? sites &= other : sites -= other;
  }
  return sites;
}

}  // namespace

void commands::group(Script& script, Arguments& arguments) {
  Atoms& atoms = script.atoms();
  const std::string name = arguments.word();
  if (name == "all") return;
  if (arguments.take("delete")) return static_cast<void>(atoms.groups.erase(name));
  Group& group = atoms.groups.try_emplace(name, Group{atoms.none()}).first->second;
  if (arguments.take("clear")) {
    group = {atoms.none()};
    return;
  }
  try {
    group.sites |= sites_to_add(script, name, arguments);
  } catch (const Refusal& reason) {
    // It may be for a measurement alone.
    const bool has_place = !reason.place.empty() || reason.text.empty();
    group.unknown = has_place ? reason : Refusal{"group: " + reason.text, script.origin.place};
  }
}

}  // namespace cetane::app::lammps
