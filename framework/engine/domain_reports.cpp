#include "framework/engine/domain_reports.hpp"

#include "framework/terms/standard_terms.hpp"

namespace cetane::detail {
namespace {

void add_traffic(const Domain& reader, const Import& import, const DomainSet& domains,
                 std::vector<DomainReport>& reports) {
  const std::vector<Block>& blocks = domains[import.owner].exports.blocks;
  // A block's coordinates along one axis fill a cache line, which is read whole.
  std::size_t lines = 0;
  std::uint32_t last_block = UINT32_MAX;
  for (const std::uint32_t slot : import.segments) {
    const int sites_from_here = blocks[slot / block_size].size - static_cast<int>(slot % block_size);
    reports[import.owner].exported_sites += std::clamp<int>(sites_from_here, 0, segment_size);
    lines += std::exchange(last_block, slot / block_size) != slot / block_size ? 3 : 0;
  }
  if (import.sharing == Sharing::frozen && !domains.motion.moves_frozen) return;
  const std::size_t position_bytes = sizeof(std::int32_t) + (domains.model.is_double() ? sizeof(std::int64_t) : 0);
  reports[reader.number].bytes_read.emplace_back(import.owner, lines * block_size * position_bytes);
  if (import.sharing == Sharing::mutual)
    reports[import.owner].bytes_read.emplace_back(reader.number,
                                                  import.segments.size() * segment_size * 3 * sizeof(std::int64_t));
}

}  // namespace

std::vector<DomainReport> domain_reports(const DomainSet& domains) {
  std::vector<DomainReport> reports(domains.size());
  for (const Domain& domain : domains.all()) {
    DomainReport& report = reports[domain.number];
    report.molecules = domain.arrangement.runs - std::ranges::count_if(domain.arrangement.parts, [&](SiteRange part) {
                         return domains.model.catalogue.offset_of(domain.sites.roles[part.first]) > 0;
                       });
    report.sites = domain.sites.size();
    report.time = domains.time_of(domain);
    if (!domain.terms.empty()) report.culling = pair_term_of(domain).culling();
    // There is no graph before the first evaluation.
    if (domain.number < domains.graph.size())
      report.neighbours.assign(domains.graph.neighbours(domain.number).begin(),
                               domains.graph.neighbours(domain.number).end());
    for (const Import& import : domain.exports.imports) {
      if (import.owner != domain.number) add_traffic(domain, import, domains, reports);
    }
    for (const Location& ghost : domain.exports.ghosts) ++reports[ghost.domain].exported_sites;
  }
  return reports;
}

CullingCounts culling_counts(DomainSet& domains) {
  std::vector<CullingCounts> by_domain(domains.size());
  domains.for_each([&](const Domain& domain, Workspace& workspace) {
    pair_term_of(domain).count_culling(by_domain[domain.number], workspace);
  });
  CullingCounts counts{};
  std::uint64_t moving = 0;
  std::uint64_t blocks = 0;
  for (const Domain& domain : domains.all()) {
    moving += std::ranges::count(domain.exports.blocks, false, &Block::frozen);
    blocks += domain.exports.blocks.size();
    for (std::size_t level = 0; level < counts.size(); ++level) {
      const CullingLevel& part = by_domain[domain.number][level];
      counts[level] = {counts[level].reached + part.reached, counts[level].computed + part.computed,
                       counts[level].passed + part.passed};
    }
  }
  counts[0].reached = counts[0].computed = moving * (blocks - 1);
  // In a small box two blocks can meet in several images.
  counts[0].passed = std::min(counts[0].passed, counts[0].reached);
  return counts;
}

}  // namespace cetane::detail
