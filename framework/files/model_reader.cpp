// Makes a model again from what model_writer.cpp writes.
#include <fmt/format.h>

#include "cetane/errors.hpp"
#include "cetane/exchange.hpp"
#include "framework/files/model_parser.hpp"
#include "framework/files/model_writer.hpp"

namespace cetane {

namespace {

using Contents = StoredModel::Contents;

/// Takes the first part off `rest`, and with a sum its own parts too.
PairPotential::Part take_part(std::span<const Contents::Part>& rest, int depth = 0) {
  constexpr int deepest = 100;
  if (depth > deepest) throw InputError("the sums of pair forms lie too deep within each other");
  if (rest.empty()) throw InputError("a sum of pair forms lacks a part; put its line back");
  const Contents::Part& first = rest.front();
  rest = rest.subspan(1);
  if (first.form.style != "sum") return {PairPotential::from(first.form), first.cutoff};
  if (first.form.coefficients.size() != 1) throw InputError("a sum of pair forms needs its count of parts");
  std::vector<PairPotential::Part> parts;
  while (static_cast<double>(parts.size()) < first.form.coefficients[0]) parts.push_back(take_part(rest, depth + 1));
  return {PairPotential::sum_of(std::move(parts)), first.cutoff};
}

Tethers::Parameters tethers_from(const Contents::Springs& springs, const System& system, const std::string& name) {
  Tethers::Parameters tethers{springs.types, springs.stiffness, std::vector<Vec3>(system.size()), system.box,
                              springs.axes};
  if (springs.corners) std::tie(tethers.box.lo, tethers.box.hi) = std::tuple_cat(*springs.corners);
  for (SiteIndex site = 0; site < system.size(); ++site) {
    if (!system.kind_of(site).is_among(springs.types)) continue;
    const auto anchor = springs.anchors.find(system.sites[site].id);
    if (anchor == springs.anchors.end()) {
      throw InputError(
          fmt::format("{}: site {} is of a tethered type, and has no anchor; remove the tether's lines, or give it one",
                      name, system.sites[site].id));
    }
    tethers.anchors[site] = anchor->second;
  }
  return tethers;
}

}  // namespace

StoredModel::StoredModel(std::string_view text) {
  LineReader reader("the stored model", text);
  contents_ =
      detail::parse_model("the stored model", reader, [&] { return std::optional<std::string>(reader.next()); });
}

std::optional<StoredModel> StoredModel::in(const std::filesystem::path& path) {
  if (format_of(path) != Format::data) return {};
  LineReader reader(path);
  bool found = false;
  std::vector<std::string_view> words;
  std::vector<std::string_view> mark;
  split_words(detail::model_comment, mark);
  const auto next_comment = [&]() -> std::optional<std::string> {
    while (const auto line = reader.next()) {
      const std::string as_written = plain_punctuation(*line);
      const std::string text = lower_case(as_written);
      split_words(text, words);
      if (words.size() > mark.size() && std::equal(mark.begin(), mark.end(), words.begin())) {
        found = true;
        return as_written.substr(words[mark.size()].data() - text.data());
      }
      if (!words.empty() && words[0] == "atoms" && reader.line_number() > 1) break;
    }
    return {};
  };
  const auto contents = detail::parse_model(path.string(), reader, next_comment);
  return found ? std::optional(StoredModel(contents)) : std::nullopt;
}

ReadOptions StoredModel::options() const {
  ReadOptions options = contents_->options;
  ForceField& forces = options.forces;
  for (const auto& [types, parts] : contents_->pairs) {
    if (parts[0].form.style == "own") continue;
    std::span<const Contents::Part> rest(parts);
    const PairPotential::Part whole = take_part(rest);
    if (!rest.empty()) throw InputError(contents_->name + ": a part of a pair form belongs to no sum; remove its line");
    forces.set_pair(types.first, types.second, whole.potential, whole.cutoff);
  }
  for (const Form& form : contents_->bonds) forces.bonds.emplace_back(form);
  for (const Form& form : contents_->angles) forces.angles.emplace_back(form);
  for (const Form& form : contents_->torsions) forces.torsions.emplace_back(form);
  for (const Form& form : contents_->impropers) forces.impropers.emplace_back(form);
  if (!contents_->metals.empty() || !forces.metals.element_of_type.empty())
    forces.metals.tables = std::make_shared<MetalTables>(metals_from_text(contents_->metals, options.units));
  return options;
}

void StoredModel::complete(Setup& setup) const {
  System& system = setup.system;
  for (const int type : contents_->frozen) {
    if (type >= std::ssize(system.types))
      throw InputError(
          fmt::format("{}: its model freezes type {}, which it lacks; remove that line", contents_->name, type + 1));
    system.types[type].frozen = true;
  }
  // A checkpoint or a trajectory has brought its groups along.
  for (const Contents::Members& members :
       std::span(contents_->groups).first(system.groups.empty() ? contents_->groups.size() : 0)) {
    const int number = system.add_group(members.group.name, [&](SiteIndex site) {
      const auto after = members.ids.upper_bound(system.sites[site].id);
      return after != members.ids.begin() && system.sites[site].id <= std::prev(after)->second;
    });
    if (members.group.frozen) system.freeze(number);
  }
  for (const auto& [axis, bounds] : contents_->widened) {
    if (system.box.is_open(axis) && system.box.lo[axis] == bounds[2] && system.box.hi[axis] == bounds[3])
      std::tie(system.box.lo[axis], system.box.hi[axis]) = std::pair(bounds[0], bounds[1]);
  }
}

void StoredModel::require_own_pairs(const ForceField& forces) const {
  for (const auto& [types, parts] : contents_->pairs) {
    const auto is_it = [both = types](const GroupPairRule& rule) { return std::pair(rule.first, rule.second) == both; };
    if (parts[0].form.style != "own" || forces.pairs.contains(types) || std::ranges::any_of(forces.group_pairs, is_it))
      continue;
    const auto name = [&](int type) {
      return is_group(type) ? contents_->groups[type - first_group].group.name : std::to_string(type + 1);
    };
    throw InputError(
        fmt::format("{}: types {} and {} had a potential of a program's own, which no file can hold; give it "
                    "again, as a table under [[forces.pair]] or with set_pair",
                    contents_->name, name(types.first), name(types.second)));
  }
}

std::vector<std::shared_ptr<const ExternalForce>> StoredModel::external_forces(const System& system,
                                                                               std::vector<std::string>& notes) const {
  std::vector<std::shared_ptr<const ExternalForce>> forces;
  for (const auto& entry : contents_->external) {
    if (const auto* wall = std::get_if<Wall::Parameters>(&entry)) {
      forces.push_back(std::make_shared<Wall>(*wall));
    } else if (const auto* tip = std::get_if<Tip>(&entry)) {
      forces.push_back(std::make_shared<SphericalTip>(*tip));
    } else if (const auto* springs = std::get_if<Contents::Springs>(&entry)) {
      forces.push_back(std::make_shared<Tethers>(tethers_from(*springs, system, contents_->name)));
    } else {
      notes.push_back(contents_->name + ": an external force of a program's own acted, which no file can hold");
    }
  }
  return forces;
}

Setup read_result(const std::filesystem::path& path, const std::map<std::pair<int, int>, PairRule>& own_pairs) {
  const std::optional<StoredModel> model = StoredModel::in(path);
  if (!model) throw InputError(path.string() + ": holds no model; read it with read_data, and give the options");
  ReadOptions options = model->options();
  for (const auto& [types, rule] : own_pairs)
    options.forces.set_pair(types.first, types.second, rule.potential, rule.cutoff);
  model->require_own_pairs(options.forces);
  Setup setup = read_data(path, options);
  model->complete(setup);
  setup.forces.external = model->external_forces(setup.system, setup.notes);
  return setup;
}

}  // namespace cetane
