#include "framework/mesh/mesh_term.hpp"

#include "framework/domains/domain.hpp"
#include "framework/kernels/site_kernels.hpp"
#include "framework/mesh/mesh_patch.hpp"
#include "framework/mesh/mesh_waves.hpp"
#include "framework/support/stopwatch.hpp"

namespace cetane::detail {
namespace {

/// Each domain spreads its charges, and transforms its share of the planes, of the columns, and of the planes again.
template <class Real>
class MeshTerm final : public ForceTerm {
 public:
  MeshTerm(Domain& domain, std::shared_ptr<const MeshPlan> plan)
      : domain_(domain),
        transport_(domain.around.transport),
        channel_(transport_.open_channel("mesh")),
        plan_(std::move(plan)),
        patch_(*plan_),
        waves_(*plan_) {}

  std::vector<Reads> phases() const override { return {Reads::positions, Reads::all, Reads::all, Reads::all}; }

  void lay_out(Workspace& /*workspace*/) override {
    const Model& model = domain_.around.model;
    patch_.lay_out(domain_.sites, model.catalogue, model.box, domain_.exports.bounds.centre());
    forces_.resize(patch_.charged().size());
    waves_.take_share(domain_.number, transport_.domain_count());
    if (domain_.number == 0 && whole_waves_.empty()) {
      whole_waves_.resize(plan_->layout.planes * plan_->layout.waves_a_plane());
      whole_potential_.resize(plan_->layout.planes * plan_->layout.points_a_plane());
    }
    transport_.offer(channel_, domain_.number, this);
  }

  void run(std::size_t phase, const StepPlan& plan, Workspace& workspace) override {
    Stopwatch stopwatch;
    const Box& box = domain_.around.model.box;
    if (phase == 0) {
      measures_ = {};
      if (plan_->choice.slab) meet_lids();
      if (!domain_.fault) patch_.spread(domain_.sites, box, simd());
    } else if (phase == 2) {
      waves_.solve(of(0).whole_waves_.data(), box, simd(), plan.needs.virial ? &measures_ : nullptr, workspace);
    } else {
      // In turn, so that each has its share of a vacuum.
      for (std::size_t plane = domain_.number; plane < plan_->layout.planes; plane += transport_.domain_count())
        phase == 1 ? to_waves(plane, workspace) : to_points(plane, workspace);
    }
    domain_.time[Phase::pairs] += stopwatch.lap();
  }

  /// After a phase that reads all domains, this waits for all too.
  void collect(const StepPlan& /*plan*/) override {
    Stopwatch stopwatch;
    patch_.interpolate(of(0).whole_potential_.data(), simd(), forces_.axes());
    for (const auto& [charge, push] : lid_pushes_) forces_[2][charge] += push;
    // The caller counts all of this as an exchange.
    const double seconds = stopwatch.lap();
    domain_.time[Phase::pairs] += seconds;
    domain_.time[Phase::exchange] -= seconds;
  }

  void add_forces(const Chunk& chunk, const Sites& sites, std::int64_t /*step*/) override {
    const std::span<const std::uint32_t> charged = patch_.charged();
    const std::size_t first = std::ranges::lower_bound(charged, chunk.first_site) - charged.begin();
    const std::size_t end = std::ranges::lower_bound(charged, chunk.end_site) - charged.begin();
    if (end - first == sites.size)
      return detail::add_forces(simd(), as_const(forces_.axes() + first), sites.size, sites.forces);
    for (int axis = 0; axis < 3; ++axis) {
      for (std::size_t k = first; k < end; ++k) sites.forces[axis][charged[k] - chunk.first_site] += forces_[axis][k];
    }
  }

  void add_measures(Measures& measures) const override {
    measures.coulomb += measures_.coulomb;
    measures.virial += measures_.virial;
    measures.lids += measures_.lids;
  }

 private:
  Simd simd() const { return domain_.around.method.simd; }
  MeshTerm& of(std::size_t domain) const { return transport_.offered<MeshTerm>(channel_, domain); }

  void meet_lids() {
    lid_pushes_.clear();
    const MeshChoice& choice = plan_->choice;
    const auto [lower, upper] = choice.slab.value();
    const SiteStore& sites = domain_.sites;
    const std::span<const std::uint32_t> charged = patch_.charged();
    for (std::size_t k = 0; k < charged.size(); ++k) {
      const double z = sites.positions[2][charged[k]];
      if (z >= lower && z <= upper) continue;
      const double depth = z - (z < lower ? lower : upper);
      if (!(std::abs(depth) < choice.lid_depth)) {
        domain_.fault = {Fault::Kind::left_mesh, {{-1, charged[k]}}};
        return;
      }
      if (domain_.around.model.catalogue.traits()[sites.roles[charged[k]]].frozen) continue;
      lid_pushes_.emplace_back(k, -2 * choice.lid_stiffness * depth);
      measures_.lids.add(choice.lid_stiffness * depth * depth);
    }
  }

  bool is_touched(std::size_t plane) const {
    for (std::size_t domain = 0; domain < transport_.domain_count(); ++domain) {
      if (of(domain).patch_.touches(plane)) return true;
    }
    return false;
  }

  Real* waves_of(std::size_t plane) const { return of(0).whole_waves_.data() + plane * plan_->layout.waves_a_plane(); }

  /// An untouched plane would give the same zeros, but for their signs, which no sum of forces keeps.
  void to_waves(std::size_t plane, Workspace& workspace) {
    const MeshLayout& layout = plan_->layout;
    if (!is_touched(plane)) return void(std::fill_n(waves_of(plane), layout.waves_a_plane(), 0));
    const Workspace::Scope scope(workspace);
    std::int64_t* const charges = workspace.take_filled<std::int64_t>(layout.points_a_plane(), 0).data();
    for (std::size_t domain = 0; domain < transport_.domain_count(); ++domain)
      of(domain).patch_.add_to_plane(plane, charges);
    MeshTransforms<Real>::on(simd()).plane_to_waves(layout, charges, plan_->quantum, waves_of(plane), workspace);
  }

  void to_points(std::size_t plane, Workspace& workspace) {
    if (!is_touched(plane)) return;
    Real* const potential = of(0).whole_potential_.data() + plane * plan_->layout.points_a_plane();
    MeshTransforms<Real>::on(simd()).plane_to_points(plan_->layout, waves_of(plane), potential, workspace);
  }

  Domain& domain_;
  Transport& transport_;
  std::size_t channel_;
  std::shared_ptr<const MeshPlan> plan_;
  MeshPatch patch_;
  MeshWaves<Real> waves_;
  Column<Real> whole_waves_, whole_potential_;  ///< the first domain keeps them for all

  // By charge, in the patch's order.
  Columns<double> forces_;
  std::vector<std::pair<std::size_t, double>> lid_pushes_;
  Measures measures_;
};

}  // namespace

TermMaker mesh_term_maker(const MeshChoice& choice, const System& system, double dielectric, bool full_precision) {
  // In 32 bits, the slope of a large potential, as that of a polar film, is lost in its rounding before that.
  constexpr double least_error_in_32_bits = 3e-6;
  full_precision = full_precision || choice.error < least_error_in_32_bits;
  return [full_precision, plan = std::make_shared<const MeshPlan>(choice, system, dielectric, full_precision)](
             Domain& domain) -> std::unique_ptr<ForceTerm> {
    if (full_precision) return std::make_unique<MeshTerm<double>>(domain, plan);
    return std::make_unique<MeshTerm<float>>(domain, plan);
  };
}

}  // namespace cetane::detail
