#include "framework/domains/migration.hpp"

#include <fmt/format.h>

#include "cetane/errors.hpp"
#include "framework/support/stopwatch.hpp"

namespace cetane::detail {
namespace {

int checked_owner(const std::function<int(Vec3)>& coords_to_domain, Vec3 point, int domains) {
  const int owner = coords_to_domain(point);
  if (owner >= 0 && owner < domains) return owner;
  throw InputError(fmt::format("coords_to_domain gave {} for the point ({:.6g}, {:.6g}, {:.6g}); it must give 0 to {}",
                               owner, point.x, point.y, point.z, domains - 1));
}

/// For a part of a molecule that is no longer to be cut: the domain that holds the molecule's first site.
std::optional<int> meeting_place(const Domain& domain, SiteRange part) {
  const Catalogue& catalogue = domain.around.model.catalogue;
  const std::uint32_t role = domain.sites.roles[part.first];
  const Species& species = catalogue.species_of(role);
  if (part.size == species.size || domain.around.method.cut.applies_to(species)) return {};
  return domain.around.transport
      .locate(domain.sites.places[part.first] - static_cast<std::int32_t>(catalogue.offset_of(role)))
      .domain;
}

template <class Real>
void export_charges(const Domain& domain, Column<Real>& charges) {
  const Model& model = domain.around.model;
  charges.resize(domain.exports.own_slots());
  Real* next = charges.data();
  for (const Block& block : domain.exports.blocks) {
    for (std::uint32_t site = block.first; site < block.first + block.size; ++site)
      *next++ = static_cast<Real>(model.pairs.coulomb.charge_scale *
                                  model.catalogue.traits()[domain.sites.roles[site]].charge);
    next = std::fill_n(next, block_size - block.size, Real{0});
  }
}

void export_bounds(Exports& exports) {
  exports.bounds = {};
  exports.middle = {};
  for (const Block& block : exports.blocks) {
    exports.bounds.include(block.centre - block.half);
    exports.bounds.include(block.centre + block.half);
    if (!block.frozen) exports.middle = exports.bounds.centre();
  }
}

void export_blocks(Domain& domain) {
  Exports& exports = domain.exports;
  export_bounds(exports);
  exports.classes.resize(exports.own_slots());
  PairClass* classes = exports.classes.data();
  const PairClass* const of_role = domain.around.model.role_classes.data();
  for (const Block& block : exports.blocks) {
    for (std::uint32_t site = block.first; site < block.first + block.size; ++site)
      *classes++ = of_role[domain.sites.roles[site]];
    classes = std::fill_n(classes, block_size - block.size, classes[-1]);
  }
  if (const PairModel& pairs = domain.around.model.pairs; pairs.is_charged)
    pairs.is_double ? export_charges(domain, exports.charges.full) : export_charges(domain, exports.charges.mixed);
}

}  // namespace

std::vector<Vec3> rehearse_emigration(Domain& domain) {
  std::vector<Vec3> points;
  // A migration in which all stay, whose exports the true one replaces.
  const auto note = [&](Vec3 point) {
    points.push_back(point);
    return domain.number;
  };
  emigrate(domain, note, INT32_MAX);
  return points;
}

void emigrate(Domain& domain, const std::function<int(Vec3)>& coords_to_domain, int domains) {
  Stopwatch stopwatch;
  const Model& model = domain.around.model;
  const Cut cut = domain.around.method.cut;
  const Box box = model.box;
  const double limit = model.coordinate_limit();
  const SiteStore& sites = domain.sites;
  std::vector<std::pair<int, SiteRange>> leaving;
  domain.leavers.clear();
  sites.for_each_piece(model.catalogue, cut, [&](SiteRange piece) {
    const Vec3 centre = sites.centre_of_mass(piece, model.catalogue);
    if (!(std::abs(centre.x) < limit && std::abs(centre.y) < limit && std::abs(centre.z) < limit)) {
      domain.fault = {Fault::Kind::too_far, {{-1, piece.first}}};
      return;
    }
    const std::optional<int> meeting = sites.holds_parts ? meeting_place(domain, piece) : std::nullopt;
    // That domain may be about to go, and then all the parts choose the same other one.
    const int owner = meeting ? *meeting % domains : checked_owner(coords_to_domain, box.wrap(centre), domains);
    if (owner == domain.number) return;
    domain.leavers.push_back(piece);
    leaving.emplace_back(owner, piece);
  });
  std::ranges::stable_sort(leaving, {}, &std::pair<int, SiteRange>::first);
  std::vector<Emigrants>& emigrants = domain.exports.emigrants;
  emigrants.clear();
  for (const auto& [owner, piece] : leaving) {
    if (emigrants.empty() || emigrants.back().to != owner) emigrants.push_back({owner, {}});
    for (std::uint32_t k = 0; k < piece.size; ++k) emigrants.back().sites.push_back(sites.get(piece.first + k));
  }
  domain.time[Phase::migrate] += stopwatch.lap();
}

void settle(Domain& domain, Workspace& workspace) {
  Stopwatch stopwatch;
  const auto& [model, method, motion, transport] = domain.around;
  SiteStore& sites = domain.sites;
  for (const Emigrants* party : transport.arrivals(domain.number)) {
    std::size_t place = sites.size();
    sites.resize(place + party->sites.size());
    for (const SiteState& site : party->sites) sites.set(place++, site);
    sites.holds_parts = sites.holds_parts || transport.has_directory();
  }
  sites.holds_parts = sites.holds_parts || (method.cut.piece > 0 && !domain.leavers.empty());
  domain.arrangement = arrange(sites, domain.leavers, model, method, domain.exports.blocks, workspace);
  domain.leavers.clear();
  for (const SiteRange part : domain.arrangement.parts) transport.announce(domain.number, part);
  domain.integrator.lay_out();
  export_blocks(domain);
  domain.displacements.begin(workspace);
  domain.time[Phase::migrate] += stopwatch.lap();
}

bool refit(Domain& domain, Workspace& workspace) {
  Stopwatch stopwatch;
  if (!refit_blocks(domain.sites, domain.around.model, domain.around.method, domain.arrangement, domain.exports.blocks,
                    workspace))
    return false;
  export_bounds(domain.exports);
  domain.displacements.begin(workspace);
  domain.time[Phase::migrate] += stopwatch.lap();
  return true;
}

}  // namespace cetane::detail
