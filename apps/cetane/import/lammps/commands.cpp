// The table of all commands. One that it lacks is refused.
#include "apps/cetane/import/lammps/commands.hpp"

#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

struct Followed {
  enum Reach {
    next_run,  ///< it bears on the runs after it alone, so that after the last it cannot be wrong
    script,    ///< it decides what is read or run
  };
  std::string_view name;
  Command* follow;
  Reach reach = next_run;
};

const std::vector<Followed>& followed_commands() {
  namespace c = commands;
  static const std::vector<Followed> table{
      {"angle_coeff", c::angle_coeff},
      {"angle_style", c::angle_style},
      {"atom_style", c::atom_style},
      {"bond_coeff", c::bond_coeff},
      {"bond_style", c::bond_style},
      {"boundary", c::boundary},
      {"change_box", c::change_box},
      {"clear", c::clear, Followed::script},
      {"compute", c::compute},
      {"compute_modify", c::compute_modify},
      {"create_atoms", c::create},
      {"create_bonds", c::rebuild},
      {"create_box", c::create},
      {"delete_atoms", c::delete_atoms},
      {"delete_bonds", c::rebuild},
      {"dielectric", c::dielectric},
      {"dihedral_coeff", c::dihedral_coeff},
      {"dihedral_style", c::dihedral_style},
      {"dimension", c::dimension},
      {"displace_atoms", c::displace_atoms},
      {"dump", c::dump},
      {"dump_modify", c::dump_modify},
      {"fix", c::fix},
      {"fix_modify", c::fix_modify},
      {"group", c::group},
      {"if", c::branch, Followed::script},
      {"improper_coeff", c::improper_coeff},
      {"improper_style", c::improper_style},
      {"include", c::include, Followed::script},
      {"jump", c::jump, Followed::script},
      {"kspace_modify", c::kspace_modify},
      {"kspace_style", c::kspace_style},
      {"label", c::label, Followed::script},
      {"labelmap", c::labelmap},
      {"lattice", c::lattice},
      {"mass", c::mass},
      {"minimize", c::minimize, Followed::script},
      {"neigh_modify", c::neigh_modify},
      {"next", c::next, Followed::script},
      {"pair_coeff", c::pair_coeff},
      {"pair_modify", c::pair_modify},
      {"pair_style", c::pair_style},
      {"print", c::print},
      {"quit", c::quit, Followed::script},
      {"read_data", c::read_data},
      {"read_dump", c::rebuild},
      {"read_restart", c::read_restart},
      {"region", c::region},
      {"replicate", c::replicate},
      {"reset_atom_ids", c::reset_ids},
      {"reset_atoms", c::rebuild},
      {"reset_ids", c::reset_ids},
      {"reset_mol_ids", c::rebuild},
      {"reset_timestep", c::reset_timestep},
      {"restart", c::restart},
      {"run", c::run, Followed::script},
      {"run_style", c::run_style},
      {"set", c::set},
      {"shell", c::shell},
      {"special_bonds", c::special_bonds},
      {"thermo", c::thermo},
      {"timestep", c::timestep},
      {"undump", c::undump},
      {"unfix", c::unfix},
      {"units", c::units},
      {"variable", c::variable},
      {"velocity", c::velocity},
      {"write_data", c::write_state},
      {"write_restart", c::write_state},
  };
  return table;
}

struct Reason {
  std::string_view names, text;
};

constexpr std::array<Reason, 5> left_out_commands{{
    {"echo log info thermo_style thermo_modify uncompute pair_write bond_write angle_write dihedral_write write_coeff "
     "write_dump write_molecule group2ndx geturl",
     "it only measures or prints"},
    {"neighbor newton processors package suffix comm_style comm_modify communicate balance atom_modify timer box",
     "it only tunes how LAMMPS computes"},
    {"min_style min_modify", "Cetane has one way to minimise"},
    {"molecule", "no sites are made from it"},
    {"plugin", "no code is ever loaded, and a style that Cetane lacks is refused"},
}};

constexpr std::array<Reason, 4> refused_commands{{
    {"python mdi kim kim_init kim_interactions kim_query kim_param kim_property message server",
     "no command is ever executed, and this one may bear on the dynamics; write what it does into the script"},
    {"rerun", "it only measures stored frames; use `cetane analyse` on Cetane's own"},
    {"neb neb/spin prd tad hyper temper temper/grem temper/npt partition dynamical_matrix third_order",
     "Cetane runs one system by plain dynamics, and has nothing for this; use `run`"},
    {"ndx2group", "its groups cannot be followed; give them with `group NAME id`"},
}};

template <class Table>
const Reason* reason_for(const Table& table, std::string_view name) {
  const auto* const found =
      std::ranges::find_if(table, [&](const Reason& entry) { return is_one_of(name, entry.names); });
  return found == table.end() ? nullptr : found;
}

[[noreturn]] void refuse_command(std::string_view name) {
  if (const Reason* const reason = reason_for(refused_commands, name)) throw Refusal{std::string(reason->text)};
  std::vector<std::string> names;
  for (const Followed& entry : followed_commands()) names.emplace_back(entry.name);
  constexpr std::size_t shortest_slip = 4;
  const auto nearest = name.size() < shortest_slip ? std::nullopt : nearest_name(name, names);
  refuse("Cetane does not know this command; {}",
         nearest ? "did you mean '" + *nearest + "'?" : "remove it if it does not bear on the dynamics");
}

std::string_view first_word(std::string_view text) {
  text = trimmed(text);
  return text.substr(0, text.find_first_of(" \t\n"));
}

}  // namespace

bool is_harmless(std::string_view text) {
  const std::string_view name = first_word(text);
  return is_one_of(name, "print NULL dump dump_modify undump restart thermo write_data write_restart") ||
         reason_for(left_out_commands, name) != nullptr;
}

void follow_command(Script& script, std::string_view text) {
  if (++script.commands > script.limits.commands)
    throw Halt{
        fmt::format("the script's loops come to over {} commands; give it fewer rounds", script.limits.commands)};
  script.spend(text.size());
  const Followed* entry = nullptr;
  Origin origin{script.origin.place, safe_word(first_word(text))};
  const auto report = [&](const Refusal& refusal) {
    const bool may_wait = entry != nullptr && entry->reach == Followed::next_run && !script.runs.empty();
    may_wait ? script.report.refuse_if_run(origin, refusal) : script.report.refuse(origin, refusal);
  };
  try {
    // While a label is sought, nothing else is looked at.
    if (script.cursors.back().sought_label && first_word(text) != "label") return;
    const std::string line = with_variables(script, without_comment(text));
    script.spend(line.size());
    Arguments arguments(words_of(line), script.report);
    if (arguments.empty()) return;
    const std::string name = arguments.word();
    script.origin = origin = {origin.place, safe_word(name)};
    entry = entry_named(followed_commands(), name);
    if (entry != nullptr && entry->reach == Followed::next_run && name != "variable" && !is_harmless(name))
      script.has_changed_since_run = true;
    if (entry != nullptr) return entry->follow(script, arguments);
    const Reason* const reason = reason_for(left_out_commands, name);
    if (reason == nullptr) refuse_command(name);
    script.leave_out(std::string(reason->text));
  } catch (const Refusal& refusal) {
    report(refusal);
  } catch (const InputError& error) {
    for (const std::string& problem : error.problems()) report({problem});
  }
}

}  // namespace cetane::app::lammps
