#include "framework/terms/bonded_term.hpp"

#include "framework/kernels/site_kernels.hpp"
#include "framework/support/stopwatch.hpp"

namespace cetane::detail {

std::vector<ForceTerm::Reads> BondedTerm::phases() const {
  if (!domain_.around.model.catalogue.has_terms()) return {};
  return {domain_.around.method.cut.piece > 0 ? Reads::positions : Reads::nothing};
}

void BondedTerm::lay_out(Workspace& workspace) {
  layout_.make(domain_, workspace);
  const std::size_t ghosts = domain_.exports.ghosts.size();
  domain_.sites.positions.resize(domain_.sites.size() + ghosts);
  domain_.around.model.is_double() ? forces_.full.resize(layout_.end) : forces_.mixed.resize(layout_.end);
}

void BondedTerm::run(std::size_t /*phase*/, const StepPlan& plan, Workspace& workspace) {
  Stopwatch stopwatch;
  const auto& [model, method, motion, transport] = domain_.around;
  SiteStore& sites = domain_.sites;
  transport.fetch_ghosts(domain_.number, sites.positions.axes() + sites.size());
  virial_ = {};
  const BondedJob job{model.bonded,      method.simd,
                      model.is_double(), as_const(sites.positions.axes()),
                      forces_,           plan.needs.virial ? &virial_ : nullptr,
                      workspace};
  bool hold = model.is_double() ? compute_chains<double>(job) : compute_chains<float>(job);
  const LooseJob loose{
      model,   job.simd,   job.positions, sites.size(), layout_.batch_sites.data(), motion.pair_strength_at(plan.step),
      forces_, job.virial, workspace};
  for (const LooseBatch& batch : layout_.batches) hold &= loose_forces(loose, batch);
  if (!hold) domain_.fault = {Fault::Kind::broken_bond, {}};
  domain_.time[Phase::bonded] += stopwatch.lap();
}

template <class Real>
bool BondedTerm::compute_chains(const BondedJob& job) {
  bool hold = true;
  auto padded = layout_.padded_chunks.begin();
  const std::vector<Chunk>& chunks = domain_.arrangement.chunks;
  for (std::size_t number = 0; number < chunks.size() && chunks[number].first_site < layout_.end; ++number) {
    const std::size_t begin = chunks[number].first_site;
    const std::size_t end = std::min<std::size_t>(chunks[number].end_site, layout_.end);
    if (padded != layout_.padded_chunks.end() && padded->chunk == number) {
      hold &= compute_padded<Real>(job, *padded++);
    } else if (layout_.has_stencils[number]) {
      hold &= chain_forces(job, as_const(layout_.chain_types.axes()), begin, end);
    } else {
      for (Real* const force : forces_.get<Real>().axes()) std::fill(force + begin, force + end, 0);
    }
  }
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
  const bool hold = chain_forces(
      {job.model, job.simd, job.is_double, as_const(positions), padded_forces_, job.virial, job.workspace, is_own},
      as_const(layout_.padded_types.axes()) + chunk.begin, 0, count);
  // The own sites are the chunk's, in order. A ghost's force lands on the next site, whose own turn is still to come.
  const Axes<Real> forces = forces_.get<Real>().axes();
  const Axes<const Real> found = as_const(padded.axes());
  for (std::size_t k = 0, site = domain_.arrangement.chunks[chunk.chunk].first_site; k < count; site += is_own[k++]) {
    for (int axis = 0; axis < 3; ++axis) forces[axis][site] = found[axis][k];
  }
  return hold;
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
