// The grammar of formulas. All operators bind from the left, and a sign binds tighter than a power, as in LAMMPS.
#include "apps/cetane/import/lammps/formula.hpp"

#include <cctype>

#include "cetane/maths.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

struct Operator {
  std::string_view name;
  int rank;
  double (*apply)(double, double);
};

constexpr double truth(bool value) { return value ? 1 : 0; }

/// A longer name comes before its own beginning.
constexpr std::array<Operator, 15> operators{{
    {"||", 1, [](double a, double b) { return truth(a != 0 || b != 0); }},
    {"|^", 1, [](double a, double b) { return truth((a != 0) != (b != 0)); }},
    {"&&", 2, [](double a, double b) { return truth(a != 0 && b != 0); }},
    {"==", 3, [](double a, double b) { return truth(a == b); }},
    {"!=", 3, [](double a, double b) { return truth(a != b); }},
    {"<=", 4, [](double a, double b) { return truth(a <= b); }},
    {">=", 4, [](double a, double b) { return truth(a >= b); }},
    {"<", 4, [](double a, double b) { return truth(a < b); }},
    {">", 4, [](double a, double b) { return truth(a > b); }},
    {"+", 5, [](double a, double b) { return a + b; }},
    {"-", 5, [](double a, double b) { return a - b; }},
    {"*", 6, [](double a, double b) { return a * b; }},
    {"/", 6, [](double a, double b) { return a / b; }},
    {"%", 6, [](double a, double b) { return std::fmod(a, b); }},
    {"^", 7, [](double a, double b) { return maths::pow(a, b); }},
}};

Linear combine(const Operator& op, Linear a, Linear b) {
  const bool stays_linear = op.name == "+" || op.name == "-" || (op.name == "/" && b.is_constant()) ||
                            (op.name == "*" && (a.is_constant() || b.is_constant()));
  if (!stays_linear && !(a.is_constant() && b.is_constant()))
    refuse("it changes during the run, and not in proportion to the step; cut the run into several with fixed values");
  return {op.apply(a.first, b.first), op.apply(a.last, b.last)};
}

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_of_name(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

std::vector<std::string_view> split_at_commas(std::string_view text) {
  std::vector<std::string_view> parts;
  std::size_t begin = 0;
  for (std::size_t at = 0; at <= text.size(); ++at) {
    if (at < text.size() && text[at] == '(') at = closing_parenthesis(text, at);
    if (at < text.size() && text[at] != ',') continue;
    parts.push_back(trimmed(text.substr(begin, at - begin)));
    begin = at + 1;
  }
  return parts;
}

class Parser {
 public:
  /// With `has_text`, a bare word is text. It gets a number of its own, far from any that a script compares with.
  Parser(const Scope& scope, std::string_view text, bool has_text)
      : scope_{scope.script, scope.site, scope.depth + 1}, text_(text), has_text_(has_text) {
    scope.script.spend(text.size());
    scope.script.report.require_known(text);
  }

  Linear whole() {
    const Linear value = binary(1);
    if (!rest().empty()) fail();
    if (!std::isfinite(value.first) || !std::isfinite(value.last))
      refuse("the formula {} has no finite value; correct it", shown(text_));
    return value;
  }

 private:
  [[noreturn]] void fail() const {
    refuse("the formula {} cannot be read from {} on; correct it", shown(text_), shown(text_.substr(at_)));
  }

  std::string_view rest() {
    at_ = std::min(text_.find_first_not_of(" \t\n", at_), text_.size());
    return text_.substr(at_);
  }

  bool take(char c) {
    if (!rest().starts_with(c)) return false;
    ++at_;
    return true;
  }

  Linear binary(int least_rank) {
    Linear value = operand();
    for (;;) {
      const auto* const op = std::ranges::find_if(
          operators, [ahead = rest()](const Operator& entry) { return ahead.starts_with(entry.name); });
      if (op == operators.end() || op->rank < least_rank) return value;
      at_ += op->name.size();
      value = combine(*op, value, binary(op->rank + 1));
    }
  }

  Linear operand() {
    constexpr int deepest = 200;
    if (++scope_.depth > deepest) refuse("a variable is made from itself, or nests too deeply; correct it");
    const Linear value = bare_operand();
    --scope_.depth;
    return value;
  }

  Linear bare_operand() {
    if (take('-')) {
      const Linear value = operand();
      return {-value.first, -value.last};
    }
    if (take('!')) return combine(*entry_named(operators, "=="), operand(), {});
    if (take('(')) {
      const Linear value = binary(1);
      if (!take(')')) fail();
      return value;
    }
    const char first = rest().empty() ? '\0' : rest().front();
    if (is_digit(first) || first == '.') return number();
    if (!is_of_name(first)) fail();
    return named();
  }

  template <class Test>
  void pass(Test test) {
    while (at_ < text_.size() && test(text_[at_])) ++at_;
  }

  Linear number() {
    const std::size_t begin = at_;
    pass([](char c) { return is_digit(c) || c == '.'; });
    if (at_ + 1 < text_.size() && (text_[at_] == 'e' || text_[at_] == 'E')) {
      at_ += text_[at_ + 1] == '+' || text_[at_ + 1] == '-' ? 2 : 1;
      pass(is_digit);
    }
    const auto value = parse_number(text_.substr(begin, at_ - begin));
    if (!value) fail();
    return {*value, *value};
  }

  Linear named() {
    const std::size_t begin = at_;
    pass([&](char c) { return is_of_name(c) || (has_text_ && (c == '/' || c == '.' || c == '-')); });
    const std::string_view name = text_.substr(begin, at_ - begin);
    if (has_text_) {
      if (name.starts_with("v_"))
        refuse("a condition takes {} as text; write it as ${{{}}}", shown(name), name.substr(2));
      const double code = 1e300 * static_cast<double>(words_.emplace(name, words_.size() + 1).first->second);
      return {code, code};
    }
    if (text_.substr(at_).starts_with('(')) {
      const std::size_t open = std::exchange(at_, closing_parenthesis(text_, at_) + 1);
      return function_value(scope_, name, split_at_commas(text_.substr(open + 1, at_ - open - 2)));
    }
    std::optional<double> index;
    if (take('[')) {
      index = constant(binary(1));
      if (!take(']')) fail();
    }
    return keyword_value(scope_, name, index);
  }

  Scope scope_;
  std::string_view text_;
  bool has_text_;
  std::size_t at_ = 0;
  std::map<std::string_view, std::size_t> words_;
};

}  // namespace

Linear evaluate(const Scope& scope, std::string_view formula) { return Parser(scope, formula, false).whole(); }

bool holds(Script& script, std::string_view condition) {
  return Parser({script}, with_variables(script, condition), true).whole().first != 0;
}

double constant(Linear value) {
  if (!value.is_constant())
    refuse("a value of it changes during the run, where Cetane's cannot; cut the run into several with fixed values");
  return value.first;
}

Quantity::Quantity(Arguments& arguments) {
  if (arguments.peek().starts_with("v_") && arguments.peek().size() > 2) {
    variable_ = arguments.word().substr(2);
  } else {
    number_ = arguments.number();
  }
}

std::optional<Quantity> Quantity::or_null(Arguments& arguments) {
  return arguments.take("NULL") ? std::nullopt : std::optional(Quantity(arguments));
}

Linear Quantity::over(const Scope& scope) const {
  return is_variable() ? variable_value(scope, variable_) : Linear{number_, number_};
}

}  // namespace cetane::app::lammps
