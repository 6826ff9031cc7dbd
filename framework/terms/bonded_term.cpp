#include "framework/terms/bonded_term.hpp"

#include "framework/kernels/site_kernels.hpp"
#include "framework/support/stopwatch.hpp"
#include "framework/terms/molecule_energies.hpp"

namespace cetane::detail {

std::vector<ForceTerm::Reads> BondedTerm::phases() const {
  if (!domain_.around.model.catalogue.has_terms()) return {};
  return {domain_.around.method.cut.piece > 0 ? Reads::positions : Reads::nothing};
}

void BondedTerm::lay_out(Workspace& /*workspace*/) {
  layout_.make(domain_);
  const std::size_t ghosts = domain_.exports.ghosts.size();
  domain_.sites.positions.resize(domain_.sites.size() + ghosts);
  const std::size_t forces = ghosts > 0 ? domain_.sites.size() + ghosts : layout_.end;
  domain_.around.model.is_double() ? forces_.full.resize(forces) : forces_.mixed.resize(forces);
}

void BondedTerm::run(std::size_t /*phase*/, const StepPlan& plan, Workspace& workspace) {
  Stopwatch stopwatch;
  const auto& [model, method, motion, transport] = domain_.around;
  SiteStore& sites = domain_.sites;
  transport.fetch_ghosts(domain_.number, sites.positions.axes() + sites.size());
  virial_ = {};
  const BondedJob job{model.bonded,
                      method.simd,
                      model.is_double(),
                      model.box,
                      as_const(sites.positions.axes()),
                      forces_,
                      plan.needs.virial ? &virial_ : nullptr,
                      workspace,
                      sites.size()};
  if (!(model.is_double() ? compute<double>(job) : compute<float>(job))) domain_.fault = {Fault::Kind::broken_bond, {}};
  const double strength = motion.pair_strength_at(plan.step);
  model.is_double() ? add_weighted_pairs<double>(strength, job.virial)
                    : add_weighted_pairs<float>(strength, job.virial);
  domain_.time[Phase::bonded] += stopwatch.lap();
}

template <class Real>
bool BondedTerm::compute(const BondedJob& job) {
  bool hold = true;
  auto padded = layout_.padded_chunks.begin();
  const std::vector<Chunk>& chunks = domain_.arrangement.chunks;
  for (std::size_t number = 0; number < chunks.size() && chunks[number].first_site < layout_.end; ++number) {
    if (padded != layout_.padded_chunks.end() && padded->chunk == number) {
      hold &= compute_padded<Real>(job, *padded++);
    } else {
      hold &= chain_forces(job, as_const(layout_.chain_types.axes()), chunks[number].first_site,
                           std::min<std::size_t>(chunks[number].end_site, layout_.end));
    }
  }
  constexpr std::size_t stencils_a_batch = 256;
  const std::span<const LooseStencil> loose = layout_.loose;
  for (std::size_t first = 0; first < loose.size(); first += stencils_a_batch)
    hold &= loose_forces(job, loose.subspan(first, std::min(stencils_a_batch, loose.size() - first)));
  return hold;
}

template <class Real>
bool BondedTerm::compute_padded(const BondedJob& job, const BondedLayout::PaddedChunk& chunk) {
  const Workspace::Scope scope(job.workspace);
  const std::size_t count = chunk.end - chunk.begin;
  const std::uint32_t* const sites = layout_.padded_sites.data() + chunk.begin;
  const std::uint8_t* const is_own = layout_.padded_is_own.data() + chunk.begin;
  const Axes<double> positions = job.workspace.take_axes<double>(count);
  for (int axis = 0; axis < 3; ++axis) {
    for (std::size_t k = 0; k < count; ++k) positions[axis][k] = job.positions[axis][sites[k]];
    std::fill_n(positions[axis] + count, 1, 0);
  }
  Columns<Real>& padded = padded_forces_.get<Real>();
  padded.resize(count);
  const bool hold = chain_forces({job.model, job.simd, job.is_double, job.box, as_const(positions), padded_forces_,
                                  job.virial, job.workspace, job.own_sites, is_own},
                                 as_const(layout_.padded_types.axes()) + chunk.begin, 0, count);
  // The own sites are the chunk's, in order. A ghost's force lands on the next site, whose own turn is still to come.
  const Axes<Real> forces = forces_.get<Real>().axes();
  const Axes<const Real> found = as_const(padded.axes());
  for (std::size_t k = 0, site = domain_.arrangement.chunks[chunk.chunk].first_site; k < count; site += is_own[k++]) {
    for (int axis = 0; axis < 3; ++axis) forces[axis][site] = found[axis][k];
  }
  return hold;
}

template <class Real>
void BondedTerm::add_weighted_pairs(double strength, ExactSums<6>* virial) {
  const Model& model = domain_.around.model;
  const SiteStore& store = domain_.sites;
  Columns<Real>& forces = forces_.get<Real>();
  for (const auto& [sites, roles, weight] : layout_.weighted_pairs) {
    const Vec3 apart = model.box.nearest_image(store.position(sites[0]) - store.position(sites[1]));
    const auto* interaction = interaction_within(model, roles[0], roles[1], apart);
    if (interaction == nullptr) continue;
    const Vec3 force = -2 * strength * weight * interaction->acting.slope(norm2(apart)) * apart;
    for (int axis = 0; axis < 3; ++axis) {
      forces[axis][sites[0]] += static_cast<Real>(force[axis]);
      forces[axis][sites[1]] -= static_cast<Real>(force[axis]);
    }
    if (virial != nullptr && sites[0] < store.size()) virial->add(outer(apart, force));
  }
}

void BondedTerm::add_forces(const Chunk& chunk, const Sites& sites, std::int64_t /*step*/) {
  if (chunk.first_site >= layout_.end) return;
  const std::size_t count = std::min<std::size_t>(chunk.end_site, layout_.end) - chunk.first_site;
  const Simd simd = domain_.around.method.simd;
  if (domain_.around.model.is_double()) {
    detail::add_forces(simd, as_const(forces_.full.axes()) + chunk.first_site, count, sites.forces);
  } else {
    detail::add_forces(simd, as_const(forces_.mixed.axes()) + chunk.first_site, count, sites.forces);
  }
}

}  // namespace cetane::detail
