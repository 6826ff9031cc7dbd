// Takes the lines of a stored model apart.
#pragma once

#include <variant>

#include "cetane/stored_model.hpp"
#include "cetane/text.hpp"

namespace cetane {

struct StoredModel::Contents {
  struct Part {
    std::optional<double> cutoff;
    Form form;
  };
  struct Pair {
    std::pair<int, int> types;
    std::vector<Part> parts;  ///< the whole first, and each sum before its own
  };
  struct Springs {
    double stiffness;
    std::vector<int> types{};
    std::optional<std::array<Vec3, 2>> corners{};
    std::map<std::int64_t, Vec3> anchors{};  ///< by id
    std::array<bool, 3> axes{true, true, true};
  };
  struct OwnForce {};
  struct Members {
    SiteGroup group;
    std::map<std::int64_t, std::int64_t> ids{};  ///< the last of each range, by its first
  };

  std::string name;
  ReadOptions options;
  std::vector<int> frozen;
  std::vector<Members> groups;
  std::vector<Pair> pairs;
  std::vector<Form> bonds, angles, torsions, impropers;
  std::string metals;
  std::vector<std::variant<Wall::Parameters, Tip, Springs, OwnForce>> external;
  std::map<int, std::array<double, 4>> widened;  ///< by axis: its own bounds, and those in the file
};

namespace detail {

/// `next` gives the reader's next line of the model, from its keyword on, and nothing at the end.
std::shared_ptr<const StoredModel::Contents> parse_model(std::string name, const LineReader& reader,
                                                         const std::function<std::optional<std::string>()>& next);

}  // namespace detail
}  // namespace cetane
