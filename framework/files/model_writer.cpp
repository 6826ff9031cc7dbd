#include "framework/files/model_writer.hpp"

#include <fmt/format.h>

#include "cetane/stored_model.hpp"
#include "cetane/text.hpp"

namespace cetane {
namespace {

bool can_be_stored(const PairPotential& potential) {
  return potential.parts().empty()
             ? potential.form() != nullptr
             : std::ranges::all_of(potential.parts(), [](const auto& part) { return can_be_stored(part.potential); });
}

class ModelWriter {
 public:
  /// In a data file, Lennard-Jones and bonded coefficients stand elsewhere, and the box never changes.
  ModelWriter(const System& system, bool for_data_file) : system_(system), for_data_file_(for_data_file) {}

  template <class... Values>
  void line(fmt::format_string<Values...> format, Values&&... values) {
    if (for_data_file_) text += detail::model_comment;
    fmt::format_to(std::back_inserter(text), format, std::forward<Values>(values)...);
    text += '\n';
  }

  void write(const ForceField& forces) {
    line("units {}", system_.units.name);
    line("dimensions {}", system_.box.dimensions);
    line("periodic {:d}", fmt::join(system_.box.periodic, " "));
    for (std::size_t type = 0; type < system_.types.size(); ++type) {
      if (system_.types[type].frozen) line("frozen {}", type + 1);
    }
    for (int number = 0; number < std::ssize(system_.groups); ++number) write_group(number);
    if (forces.cutoff == 0) return;
    line("cutoff {}", forces.cutoff);
    line("truncation {}", truncation_names[static_cast<std::size_t>(forces.truncation)]);
    line("spline-start {}", forces.spline_start);
    line("tail {:d}", forces.tail);
    line("mixing {}", forces.mixing == Mixing::geometric ? "geometric" : "lorentz-berthelot");
    line("special {}", fmt::join(forces.special, " "));
    line("rigid-bonds {:d}", forces.rigid_bonds);
    for (const int type : forces.rigid_bond_types) line("rigid-bond-type {}", type + 1);
    for (const int type : forces.rigid_angle_types) line("rigid-angle-type {}", type + 1);
    if (forces.switch_start != 0) line("switch-start {}", forces.switch_start);
    if (system_.has_charges()) write_electrostatics(forces.electrostatics);
    for (const auto& [types, rule] : forces.pairs) write_pair(types, rule);
    for (const auto& [a, b, rule] : forces.group_pairs) write_pair({a, b}, rule);
    write_forms("bond", forces.bonds);
    write_forms("angle", forces.angles);
    write_forms("torsion", forces.torsions);
    write_forms("improper", forces.impropers);
    for (const ListedPairType& type : forces.listed_pairs) {
      if (!for_data_file_) line("listed-type {} {} {}", type.epsilon, type.sigma, type.coulomb);
    }
    for (const auto& force : forces.external) write_external(force.get());
    if (forces.metals.tables) write_metals(forces.metals);
  }

  std::string text;

 private:
  static std::string words(Vec3 v) { return fmt::format("{} {} {}", v.x, v.y, v.z); }
  static std::string cutoff_word(std::optional<double> cutoff) {
    return cutoff ? fmt::format("{}", *cutoff) : "default";
  }

  std::string word_for(int type) const {
    return is_group(type) ? "@" + system_.groups.at(type - first_group).name : std::to_string(type + 1);
  }

  /// Elsewhere than in a data file, the members stand with the topology.
  void write_group(int number) {
    line("group {} {}", system_.groups[number].name, system_.groups[number].frozen ? "frozen" : "free");
    constexpr std::size_t ranges_a_line = 8;
    std::vector<std::int32_t> ends;
    for (SiteIndex site = 0; site < system_.size() && for_data_file_; ++site) {
      if (!system_.kind_of(site).is(first_group + number)) continue;
      const bool goes_on = site > 0 && system_.kind_of(site - 1).is(first_group + number);
      if (!goes_on && ends.size() == 2 * ranges_a_line) line("members {}", fmt::join(std::exchange(ends, {}), " "));
      if (!goes_on) ends.insert(ends.end(), 2, system_.sites[site].id);
      ends.back() = system_.sites[site].id;
    }
    if (!ends.empty()) line("members {}", fmt::join(ends, " "));
  }

  void write_pair(std::pair<int, int> types, const PairRule& rule) {
    if (for_data_file_ && rule.potential.lennard_jones() && !is_group(types.first) && !is_group(types.second)) return;
    const std::string start =
        fmt::format("pair {} {} {}", word_for(types.first), word_for(types.second), cutoff_word(rule.cutoff));
    can_be_stored(rule.potential) ? write_potential(start, rule.potential) : write_form(start, {"own", {}});
  }

  /// A sum says how many of the parts that follow are its own.
  void write_potential(std::string_view start, const PairPotential& potential) {
    if (potential.parts().empty()) return write_form(start, *potential.form());
    line("{} sum {}", start, potential.parts().size());
    for (const auto& [part, cutoff] : potential.parts()) write_potential("part " + cutoff_word(cutoff), part);
  }

  void write_form(std::string_view start, const Form& form) {
    if (form.style != "table") return line("{} {} {}", start, form.style, fmt::join(form.coefficients, " "));
    line("{} table", start);
    for (std::size_t k = 0; k < form.coefficients.size(); k += 2)
      line("point {} {}", form.coefficients[k], form.coefficients[k + 1]);
  }

  template <class Type>
  void write_forms(std::string_view keyword, const std::vector<Type>& types) {
    for (const Type& type : std::span(types).first(for_data_file_ ? 0 : types.size())) write_form(keyword, type.form());
  }

  void write_electrostatics(const Electrostatics& settings) {
    line("coulomb {}", Electrostatics::method_names[static_cast<std::size_t>(settings.method)]);
    line("dielectric {}", settings.dielectric);
    line("coulomb-shift {:d}", settings.shift);
    line("accuracy {}", settings.accuracy);
    if (settings.cutoff) line("coulomb-cutoff {}", *settings.cutoff);
    if (settings.special) line("coulomb-special {}", fmt::join(*settings.special, " "));
    if (settings.splitting) line("splitting {}", *settings.splitting);
    if (settings.mesh) line("mesh {}", fmt::join(*settings.mesh, " "));
    if (settings.order) line("order {}", *settings.order);
    if (settings.slab) line("slab {}", fmt::join(*settings.slab, " "));
    if (settings.screening != 0) line("screening {}", settings.screening);
    if (settings.outer_dielectric) line("outer-dielectric {}", *settings.outer_dielectric);
  }

  void write_metals(const Metals& metals) {
    for (const auto& [type, element] : metals.element_of_type) line("metal {} {}", type + 1, element + 1);
    const std::string tables = metals_text(*metals.tables, system_.units);
    LineReader reader("the metals", tables);
    while (const auto row = reader.next()) line("metal-file {}", *row);
  }

  void write_external(const ExternalForce* force) {
    if (const auto* wall = dynamic_cast<const Wall*>(force)) {
      const Wall::Parameters& p = wall->parameters();
      line("wall {} {} {} {} {} {} {}", Wall::style_names[static_cast<std::size_t>(p.style)], "xyz"[p.axis],
           p.upper ? "upper" : "lower", p.position, p.epsilon, p.sigma, p.cutoff);
      for (const int type : p.types) line("felt-by {}", word_for(type));
    } else if (const auto* tip = dynamic_cast<const SphericalTip*>(force)) {
      const Tip& p = tip->parameters();
      line("tip {} {} {}", words(p.centre), p.radius, p.stiffness);
      line("moving {} {} {}", words(p.velocity), p.start_time,
           std::min(p.stop_time, std::numeric_limits<double>::max()));
    } else if (const auto* tethers = dynamic_cast<const Tethers*>(force)) {
      write_tethers(*tethers);
    } else {
      line("own-external-force");
    }
  }

  void write_tethers(const Tethers& tethers) {
    line("tether {}", tethers.parameters().stiffness);
    for (int type = 0; type < std::ssize(system_.types); ++type) {
      if (tethers.ties(type)) line("tied {}", type + 1);
    }
    for (const int type : tethers.parameters().types) {
      if (is_group(type)) line("tied {}", word_for(type));
    }
    if (tethers.parameters().axes != Tethers::Parameters().axes)
      line("along {:d}", fmt::join(tethers.parameters().axes, " "));
    if (!for_data_file_) line("anchored-in {} {}", words(system_.box.lo), words(system_.box.hi));
    for (SiteIndex site = 0; site < std::min(system_.size(), tethers.parameters().anchors.size()); ++site) {
      if (tethers.ties(system_.kind_of(site)))
        line("anchor {} {}", system_.sites[site].id, words(tethers.anchor(site, system_.box)));
    }
  }

  const System& system_;
  bool for_data_file_;
};

}  // namespace

std::string model_text(const System& system, const ForceField& forces) {
  ModelWriter writer(system, false);
  writer.write(forces);
  return std::move(writer.text);
}

std::string detail::model_comments(const System& system, const ForceField& forces, const Box& written_box) {
  ModelWriter writer(system, true);
  writer.write(forces);
  for (int axis = 0; axis < 3; ++axis) {
    const Box& box = system.box;
    if (written_box.lo[axis] != box.lo[axis] || written_box.hi[axis] != box.hi[axis]) {
      writer.line("widened {} {} {} {} {}", "xyz"[axis], box.lo[axis], box.hi[axis], written_box.lo[axis],
                  written_box.hi[axis]);
    }
  }
  return std::move(writer.text);
}

ForceField restarted_at(double time, ForceField forces) {
  for (auto& force : forces.external) {
    const auto* sphere = dynamic_cast<const SphericalTip*>(force.get());
    if (sphere == nullptr) continue;
    Tip tip = sphere->parameters();
    tip.centre += (std::clamp(time, tip.start_time, tip.stop_time) - tip.start_time) * tip.velocity;
    tip.start_time = std::max(tip.start_time - time, 0.0);
    tip.stop_time = std::max(tip.stop_time - time, 0.0);
    force = std::make_shared<SphericalTip>(tip);
  }
  return forces;
}

}  // namespace cetane
