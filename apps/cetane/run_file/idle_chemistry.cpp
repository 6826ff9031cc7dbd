// Notes on the keys of charges, switches, constraints and metals that do nothing, and on the charges' mesh.
#include <fmt/format.h>

#include "apps/cetane/run_file/sections.hpp"
#include "cetane/mesh.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

class IdleChemistry {
 public:
  IdleChemistry(const System& system, std::vector<std::string>& notes)
      : system_(system), notes_(notes), names_(&system), kinds_(kinds_in_use(system)) {}

  void note_forces(const Field& keys, const ForceField& forces) {
    note(keys["switch_start"], !is_switch(forces.truncation), "does nothing unless forces.truncation is a switch");
    note(keys["impropers"], system_.impropers.empty() && !has_note("forces.impropers has no effect"),
         "does nothing, since the system has no impropers");
    note(keys["coulomb"], !system_.has_charges(), "does nothing, since the system has no charges");
    if (system_.has_charges()) note_coulomb(keys["coulomb"], forces.electrostatics);
    note_rigid_terms(keys, forces);
    if (forces.metals.tables) note_metals(keys, forces.metals);
  }

  /// Among frozen sites, charges and a metal's embedding act without the repulsion that would balance them.
  void note_frozen_sites(const Field& root, const ForceField& forces) {
    bool has_charge = false;
    bool has_metal = false;
    for (SiteIndex site = 0; site < system_.size(); ++site) {
      has_charge = has_charge || (system_.charge_of(site) != 0 && system_.is_frozen(site));
      has_metal = has_metal || (forces.metals.has(system_.sites[site].type) && system_.is_frozen(site));
    }
    if (!has_metal && !(has_charge && forces.charges_act(system_))) return;
    notes_.push_back(fmt::format(
        "frozen {} act on each other, but without their repulsion. So the pressure and the surface tension "
        "hold a large part that is theirs, and mean nothing; a barostat and the motion of mobile sites are not misled",
        has_metal ? "metal sites" : "charges"));
    for (const Field& stage : root["stage"].one_or_more())
      note(stage["drive"], true,
           "frozen bodies of metal or of charges that come within the cutoff of each other can fall through each "
           "other; keep mobile sites between them");
  }

  /// Each is said once, however many stages it holds for.
  void note_mesh(const ForceField& forces, const std::string& place) {
    for (const std::string& text : mesh_notes(system_, forces, progress_)) {
      if (!has_note(text)) notes_.push_back(place + text);
    }
    if (const auto mesh = choose_mesh(system_, forces, progress_); mesh && !forces.electrostatics.slab)
      progress_.slab = mesh->slab;
  }

  void note_charges(const Field& root, const ForceField& forces) {
    const Field charges = root["system"]["charges"];
    note_types_without_sites(charges);
    note(charges,
         system_.has_charges() && !root["forces"]["coulomb"] && forces.electrostatics == Electrostatics() &&
             !has_note("forces.coulomb is not set"),
         fmt::format("forces.coulomb is not set, so the charges act by a mesh, with an accuracy of {}",
                     forces.electrostatics.accuracy));
  }

  void note_fields(const Field& stage) {
    for (const Field& field : stage["electric_field"].one_or_more()) {
      const std::vector<int> types = names_.list(field["types"]);
      bool acts = false;
      for (SiteIndex site = 0; site < system_.size() && !acts; ++site)
        acts = system_.charge_of(site) != 0 && !system_.is_frozen(site) && system_.kind_of(site).is_among(types);
      note(field, !acts, "does nothing, since none of its sites is both charged and mobile");
      note(field, acts && stage["guide"], "guided sites do not feel it along their guide's axes");
    }
  }

 private:
  void note(const Field& key, bool applies, const std::string& text) {
    if (key && applies) notes_.push_back(key.place() + ": " + text);
  }

  bool has_note(std::string_view part) const {
    return std::ranges::any_of(notes_,
                               [part](const std::string& text) { return text.find(part) != std::string::npos; });
  }

  void note_types_without_sites(const Field& by_type) {
    for (const auto& [key, field] : by_type.entries()) {
      const int type = names_.of_key(key, field).value_or(0);
      note(field, std::ranges::none_of(kinds_, [type](SiteKind kind) { return kind.is(type); }),
           describe_type(system_, type) + " has no sites");
    }
  }

  void note_coulomb(const Field& keys, const Electrostatics& settings) {
    using Method = Electrostatics::Method;
    const Method method = settings.method;
    const bool is_mesh = method == Method::mesh;
    const std::string idle =
        fmt::format("does nothing for the method {}", Electrostatics::method_names[static_cast<std::size_t>(method)]);
    note(keys["accuracy"], !is_mesh && method != Method::none, idle);
    note(keys["shift"], method == Method::damped_shifted || method == Method::reaction_field, idle);
    for (const auto& [key, field] : keys.entries())
      note(field, method == Method::none && lower_case(key) != "method", idle + ", but is kept for a later stage");
    note(keys["accuracy"], is_mesh && settings.splitting && settings.mesh && settings.order,
         "does not choose the mesh, since the splitting, the mesh and the order are all given");
  }

  void note_rigid_terms(const Field& keys, const ForceField& forces) {
    const Field bonds = keys["bonds"]["rigid"];
    const Field angles = keys["angles"]["rigid"];
    const bool holds_bonds =
        std::ranges::any_of(system_.bonds, [&](const Bond& bond) { return forces.is_rigid_bond(bond.type); });
    const bool holds_angles =
        std::ranges::any_of(system_.angles, [&](const Angle& angle) { return forces.is_rigid_angle(angle.type); });
    const auto chooses_some = [](const Field& key) { return key.is_text() || (key.is_list() && !key.items().empty()); };
    note(bonds, chooses_some(bonds) && !system_.bonds.empty() && !holds_bonds, "does nothing, since no bond is such");
    note(angles, chooses_some(angles) && !system_.angles.empty() && !holds_angles,
         "does nothing, since no angle is such");
    note(angles, angles.written() == "false" && !bonds && holds_bonds, "the rigid bonds stay so; set bonds.rigid too");
    note(bonds, bonds.written() == "false" && holds_angles, "the bonds of rigid angles are rigid all the same");
  }

  void note_metals(const Field& keys, const Metals& metals) {
    for (const Field& pair : keys["pair"].one_or_more()) {
      const std::vector<int> types = names_.list(pair["types"]);
      // A type's rule with itself still mixes with the others.
      const auto has_metal = [&](int type) {
        return std::ranges::any_of(kinds_, [&](SiteKind kind) { return kind.is(type) && metals.has(kind.type); });
      };
      note(pair, (types[0] != types[1] || is_group(types[0])) && has_metal(types[0]) && has_metal(types[1]),
           "does nothing between two metal sites, where forces.metals holds");
    }
    const Field elements = keys["metals"]["elements"];
    note_types_without_sites(elements);
    for (const auto& [type, number] : metals.element_of_type) {
      const double mass = metals.tables->elements[number].mass;
      note(elements, std::abs(system_.types[type].mass - mass) > 0.01 * mass,
           fmt::format("type {} keeps its mass of {}, where its element has {}", type + 1, system_.types[type].mass,
                       mass));
    }
  }

  const System& system_;
  std::vector<std::string>& notes_;
  TypeNames names_;
  std::vector<SiteKind> kinds_;
  Progress progress_;  ///< which keeps the first slab that was chosen
};

}  // namespace

void note_idle_chemistry(const Field& root, RunFile& run) {
  IdleChemistry idle(run.setup.system, run.setup.notes);
  idle.note_charges(root, run.setup.forces);
  idle.note_forces(root["forces"], run.setup.forces);
  idle.note_mesh(run.setup.forces, "");
  idle.note_frozen_sites(root, run.setup.forces);
  constexpr double finest_mixed_accuracy = 1e-7;
  if (run.options.precision == Precision::mixed && run.setup.forces.electrostatics.accuracy < finest_mixed_accuracy)
    run.setup.notes.emplace_back(
        "mixed precision rounds forces by about 1e-7, which is over forces.coulomb.accuracy; set precision = "
        "\"double\"");
  const std::vector<Field> stages = root["stage"].one_or_more();
  for (std::size_t k = 0; k < stages.size(); ++k) {
    idle.note_fields(stages[k]);
    const auto& changed = run.stages[k].exported.forces;
    if (!changed) continue;
    idle.note_forces(stages[k]["forces"], *changed);
    idle.note_mesh(*changed, run.stages[k].place + ": ");
  }
}

}  // namespace cetane::app
