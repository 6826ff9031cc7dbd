// The pair styles `eam`, `eam/alloy` and `eam/fs`.
#include "apps/cetane/import/lammps/pair_parts.hpp"
#include "apps/cetane/import/lammps/script.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

/// LAMMPS converts only a file that says its units.
Units units_to_read_in(Script& script, const std::filesystem::path& path, const Origin& origin) {
  LineReader reader(path);
  if (script.units.name != "real" || reader.next().value_or("").find("UNITS:") != std::string_view::npos)
    return script.units;
  script.report.replace(origin, "the file does not say its units, and is taken to be in kcal/mol, as LAMMPS takes it");
  return Units::metal();
}

std::shared_ptr<const MetalTables> metal_tables(Script& script, const std::vector<std::filesystem::path>& paths,
                                                MetalFormat format, const Origin& origin) {
  const Units units = units_to_read_in(script, paths[0], origin);
  for (const std::filesystem::path& path : paths) {
    if (units_to_read_in(script, path, origin).name != units.name)
      refuse("only some of its files say their units; let all say them");
  }
  auto& tables = script.metal_files[{paths, format}];
  if (!tables) tables = std::make_shared<const MetalTables>(read_metals(paths, format, units));
  return tables;
}

/// What one `pair_coeff` makes of the types.
Metals metals_of_line(Script& script, const CoefficientLine& line) {
  Arguments words(line.words, script.report);
  const Style* const style = script.styles[site_types].part_for(words);
  const auto format = style == nullptr ? std::nullopt : metal_format(style->name);
  if (!format) return {};
  const std::string name = words.word();
  Metals metals{metal_tables(script, {script.file(name, true)}, *format, line.origin)};
  const int types = script.atoms().kinds[site_types].types;
  if (format != MetalFormat::funcfl && std::cmp_not_equal(words.left(), types))
    refuse("it names {} elements for {} types; give one, or NULL, for each", words.left(), types);
  for (int type = 0; type < types; ++type) {
    if (format == MetalFormat::funcfl) {
      if (line.types[0].has(type + 1) && line.types[1].has(type + 1)) metals.element_of_type[type] = 0;
    } else if (!words.take("NULL")) {
      const std::string wanted = words.word();
      const auto& elements = metals.tables->elements;
      const auto element = std::ranges::find(elements, wanted, &MetalTables::Element::name);
      if (element == elements.end()) refuse("{} has no element {}; name one that it has", shown(name), shown(wanted));
      metals.element_of_type[type] = static_cast<int>(element - elements.begin());
    }
  }
  words.end();
  return metals;
}

const PairPart* metal_part(const std::vector<PairPart>& parts) {
  const auto found =
      std::ranges::find_if(parts, [](const PairPart& part) { return metal_format(part.style->name).has_value(); });
  return found == parts.end() ? nullptr : &*found;
}

/// Cetane has one potential for all metals, and nothing else between them.
void require_one_metal(const PairParts& parts, const std::map<int, const PairPart*>& metals) {
  const auto is_metal = [](const PairPart& part) { return metal_format(part.style->name).has_value(); };
  for (const auto& [pair, own] : parts) {
    if (!metals.contains(pair.first) || !metals.contains(pair.second)) continue;
    const PairPart& first = *metals.begin()->second;
    const PairPart* const part = metal_part(own);
    if (part != nullptr && part->style == first.style && (part->line == first.line || first.style->name == "eam") &&
        std::ranges::count_if(own, is_metal) == 1 && std::ranges::none_of(own, &PairPart::acts))
      continue;
    refuse(
        "types {} and {} are metals, and Cetane has one many-body potential and nothing else between all such; put "
        "them in one file",
        pair.first + 1, pair.second + 1);
  }
}

}  // namespace

bool sets_metal_pair(const Style& style, Arguments words, TypePair pair) {
  if (metal_format(style.name) == MetalFormat::funcfl) return pair.first == pair.second;
  words.skip(1);
  const std::vector<std::string> elements = words.rest();
  const auto is_null = [&](int type) { return type < std::ssize(elements) && elements[type] == "NULL"; };
  return !is_null(pair.first) && !is_null(pair.second);
}

void take_metal_masses(Script& script, const CoefficientLine& line) {
  const Styles& styles = script.styles[site_types];
  const bool names_metal = styles.is_hybrid() ? !line.words.empty() && metal_format(plain_style(line.words[0]))
                                              : metal_format(styles.name).has_value();
  if (!names_metal) return;
  const Metals metals = metals_of_line(script, line);
  for (const auto& [type, element] : metals.element_of_type)
    script.set_mass(type, metals.tables->elements[element].mass);
}

Metals metals_of(Script& script, const PairParts& parts) {
  std::map<int, const PairPart*> by_type;
  for (const auto& [pair, own] : parts) {
    if (const PairPart* const part = metal_part(own); part != nullptr && pair.first == pair.second)
      by_type[pair.first] = part;
  }
  if (by_type.empty()) return {};
  require_one_metal(parts, by_type);
  const PairPart& first = *by_type.begin()->second;
  Metals metals;
  const bool went_well = script.attempt(first.line->origin, [&] {
    if (first.style->name != "eam") {
      metals = metals_of_line(script, *first.line);
      std::erase_if(metals.element_of_type, [&](const auto& entry) { return !by_type.contains(entry.first); });
      return;
    }
    std::vector<std::filesystem::path> paths;
    for (const auto& [type, part] : by_type) {
      Arguments words(part->line->words, script.report);
      script.styles[site_types].part_for(words);
      const std::filesystem::path path = script.file(words.word(), true);
      if (std::ranges::count(paths, path) == 0) paths.push_back(path);
      metals.element_of_type[type] = static_cast<int>(std::ranges::find(paths, path) - paths.begin());
    }
    metals.tables = metal_tables(script, paths, MetalFormat::funcfl, first.line->origin);
  });
  if (!went_well) throw Refusal{};
  return metals;
}

}  // namespace cetane::app::lammps
