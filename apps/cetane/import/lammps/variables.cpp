// How variables are made, stepped on, and put into lines.
#include <fmt/printf.h>

#include "apps/cetane/import/lammps/commands.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

using VariableKind = Variable::Kind;

const Variable& variable_named(Script& script, std::string_view name) {
  const auto found = script.variables.find(name);
  if (found == script.variables.end())
    refuse("the variable {} is not defined; give it as --var {}=VALUE", shown(name), safe_word(name));
  if (const auto unused = script.unused_variables.find(name); unused != script.unused_variables.end())
    script.unused_variables.erase(unused);
  if (found->second.kind == VariableKind::unknown) throw Refusal{found->second.words[0]};
  return found->second;
}

/// By one conversion of C's, with no other text.
std::string formatted(std::string_view format, double value) {
  constexpr std::size_t longest = 7;
  const std::size_t letter = format.find_first_not_of("0123456789.-+ ", 1);
  if (!format.starts_with('%') || format.size() > longest || letter != format.size() - 1 ||
      std::string_view("efgEFG").find(format.back()) == std::string_view::npos) {
    refuse("{} is no format for a number; give one such as %.3f", shown(format));
  }
  try {
    return fmt::sprintf(format, value);
  } catch (const fmt::format_error&) {
    refuse("{} is no format for a number; give one such as %.3f", shown(format));
  }
}

std::string variable_text(const Scope& scope, std::string_view name) {
  const Variable& variable = variable_named(scope.script, name);
  switch (variable.kind) {
    case VariableKind::loop:
      return fmt::format("{:0{}}", variable.at, std::max<std::size_t>(variable.width, 1));
    case VariableKind::format:
      return formatted(variable.words[1], evaluate(scope, "v_" + variable.words[0]).first);
    case VariableKind::formula:
    case VariableKind::per_site:
      return formatted("%.15g", evaluate(scope, variable.words[0]).first);
    default:
      return variable.words[variable.at];
  }
}

/// From `(formula)` or `(formula:%format)`.
std::string immediate_text(Script& script, std::string_view text) {
  text = text.substr(1, text.size() - 2);
  const std::size_t colon = text.rfind(":%");
  const double value = evaluate({script}, text.substr(0, colon)).first;
  return colon == std::string_view::npos ? fmt::format("{}", value) : formatted(text.substr(colon + 1), value);
}

Variable list_of(std::vector<std::string> words) {
  if (words.empty()) refuse("it has no value; give one");
  const auto last = std::ssize(words) - 1;
  return {VariableKind::list, std::move(words), 0, last};
}

Variable read_loop(Arguments& arguments) {
  Variable loop{VariableKind::loop, {}, 1, arguments.integer()};
  if (!arguments.empty() && arguments.peek() != "pad") loop.at = std::exchange(loop.last, arguments.integer());
  if (arguments.take("pad")) loop.width = std::to_string(loop.last).size();
  return loop;
}

Variable read_variable(Script& script, const std::string& name, const std::string& style, Arguments& arguments) {
  if (style == "index") return list_of(arguments.rest());
  if (style == "world" || style == "universe") {
    script.replace("its values are taken in turn, as by one partition");
    return list_of(arguments.rest());
  }
  if (style == "loop" || style == "uloop") return read_loop(arguments);
  if (style == "file") {
    std::vector<std::string> values;
    for (const Line& line : read_lines(script.file(arguments.word()))) values.push_back(line.text);
    return list_of(std::move(values));
  }
  if (style == "string") return {VariableKind::text, {with_variables(script, arguments.any())}};
  if (style == "format") return {VariableKind::format, {arguments.word(), arguments.word()}};
  if (is_one_of(style, "equal internal atom")) {
    return {style == "atom" ? VariableKind::per_site : VariableKind::formula,
            {fmt::format("{}", fmt::join(arguments.rest(), " "))}};
  }
  if (style == "getenv")
    refuse("the variable {0} is from the environment; give it as --var {0}=VALUE", safe_word(name));
  refuse("the variable {} is of the style {}, which cannot be followed; write numbers in its place", shown(name),
         shown(style));
}

}  // namespace

Linear variable_value(const Scope& scope, std::string_view name) {
  const Variable& variable = variable_named(scope.script, name);
  if (variable.kind == VariableKind::formula) return evaluate({scope.script, {}, scope.depth}, variable.words[0]);
  if (variable.kind == VariableKind::per_site) return evaluate(scope, variable.words[0]);
  const std::string text = variable_text(scope, name);
  scope.script.report.require_known(text);
  const auto value = parse_number(trimmed(text));
  if (!value) refuse("the variable {} is {}, and not a number; correct it", shown(name), shown(text));
  return {*value, *value};
}

std::string with_variables(Script& script, std::string_view text) {
  return substituted(text, [&](std::string_view name) {
    try {
      const bool is_formula = name.starts_with('(') && name.ends_with(')');
      return is_formula ? immediate_text(script, name) : variable_text({script}, name);
    } catch (const Refusal& reason) {
      return script.report.stand_in(reason);
    }
  });
}

void commands::variable(Script& script, Arguments& arguments) {
  const std::string name = arguments.word();
  const std::string style = arguments.word();
  const auto known = script.variables.find(name);
  if (known != script.variables.end()) {
    if (style == "delete") return static_cast<void>(script.variables.erase(known));
    if (is_one_of(style, "index loop world universe uloop file getenv")) return;
    if (script.unused_variables.contains(name)) {
      refuse("{0} is given by --var, and LAMMPS cannot give it another style; write `variable {0} index`",
             safe_word(name));
    }
  }
  if (style == "delete") return;
  try {
    Variable made = read_variable(script, name, style, arguments);
    script.spend(made.words.empty() ? 0 : made.words[0].size());
    script.variables[name] = std::move(made);
  } catch (const Refusal& reason) {
    script.variables[name] = {VariableKind::unknown, {reason.text}};
  }
}

void commands::next(Script& script, Arguments& arguments) {
  // A loop whose end is refused must still end.
  const bool skipped = std::exchange(script.skips_jump, true);
  bool has_ended = false;
  do {
    const std::string name = arguments.word();
    const VariableKind kind = variable_named(script, name).kind;
    if (kind != VariableKind::list && kind != VariableKind::loop)
      refuse("{} is no list or loop; make it with `index` or `loop`", shown(name));
    Variable& variable = script.variables.at(name);
    if (++variable.at <= variable.last) continue;
    script.variables.erase(name);
    has_ended = true;
  } while (!arguments.empty());
  script.skips_jump = skipped || has_ended;
}

}  // namespace cetane::app::lammps
