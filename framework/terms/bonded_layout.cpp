#include "framework/terms/bonded_layout.hpp"

#include <bit>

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
  LayoutMaker(Domain& domain, BondedLayout& layout, Workspace& workspace)
      : domain_(domain),
        sites_(domain.sites),
        model_(domain.around.model),
        catalogue_(model_.catalogue),
        layout_(layout),
        workspace_(workspace) {}

  void run() {
    std::vector<Whole> wholes;
    for (const Chunk& chunk : domain_.arrangement.chunks) {
      bool has_stencils = false;
      for (std::uint32_t first = chunk.first_site, size = 0; first < chunk.end_site; first += size) {
        const std::uint32_t species = species_number(first);
        const bool has_loose_terms = model_.loose.species[species].has_terms();
        size = sites_.run_size(first, catalogue_);
        has_stencils = has_stencils || has_stencils_at(first);
        if (has_loose_terms || has_stencils_at(first)) layout_.end = first + size;
        if (has_loose_terms && size == species_at(first).size) wholes.push_back({species, first});
      }
      layout_.has_stencils.push_back(has_stencils);
    }
    layout_.chain_types.resize(layout_.end);
    const Axes<std::uint16_t> types = layout_.chain_types.axes();
    for (std::size_t site = 0; site < layout_.end; ++site) {
      const StencilTypes stencil = model_.bonded.stencils[sites_.roles[site]];
      for (int k = 0; k < 3; ++k) types[k][site] = stencil[k];
    }
    pad_chunks();
    batch_whole_molecules(wholes);
    batch_parts();
  }

 private:
  struct Whole {
    std::uint32_t species, first;
  };

  std::uint32_t species_number(std::uint32_t site) const { return catalogue_.role(sites_.roles[site]).species; }
  const Species& species_at(std::uint32_t site) const { return catalogue_.species_of(sites_.roles[site]); }
  bool has_stencils_at(std::uint32_t site) const { return model_.bonded.has_stencils[species_number(site)]; }
  std::int32_t first_place(std::uint32_t site) const {
    return sites_.places[site] - static_cast<std::int32_t>(catalogue_.offset_of(sites_.roles[site]));
  }

  /// Makes a ghost of it, if it is another domain's.
  std::uint32_t site_at(std::int32_t place) {
    const Location location = domain_.around.transport.locate(place);
    if (location.domain == domain_.number) return location.site;
    domain_.exports.ghosts.push_back(location);
    return static_cast<std::uint32_t>(sites_.size() + domain_.exports.ghosts.size() - 1);
  }

  void batch_whole_molecules(std::vector<Whole>& wholes) {
    if (!std::ranges::is_sorted(wholes, {}, &Whole::species)) std::ranges::stable_sort(wholes, {}, &Whole::species);
    for (std::size_t first = 0; first < wholes.size();) {
      const std::uint32_t species = wholes[first].species;
      const LooseTerms& terms = model_.loose.species[species].terms;
      const std::uint32_t size = catalogue_.species()[species].size;
      const auto has_alike = [&](std::size_t count) {
        return first + count <= wholes.size() && wholes[first + count - 1].species == species;
      };
      const bool is_abreast = has_alike(molecules_abreast);
      std::uint32_t count = is_abreast ? molecules_abreast : terms.copies;
      while (!has_alike(count)) --count;
      layout_.batches.push_back({&terms, is_abreast ? 1 : count, layout_.batch_sites.size(), count * size, is_abreast});
      for (; count > 0; --count, ++first) {
        for (std::uint32_t k = 0; k < size; ++k) layout_.batch_sites.push_back(wholes[first].first + k);
      }
    }
  }

  /// A molecule's parts together, so that a term which two of them share is listed once.
  void batch_parts() {
    std::vector<SiteRange> parts;
    std::ranges::copy_if(domain_.arrangement.parts, std::back_inserter(parts),
                         [&](SiteRange part) { return model_.loose.species[species_number(part.first)].has_terms(); });
    std::ranges::sort(parts, {}, [&](SiteRange part) { return sites_.places[part.first]; });
    std::vector<std::uint32_t> touched;
    for (auto part = parts.begin(); part != parts.end();) {
      const std::uint32_t first = part->first;
      const LooseSpecies& loose = model_.loose.species[species_number(first)];
      touched.clear();
      for (; part != parts.end() && first_place(part->first) == first_place(first); ++part) {
        const std::uint32_t offset = catalogue_.offset_of(sites_.roles[part->first]);
        const std::span<const std::uint32_t> terms = loose.terms_at(offset, offset + part->size);
        touched.insert(touched.end(), terms.begin(), terms.end());
      }
      sort_without_repeats(touched, loose.first_numbers.back());
      if (layout_.terms_of_parts.empty() || layout_.batches.back().size >= usual_batch_sites)
        layout_.batches.push_back({&layout_.terms_of_parts.emplace_back(), 1, layout_.batch_sites.size(), 0});
      add_to_batch(first, touched);
    }
  }

  /// Of the molecule that has this site. The terms' numbers ascend.
  void add_to_batch(std::uint32_t site, std::span<const std::uint32_t> numbers) {
    const LooseSpecies& loose = model_.loose.species[species_number(site)];
    const std::int32_t start = first_place(site);
    LooseBatch& batch = layout_.batches.back();
    // A sparse set, which needs no clearing: a seat counts only if it names the same offset in turn.
    const Workspace::Scope scope(workspace_);
    const std::span<std::uint32_t> seats = workspace_.take<std::uint32_t>(species_at(site).size);
    std::vector<std::uint32_t> seated;
    const auto seat_of = [&](std::uint32_t offset) {
      if (seats[offset] >= seated.size() || seated[seats[offset]] != offset) {
        seats[offset] = static_cast<std::uint32_t>(seated.size());
        seated.push_back(offset);
      }
      return batch.size + seats[offset];
    };
    std::size_t kind = 0;
    for (const std::uint32_t number : numbers) {
      while (number >= loose.first_numbers[kind + 1]) ++kind;
      const std::size_t sites = Loose::sites[kind];
      const std::uint32_t* const term = &loose.terms.lists[kind][(number - loose.first_numbers[kind]) * (sites + 1)];
      std::vector<std::uint32_t>& list = layout_.terms_of_parts.back().lists[kind];
      for (std::size_t k = 0; k < sites; ++k) list.push_back(seat_of(term[k]));
      list.push_back(term[sites]);
    }
    for (const std::uint32_t offset : seated)
      layout_.batch_sites.push_back(site_at(start + static_cast<std::int32_t>(offset)));
    batch.size += static_cast<std::uint32_t>(seated.size());
  }

  void pad(std::uint32_t site, bool is_own, StencilTypes types) {
    layout_.padded_sites.push_back(site);
    padding_.emplace_back(is_own, types);
  }

  void pad_run(SiteRange run) {
    const Species& species = species_at(run.first);
    const std::uint32_t reach = !has_stencils_at(run.first) ? 0
                                : !species.torsions.empty() ? 3
                                : !species.angles.empty()   ? 2
                                                            : 1;
    const std::uint32_t role = sites_.roles[run.first];
    const std::uint32_t offset = role - species.first_role;
    const std::int32_t place = sites_.places[run.first];
    for (std::uint32_t k = std::min(reach, offset); k > 0; --k)
      pad(site_at(place - static_cast<std::int32_t>(k)), false, model_.bonded.stencils[role - k]);
    for (std::uint32_t k = 0; k < run.size; ++k) pad(run.first + k, true, model_.bonded.stencils[role + k]);
    // No term that begins behind the run touches it.
    for (std::uint32_t k = run.size; k < std::min(run.size + reach, species.size - offset); ++k)
      pad(site_at(place + static_cast<std::int32_t>(k)), false, {});
  }

  void pad_chunks() {
    const Arrangement& arrangement = domain_.arrangement;
    auto part = arrangement.parts.begin();
    for (std::size_t number = 0; number < arrangement.chunks.size(); ++number) {
      const Chunk& chunk = arrangement.chunks[number];
      bool has_part_of_chain = false;
      for (; part != arrangement.parts.end() && part->first < chunk.end_site; ++part)
        has_part_of_chain |= has_stencils_at(part->first);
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

  Domain& domain_;
  const SiteStore& sites_;
  const Model& model_;
  const Catalogue& catalogue_;
  BondedLayout& layout_;
  Workspace& workspace_;
  std::vector<std::pair<bool, StencilTypes>> padding_;
};

}  // namespace

void BondedLayout::make(Domain& domain, Workspace& workspace) {
  end = 0;
  padded_chunks.clear();
  padded_sites.clear();
  has_stencils.clear();
  batches.clear();
  batch_sites.clear();
  terms_of_parts.clear();
  domain.exports.ghosts.clear();
  if (domain.around.model.catalogue.has_terms()) LayoutMaker(domain, *this, workspace).run();
}

}  // namespace cetane::detail
