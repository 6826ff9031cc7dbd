#include "framework/terms/bonded_layout.hpp"

#include <bit>
#include <unordered_map>

namespace cetane::detail {
namespace {

/// A bit for each number below the limit is the quickest way, unless those that are given are a tiny part of them.
void sort_without_repeats(std::vector<std::uint32_t>& numbers, std::uint32_t limit) {
  constexpr std::uint32_t word_bits = 64;
  if (numbers.size() < limit / word_bits) {
    std::ranges::sort(numbers);
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
    return;
  }
  std::vector<std::uint64_t> words(limit / word_bits + 1);
  for (const std::uint32_t number : numbers) words[number / word_bits] |= std::uint64_t{1} << number % word_bits;
  numbers.clear();
  for (std::uint32_t word = 0; word < words.size(); ++word) {
    for (std::uint64_t bits = words[word]; bits != 0; bits &= bits - 1)
      numbers.push_back(word_bits * word + std::countr_zero(bits));
  }
}

class LayoutMaker {
 public:
  LayoutMaker(Domain& domain, BondedLayout& layout)
      : domain_(domain), sites_(domain.sites), catalogue_(domain.around.model.catalogue), layout_(layout) {}

  void run() {
    for (std::uint32_t first = 0, size = 0; first < sites_.size(); first += size) {
      const Species& species = species_at(first);
      size = sites_.run_size(first, catalogue_);
      if (species.has_terms()) layout_.end = first + size;
      if (size < species.size || !has_listed_terms(species)) continue;
      for (std::uint32_t term = species.is_chain ? bonded_terms(species) : 0; term < all_terms(species); ++term)
        list_term(species, term, [first](std::uint32_t offset) { return first + offset; });
    }
    layout_.chain_types.resize(layout_.end);
    const Axes<std::uint16_t> types = layout_.chain_types.axes();
    for (std::size_t site = 0; site < layout_.end; ++site) {
      const StencilTypes stencil = catalogue_.role(sites_.roles[site]).stencil;
      for (int k = 0; k < 3; ++k) types[k][site] = stencil[k];
    }
    pad_chunks();
    list_terms_of_parts();
  }

 private:
  static bool has_listed_terms(const Species& species) { return !species.is_chain || !species.weighted_pairs.empty(); }
  const Species& species_at(std::uint32_t site) const { return catalogue_.species_of(sites_.roles[site]); }
  std::int32_t first_place(std::uint32_t site) const {
    return sites_.places[site] - static_cast<std::int32_t>(catalogue_.offset_of(sites_.roles[site]));
  }

  /// With `once`, a ghost that is wanted again is not copied again.
  std::uint32_t site_at(std::int32_t place, bool once) {
    const Location location = domain_.around.transport.locate(place);
    if (location.domain == domain_.number) return location.site;
    std::vector<Location>& ghosts = domain_.exports.ghosts;
    const auto next = static_cast<std::uint32_t>(sites_.size() + ghosts.size());
    const std::uint32_t site = once ? ghost_numbers_.try_emplace(place, next).first->second : next;
    if (site == next) ghosts.push_back(location);
    return site;
  }

  template <class SiteAt>
  void list_term(const Species& species, std::uint32_t number, SiteAt site_of) {
    const auto add = [&]<std::size_t N>(const std::vector<Term<N>>& terms) {
      if (number >= terms.size()) {
        number -= static_cast<std::uint32_t>(terms.size());
        return false;
      }
      LooseStencil stencil{};
      for (std::size_t k = 0; k < 4; ++k)
        stencil.sites[k] = k < N ? site_of(terms[number].sites[k]) : stencil.sites[N - 1];
      stencil.types[N - 2] = static_cast<std::uint16_t>(terms[number].type + 1);
      layout_.loose.push_back(stencil);
      return true;
    };
    if (add(species.bonds) || add(species.angles) || add(species.torsions)) return;
    const auto [a, b, weight] = species.weighted_pairs[number];
    layout_.weighted_pairs.push_back(
        {{site_of(a), site_of(b)}, {species.first_role + a, species.first_role + b}, weight});
  }

  /// A molecule's parts together, so that a term which two of them share is listed once.
  void list_terms_of_parts() {
    std::vector<SiteRange> parts;
    std::ranges::copy_if(domain_.arrangement.parts, std::back_inserter(parts),
                         [&](SiteRange part) { return has_listed_terms(species_at(part.first)); });
    std::ranges::sort(parts, {}, [&](SiteRange part) { return sites_.places[part.first]; });
    std::vector<std::uint32_t> touched;
    for (auto part = parts.begin(); part != parts.end();) {
      const Species& species = species_at(part->first);
      const std::int32_t start = first_place(part->first);
      touched.clear();
      for (; part != parts.end() && first_place(part->first) == start; ++part) {
        const std::uint32_t offset = catalogue_.offset_of(sites_.roles[part->first]);
        const std::span<const std::uint32_t> terms = species.terms_at(offset, offset + part->size);
        touched.insert(touched.end(), terms.begin(), terms.end());
      }
      sort_without_repeats(touched, all_terms(species));
      for (const std::uint32_t term : touched)
        list_term(species, term,
                  [&](std::uint32_t offset) { return site_at(start + static_cast<std::int32_t>(offset), true); });
    }
  }

  void pad(std::uint32_t site, bool is_own, StencilTypes types) {
    layout_.padded_sites.push_back(site);
    padding_.emplace_back(is_own, types);
  }

  void pad_run(SiteRange run) {
    const Species& species = species_at(run.first);
    const std::uint32_t reach = !species.is_chain ? 0 : !species.torsions.empty() ? 3 : !species.angles.empty() ? 2 : 1;
    const std::uint32_t role = sites_.roles[run.first];
    const std::uint32_t offset = role - species.first_role;
    const std::int32_t place = sites_.places[run.first];
    for (std::uint32_t k = std::min(reach, offset); k > 0; --k)
      pad(site_at(place - static_cast<std::int32_t>(k), false), false, catalogue_.role(role - k).stencil);
    for (std::uint32_t k = 0; k < run.size; ++k) pad(run.first + k, true, catalogue_.role(role + k).stencil);
    // No term that begins behind the run touches it.
    for (std::uint32_t k = run.size; k < std::min(run.size + reach, species.size - offset); ++k)
      pad(site_at(place + static_cast<std::int32_t>(k), false), false, {});
  }

  void pad_chunks() {
    const Arrangement& arrangement = domain_.arrangement;
    auto part = arrangement.parts.begin();
    for (std::size_t number = 0; number < arrangement.chunks.size(); ++number) {
      const Chunk& chunk = arrangement.chunks[number];
      bool has_part_of_chain = false;
      for (; part != arrangement.parts.end() && part->first < chunk.end_site; ++part)
        has_part_of_chain |= species_at(part->first).is_chain;
      if (!has_part_of_chain) continue;
      const std::size_t begin = layout_.padded_sites.size();
      for (std::uint32_t first = chunk.first_site, size = 0; first < std::min<std::size_t>(chunk.end_site, layout_.end);
           first += size)
        pad_run({first, size = sites_.run_size(first, catalogue_)});
      layout_.padded_chunks.push_back({number, begin, layout_.padded_sites.size()});
    }
    layout_.padded_is_own.resize(padding_.size());
    layout_.padded_types.resize(padding_.size());
    for (std::size_t k = 0; k < padding_.size(); ++k) {
      layout_.padded_is_own[k] = padding_[k].first ? 1 : 0;
      for (int term = 0; term < 3; ++term) layout_.padded_types[term][k] = padding_[k].second[term];
    }
  }

  static std::uint32_t bonded_terms(const Species& species) {
    return static_cast<std::uint32_t>(species.bonds.size() + species.angles.size() + species.torsions.size());
  }
  static std::uint32_t all_terms(const Species& species) {
    return bonded_terms(species) + static_cast<std::uint32_t>(species.weighted_pairs.size());
  }

  Domain& domain_;
  const SiteStore& sites_;
  const Catalogue& catalogue_;
  BondedLayout& layout_;
  std::vector<std::pair<bool, StencilTypes>> padding_;
  std::unordered_map<std::int32_t, std::uint32_t> ghost_numbers_;  ///< by place
};

}  // namespace

void BondedLayout::make(Domain& domain) {
  end = 0;
  padded_chunks.clear();
  padded_sites.clear();
  loose.clear();
  weighted_pairs.clear();
  domain.exports.ghosts.clear();
  if (domain.around.model.catalogue.has_terms()) LayoutMaker(domain, *this).run();
}

}  // namespace cetane::detail
