#include "apps/cetane/view/orders.hpp"

#include <nlohmann/json.hpp>

#include "apps/cetane/run_file/sections.hpp"
#include "cetane/decompositions.hpp"

namespace cetane::app {
namespace {

/// An order is checked by the run file's own readers.
Value to_value(const nlohmann::json& json, int depth) {
  if (depth > 2 || json.is_null()) throw InputError("an order is a flat JSON object of words and numbers");
  Value value{.kind = json.is_object()  ? Value::Kind::table
                      : json.is_array() ? Value::Kind::list
                                        : Value::Kind::scalar,
              .origin = "the order"};
  if (json.is_string()) value.scalar = json.get<std::string>();
  if (json.is_number()) value.scalar = json.get<double>();
  if (json.is_boolean()) value.scalar = json.get<bool>();
  if (!json.is_structured()) return value;
  for (const auto& [key, child] : json.items()) value.children.emplace_back(to_value(child, depth + 1)).key = key;
  return value;
}

}  // namespace

Order parse_order(const std::string& json, const Units& units) {
  using namespace std::string_view_literals;
  constexpr int most_domains = 512;
  const nlohmann::json parsed = nlohmann::json::parse(json, nullptr, false);
  if (!parsed.is_object()) throw InputError("an order is a JSON object");
  const Value document = to_value(parsed, 0);
  Problems problems;
  const Field root(&document, "", "the order", problems);
  Order order;
  constexpr std::array actions{"pause"sv, "resume"sv, "step"sv, "checkpoint"sv, "temperature"sv, "engine"sv};
  order.action = root["action"].required("what to do").choice<Order::Action>(actions).value_or(order.action);
  if (order.action == Order::Action::temperature)
    order.temperature =
        root["temperature"].required("a temperature").number({0, 30 * units.room_temperature, true}).value_or(0);
  if (order.action == Order::Action::engine) {
    EngineSettings& engine = order.engine;
    engine.decomposition = read_decomposition(root["decomposition"]);
    engine.domains = root["domains"].integer(1, most_domains);
    engine.balance = root["balance"].choice<Balance>(balance_names);
    engine.sync = root["sync"].choice<Sync>(sync_names);
    if (const auto shares = root["boundaries"].numbers({0, 1})) {
      if (shares->size() >= most_domains) root["boundaries"].complain("there are too many");
      root["boundaries"].attempt([&] { engine.decomposition = slabs_at(*shares); });
      engine.domains = static_cast<int>(shares->size()) + 1;
      engine.balance = Balance::none;
    }
  }
  report_unknown_keys(document, problems);
  problems.raise();
  return order;
}

}  // namespace cetane::app
