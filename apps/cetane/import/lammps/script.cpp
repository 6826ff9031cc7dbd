#include "apps/cetane/import/lammps/script.hpp"

#include <cstdlib>

#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {

Atoms& Script::atoms() {
  if (has_lost_atoms) throw Refusal{};
  if (!read_atoms) refuse("there are no sites yet; put read_data before it");
  return *read_atoms;
}

Atoms& Script::atoms_to_edit() {
  if (has_moved) refuse("Cetane cannot do that between runs; {}", mend_by_write_data);
  if (!runs.empty()) replace("it holds from the start, also for the runs of no steps before it");
  return atoms();
}

void Script::shift(const SiteSet& sites, const Axes& axes) {
  for (Fix& fix : fixes) {
    if (!(fix.places[0] && axes[0]) && !(fix.places[1] && axes[1]) && !(fix.places[2] && axes[2])) continue;
    const auto group = atoms().groups.find(fix.group);
    if (fix.refusal || group == atoms().groups.end() || !group->second.sites.intersects(sites)) continue;
    fix.refusal = {
        fmt::format("the {} at {} moves its sites, and LAMMPS then puts them back, which Cetane does not do; give the "
                    "fix after that",
                    origin.name, origin.place)};
  }
}

void Script::set_mass(int type, double mass) {
  if (has_moved && atoms().has_mass[type] && atoms().system.types[type].mass != mass)
    refuse("Cetane cannot change a mass between runs; {}", mend_by_write_data);
  atoms().system.types[type].mass = mass;
  atoms().has_mass[type] = true;
}

Selection Script::select(const SiteSet& sites, const std::string& name) {
  return &*selections.try_emplace(sites, name).first;
}

void Script::spend(std::size_t count) {
  characters += static_cast<std::int64_t>(count) + 1;
  if (characters > limits.characters) {
    throw Halt{fmt::format("the script's loops and formulas come to over {} characters; give it fewer rounds",
                           limits.characters)};
  }
}

std::filesystem::path Script::file(const std::string& name, bool is_potential) {
  const std::filesystem::path given(name);
  if (limits.stays_in_folder && (given.has_parent_path() || given.is_absolute()))
    refuse("{} lies outside the script's folder; move it there", shown(name));
  for (const Writer& writer : writers) {
    if (!writer.files.contains("*") && !writer.files.contains(given.filename().string())) continue;
    report.refuse(writer.origin, {fmt::format("no command is ever executed, and this one may write {}, which {} reads; "
                                              "do it by hand, and remove it",
                                              shown(name), origin.place)});
  }
  std::vector<std::filesystem::path> places{(folder / given).lexically_normal()};
  if (is_potential && !limits.stays_in_folder) {
    if (const char* const potentials = std::getenv("LAMMPS_POTENTIALS"))
      places.push_back(potentials / given.filename());
    places.push_back("/usr/share/lammps/potentials" / given.filename());
  }
  for (const std::filesystem::path& place : places) {
    if (std::error_code ignored; std::filesystem::is_regular_file(place, ignored)) return place;
  }
  refuse("there is no file {}; paths go from the folder of the first script", shown(name));
}

bool Script::attempt(const Origin& place, const std::function<void()>& work) {
  try {
    work();
    return true;
  } catch (const Refusal& refusal) {
    report.refuse(place, refusal);
  } catch (const InputError& error) {
    for (const std::string& problem : error.problems()) report.refuse(place, {problem});
  }
  return false;
}

Vec3 length_units(const Script& script, Arguments& arguments) {
  return arguments.choice({"box", "lattice"}) == 0 ? Vec3{1, 1, 1} : script.lattice;
}

}  // namespace cetane::app::lammps
