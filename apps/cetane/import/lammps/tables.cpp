// The tables that pairs and bonded terms name.
#include "apps/cetane/import/lammps/script.hpp"
#include "apps/cetane/run_file/lammps_table.hpp"

namespace cetane::app::lammps {
namespace {

TablePoints read_named_table(Script& script, Arguments& arguments) {
  const std::filesystem::path path = script.file(arguments.word(), true);
  script.spend(std::filesystem::file_size(path) / 100);
  return read_table_section(path, arguments.word(), script.units);
}

void note_spline(Script& script, const Origin& origin) {
  script.report.replace(origin, "a table is a cubic spline through its energies, and the forces are the slope of that");
}

/// LAMMPS moves by the forces of a table, and Cetane by the slope of its energies. Kinks spoil only a few points.
void require_forces_as_slopes(const TablePoints& points) {
  std::size_t wrong = 0;
  std::size_t judged = 0;
  for (std::size_t k = 1; k + 1 < points.forces.size(); ++k) {
    const double force =
        (points.energies[k - 1] - points.energies[k + 1]) / (points.places[k + 1] - points.places[k - 1]);
    if (force == 0 && points.forces[k] == 0) continue;
    ++judged;
    if (std::abs(force - points.forces[k]) > 0.2 * std::max(std::abs(force), std::abs(points.forces[k]))) ++wrong;
  }
  if (2 * wrong > judged)
    refuse("the table's forces are not the slope of its energies, which is what Cetane moves by; make them agree");
}

}  // namespace

Form read_term_table(Script& script, Arguments& arguments, TypeKind kind) {
  const TablePoints points = read_named_table(script, arguments);
  arguments.end();
  if (kind != torsion_types) require_forces_as_slopes(points);
  Form form{"table", {}};
  for (std::size_t k = 0; k < points.places.size(); ++k)
    form.coefficients.insert(form.coefficients.end(), {points.places[k], points.energies[k]});
  note_spline(script, script.styles[kind].origin);
  return form;
}

PairRule read_pair_table(Script& script, Arguments& arguments, const Origin& origin) {
  PairRule rule = pair_from_table(read_named_table(script, arguments), script.units);
  if (!arguments.empty()) rule.cutoff = std::min(arguments.positive(), rule.cutoff.value_or(Bounds::far));
  arguments.end();
  if (exerts_nothing(rule)) return {};
  note_spline(script, origin);
  return rule;
}

}  // namespace cetane::app::lammps
