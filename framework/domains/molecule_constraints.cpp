#include "framework/domains/molecule_constraints.hpp"

namespace cetane::detail {
namespace {

class MoleculeSolver {
 public:
  MoleculeSolver(const ConstraintJob& job, std::size_t first, const Species& species, const Box& box,
                 std::span<double> pushes, Workspace& workspace)
      : job_(job),
        first_(first),
        bonds_(species.rigidity.other_links),
        box_(box),
        pushes_(pushes),
        links_(workspace.take<Vec3>(bonds_.size())) {
    for (std::size_t k = 0; k < bonds_.size(); ++k) links_[k] = box.nearest_image(across(job.reference, k));
    for (std::size_t site = first; site < first + species.size; ++site)
      largest2_ = std::max(largest2_, norm2(vector_at(job.field, site)));
  }

  /// Newton's method on all the bonds at once.
  bool solve_together(const BondElimination& elimination, Workspace& workspace) {
    const std::span<Misfit> misfits = workspace.take<Misfit>(bonds_.size());
    const std::span<double> matrix = workspace.take<double>(elimination.entries());
    const std::span<double> sizes = workspace.take<double>(bonds_.size());
    for (int round = 0; round < job_.most_rounds; ++round) {
      for (std::size_t k = 0; k < bonds_.size(); ++k) misfits[k] = misfit_of(k);
      if (std::all_of(misfits.begin(), misfits.end(), [](const Misfit& misfit) { return misfit.holds; })) return true;
      std::fill(std::fill_n(matrix.begin(), bonds_.size(), 1), matrix.end(), 0);
      for (const auto& [entry, row, column, site, sign] : elimination.couplings())
        matrix[entry] = sign * job_.inverse_masses[first_ + site] * dot(misfits[row].gradient, links_[column]);
      for (std::size_t k = 0; k < bonds_.size(); ++k) sizes[k] = misfits[k].push;
      elimination.solve(matrix, sizes);
      for (std::size_t k = 0; k < bonds_.size(); ++k) push(k, sizes[k]);
    }
    return false;
  }

  /// One bond after another, which needs no matrix and does not mind redundant bonds, but is slow on stiff molecules.
  bool solve_in_turn() {
    constexpr int sweeps_a_round = 200;
    for (int sweep = 0; sweep < sweeps_a_round * job_.most_rounds; ++sweep) {
      bool held = true;
      for (std::size_t k = 0; k < bonds_.size(); ++k) {
        const Misfit misfit = misfit_of(k);
        if (!std::isfinite(misfit.push)) return false;
        if (!misfit.holds) push(k, misfit.push);
        held = held && misfit.holds;
      }
      if (held) return true;
    }
    return false;
  }

 private:
  struct Misfit {
    double push;    ///< that would mend this bond alone
    Vec3 gradient;  ///< of that push, by the field at the bond's second site
    bool holds;
  };

  template <class T>
  Vec3 across(const Axes<T>& axes, std::size_t bond) const {
    return vector_at(axes, first_ + bonds_[bond].sites[1]) - vector_at(axes, first_ + bonds_[bond].sites[0]);
  }

  Misfit misfit_of(std::size_t bond) const {
    const auto [a, b] = bonds_[bond].sites;
    const double response = job_.inverse_masses[first_ + a] + job_.inverse_masses[first_ + b];
    const double length2 = bonds_[bond].length * bonds_[bond].length;
    const double tolerance2 = job_.tolerance * job_.tolerance;
    const Vec3 change = across(job_.field, bond);
    Vec3 gradient = links_[bond];
    double error = dot(gradient, change);
    double allowed2 = tolerance2 * (largest2_ + norm2(change));
    if (job_.is_positions()) {
      gradient = box_.nearest_image(change);
      error = (norm2(gradient) - length2) / 2;
      // Far from the origin, rounding sets the limit.
      allowed2 = tolerance2 * length2 + 1e-30 * largest2_;
    } else if (job_.kind == ConstraintJob::Field::accelerations) {
      const double turning2 = norm2(across(job_.velocities, bond));
      error += turning2;
      allowed2 += tolerance2 * turning2 * turning2 / length2;
    }
    const double scale = 1 / (response * dot(gradient, links_[bond]));
    return {scale * error, scale * gradient, error * error <= allowed2 * length2};
  }

  void push(std::size_t bond, double size) {
    pushes_[bond] += size;
    const bool carries_velocities = job_.is_positions() && job_.velocities[0] != nullptr;
    for (const int end : {0, 1}) {
      const std::size_t site = first_ + bonds_[bond].sites[end];
      const Vec3 change = (end == 0 ? size : -size) * job_.inverse_masses[site] * links_[bond];
      for (int axis = 0; axis < 3; ++axis) {
        job_.field[axis][site] += change[axis];
        if (carries_velocities) job_.velocities[axis][site] += change[axis] * job_.per_time;
      }
    }
  }

  const ConstraintJob& job_;
  std::size_t first_;
  const std::vector<RigidLink>& bonds_;
  const Box& box_;
  std::span<double> pushes_;
  std::span<Vec3> links_;
  double largest2_ = 0;  ///< of the field, as it came
};

}  // namespace

bool constrain_molecule(const ConstraintJob& job, std::size_t first, const Species& species, const Box& box,
                        std::span<double> pushes, Workspace& workspace) {
  const Workspace::Scope scope(workspace);
  MoleculeSolver solver(job, first, species, box, pushes, workspace);
  const std::optional<BondElimination>& elimination = species.rigidity.elimination;
  return elimination ? solver.solve_together(*elimination, workspace) : solver.solve_in_turn();
}

}  // namespace cetane::detail
