// Which domains must keep in step with which.
#pragma once

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/range/iterator_range_core.hpp>

#include "cetane/decomposition.hpp"

namespace cetane::detail {

class NeighbourGraph {
 public:
  NeighbourGraph() = default;
  /// Edges may come twice, or in either direction.
  NeighbourGraph(int domains, const Edges& edges) {
    Edges both_ways;
    for (const auto& [a, b] : edges) {
      if (a != b) both_ways.insert(both_ways.end(), {{a, b}, {b, a}});
    }
    std::sort(both_ways.begin(), both_ways.end());
    both_ways.erase(std::unique(both_ways.begin(), both_ways.end()), both_ways.end());
    graph_ = Graph(boost::edges_are_sorted, both_ways.begin(), both_ways.end(), domains, both_ways.size());
  }

  int size() const { return boost::num_vertices(graph_); }
  int degree(int domain) const { return static_cast<int>(boost::out_degree(domain, graph_)); }
  auto neighbours(int domain) const { return boost::make_iterator_range(boost::adjacent_vertices(domain, graph_)); }
  bool joins(int a, int b) const { return a == b || std::binary_search(neighbours(a).begin(), neighbours(a).end(), b); }

 private:
  using Graph = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, boost::no_property,
                                                   boost::no_property, int, std::size_t>;
  Graph graph_;
};

}  // namespace cetane::detail
