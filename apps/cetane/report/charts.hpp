// Charts as inline SVG. All text that they are given stays text.
#pragma once

#include <string>
#include <vector>

#include "cetane/picture.hpp"

namespace cetane::app {

struct Series {
  std::string name;
  std::vector<double> x, y;
  std::vector<double> errors{};
  bool as_points = false;
  std::optional<std::size_t> colour{};  ///< default: by its place in the chart
};

struct Chart {
  std::string title, x_label, y_label;
  std::vector<Series> series;
  bool logarithmic = false;  ///< both axes
};

struct Bar {
  std::string label;
  double value;
  Colour colour;
};

std::string line_chart(const Chart& chart);
std::string bar_chart(const std::string& title, const std::string& x_label, const std::string& y_label,
                      const std::vector<Bar>& bars);
std::string legend(const std::vector<std::pair<std::string, Colour>>& entries);

}  // namespace cetane::app
