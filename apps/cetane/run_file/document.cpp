#include "apps/cetane/run_file/document.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <span>

#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

constexpr std::size_t max_document_bytes = 16U << 20U;
constexpr std::size_t max_nesting = 32;

/// Respells, outside strings and comments, what people write and TOML forbids. It also bounds the nesting, before the
/// parser's recursion can meet it.
class Respeller {
 public:
  Respeller(std::string_view text, const std::string& name) : rest_(text), name_(name) {}

  std::string run() {
    while (!rest_.empty()) {
      const std::string next = plain_punctuation(rest_.substr(0, character_length()));
      if (next == "#") {
        rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
      } else if (next == "\"" || next == "'") {
        copy_string(next[0]);
      } else if (next.size() == 1 && is_word_character(next[0])) {
        copy_word();
      } else {
        track(next);
        result_ += next;
        rest_.remove_prefix(character_length());
      }
    }
    return result_;
  }

 private:
  static bool is_word_character(char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '.' || c == '+' || c == '-' || c == '_';
  }
  std::size_t character_length() const {
    std::size_t length = 1;
    while (length < rest_.size() && (static_cast<unsigned char>(rest_[length]) & 0xc0U) == 0x80) ++length;
    return length;
  }

  void track(const std::string& mark) {
    if (mark == "=") in_value_ = true;
    if (mark == "{" || (mark == "[" && in_value_)) open_ += mark;
    if ((mark == "}" || mark == "]") && !open_.empty()) open_.pop_back();
    if (mark == "{" || mark == "," || mark == "\n") in_value_ = open_.ends_with('[');
    if (mark == "=" || mark == "\n") dots_ = 0;
    require_shallow();
  }

  void require_shallow() const {
    if (open_.size() + dots_ <= max_nesting) return;
    throw InputError(fmt::format("{}:{}: keys or values nest deeper than {}; no run file needs that", name_,
                                 1 + std::count(result_.begin(), result_.end(), '\n'), max_nesting));
  }

  void copy_string(char quote) {
    const bool typographic = rest_[0] != quote;
    const std::string fence(rest_.starts_with(std::string(3, quote)) ? 3 : 1, quote);
    rest_.remove_prefix(typographic ? character_length() : fence.size());
    result_ += fence;
    while (!rest_.empty() && (fence.size() == 3 || rest_[0] != '\n')) {
      const bool escapes = quote == '"' && rest_[0] == '\\' && rest_.size() > 1;
      if (typographic ? plain_punctuation(rest_.substr(0, character_length())) == fence : rest_.starts_with(fence)) {
        rest_.remove_prefix(typographic ? character_length() : fence.size());
        result_ += fence;
        return;
      }
      const std::size_t length = escapes ? 2 : character_length();
      result_ += rest_.substr(0, length);
      rest_.remove_prefix(length);
    }
  }

  void copy_word() {
    std::string word;
    for (std::string next; !rest_.empty(); word += next, rest_.remove_prefix(character_length())) {
      next = plain_punctuation(rest_.substr(0, character_length()));
      if (next.size() != 1 || !is_word_character(next[0])) break;
    }
    const std::string lower = lower_case(word);
    if (!in_value_) {
      dots_ += std::count(word.begin(), word.end(), '.');
      require_shallow();
    } else if (lower == "true" || lower == "false") {
      word = lower;
    } else if (const auto number = parse_number(word)) {
      const auto whole = lower.find_first_of(".ed") == std::string::npos ? parse_integer(word) : std::nullopt;
      word = whole ? std::to_string(*whole) : fmt::format("{:.17e}", *number);
    }
    result_ += word;
  }

  std::string_view rest_;
  const std::string& name_;
  std::string result_, open_;
  bool in_value_ = false;
  std::size_t dots_ = 0;
};

Value convert(const toml::node& node, const std::string& name, bool with_lines) {
  Value value{
      .kind = Value::Kind::scalar,
      .origin = with_lines ? fmt::format("{}:{}", name, std::max<std::size_t>(node.source().begin.line, 1)) : name};
  if (const toml::table* table = node.as_table()) {
    value.kind = Value::Kind::table;
    std::set<std::string> seen;
    std::vector<std::pair<std::string_view, const toml::node*>> entries;
    for (const auto& [key, child] : *table) entries.emplace_back(key.str(), &child);
    std::stable_sort(entries.begin(), entries.end(),
                     [](const auto& a, const auto& b) { return a.second->source().begin < b.second->source().begin; });
    for (const auto& [key, child] : entries) {
      value.children.push_back(convert(*child, name, with_lines));
      value.children.back().key = key;
      if (!seen.insert(lower_case(key)).second)
        throw InputError(
            fmt::format("{}: the key {} is given twice; keep one", value.children.back().origin, shown(key)));
    }
  } else if (const toml::array* list = node.as_array()) {
    value.kind = Value::Kind::list;
    for (const toml::node& child : *list) value.children.push_back(convert(child, name, with_lines));
  } else if (node.is_boolean()) {
    value.scalar = node.value_or(false);
  } else if (node.is_integer()) {
    value.scalar = node.value_or(std::int64_t{});
  } else if (node.is_floating_point()) {
    value.scalar = node.as_floating_point()->get();
  } else if (node.is_string()) {
    value.scalar = node.value_or(std::string());
  } else {
    throw InputError(value.origin + ": this is a date or a time, which no key takes; give a number or a string");
  }
  return value;
}

std::string in_quotes(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') result += '\\';
    result += static_cast<unsigned char>(c) < 0x20 || c == 0x7f ? fmt::format("\\u{:04x}", static_cast<int>(c))
                                                                : std::string(1, c);
  }
  return result + '"';
}

std::string key_text(const std::string& key) {
  return !key.empty() && key == safe_word(key) && key.find_first_of(".+") == std::string::npos ? key : in_quotes(key);
}

bool is_list_of_tables(const Value& value) {
  return value.kind == Value::Kind::list && !value.children.empty() &&
         std::all_of(value.children.begin(), value.children.end(),
                     [](const Value& child) { return child.kind == Value::Kind::table; });
}

void append_table(std::string& text, const Value& table, const std::string& path) {
  const auto has_heading = [&](const Value& child) {
    return is_list_of_tables(child) || (child.kind == Value::Kind::table && path.empty());
  };
  for (const Value& child : table.children) {
    if (!has_heading(child)) text += fmt::format("{} = {}\n", key_text(child.key), to_inline_toml(child));
  }
  for (const Value& child : table.children) {
    const std::string inner = path + key_text(child.key);
    if (!has_heading(child)) continue;
    for (const Value& entry : child.kind == Value::Kind::table ? std::span(&child, 1) : std::span(child.children)) {
      text += fmt::format("\n{}{}{}\n", &entry == &child ? "[" : "[[", inner, &entry == &child ? "]" : "]]");
      append_table(text, entry, inner + ".");
    }
  }
}

Value& child_for_setting(Value& parent, const std::string& key, const std::string& origin) {
  const std::optional<std::int64_t> index = parse_integer(key);
  if (parent.kind == Value::Kind::list) {
    const auto size = static_cast<std::int64_t>(parent.children.size());
    if (!index || *index < 0 || *index > size)
      throw InputError(fmt::format("{}: {} is a list of {}; follow it with an index from 0, as in stage.0.steps",
                                   origin, shown(parent.key), size));
    return *index < size ? parent.children[*index] : parent.children.emplace_back(Value{.origin = origin});
  }
  if (parent.kind != Value::Kind::table)
    throw InputError(fmt::format("{}: {} is not a table, so it has no key {}", origin, shown(parent.key), shown(key)));
  if (Value* found = parent.find(key)) return *found;
  if (parent.children.empty() && index == 0) {
    parent.kind = Value::Kind::list;
    return parent.children.emplace_back(Value{.origin = origin});
  }
  return parent.children.emplace_back(Value{.key = key, .origin = origin});
}

}  // namespace

Value parse_value(const std::string& text, const std::string& origin) {
  try {
    const toml::table parsed = toml::parse(Respeller("value = " + text, origin).run());
    if (parsed.size() == 1 && (text.find('#') == std::string::npos || text.find_first_of("\"'") == 0))
      return convert(*parsed.get("value"), origin, false);
  } catch (const toml::parse_error& error) {
    if (text.find_first_of("[{\"'") == 0)
      throw InputError(fmt::format("{}: the value is not valid TOML ({})", origin, error.description()));
  }
  return {.kind = Value::Kind::scalar, .scalar = text, .origin = origin};
}

Value* Value::find(std::string_view wanted) {
  const std::string lower = lower_case(wanted);
  const auto found = std::find_if(children.begin(), children.end(),
                                  [&](const Value& child) { return lower_case(child.key) == lower; });
  return found == children.end() ? nullptr : &*found;
}

void Value::erase(std::string_view unwanted) {
  if (const Value* found = find(unwanted)) children.erase(children.begin() + (found - children.data()));
}

Value parse_document(const std::string& text, const std::string& name) {
  try {
    return convert(toml::parse(Respeller(text, name).run()), name, true);
  } catch (const toml::parse_error& error) {
    std::string_view line = text;
    for (std::size_t number = 1; number < error.source().begin.line; ++number)
      line.remove_prefix(std::min(line.find('\n'), line.size() - 1) + 1);
    throw InputError(fmt::format(
        "{}:{}: {} is not valid TOML ({}); write key = value, with words in quotes and decimals with a point", name,
        error.source().begin.line, shown(trimmed(line.substr(0, line.find('\n')))), error.description()));
  }
}

Value read_document(const std::filesystem::path& path) {
  LineReader reader(path);
  std::string text;
  while (const auto line = reader.next()) {
    text.append(*line) += '\n';
    if (text.size() > max_document_bytes)
      throw InputError(reader.place() + ": the file is over 16 MB; is it a run file?");
  }
  return parse_document(text, path.string());
}

void apply_setting(Value& document, const std::string& setting) {
  const std::size_t equals = setting.find('=');
  const std::string key(trimmed(std::string_view(setting).substr(0, equals)));
  const std::string origin = "--set " + key;
  if (equals == std::string::npos || key.empty() ||
      std::count(key.begin(), key.end(), '.') >= static_cast<std::ptrdiff_t>(max_nesting)) {
    throw InputError(fmt::format("--set {}: write KEY=VALUE, as in --set engine.threads=2", shown(setting)));
  }
  apply_setting(document, key, parse_value(std::string(trimmed(std::string_view(setting).substr(equals + 1))), origin),
                origin);
}

void apply_setting(Value& document, const std::string& key, std::optional<Value> value, const std::string& origin) {
  if (std::count(key.begin(), key.end(), '.') >= static_cast<std::ptrdiff_t>(max_nesting))
    throw InputError(fmt::format("{}: keys nest deeper than {}; no run file needs that", origin, max_nesting));
  Value* parent = nullptr;
  Value* target = &document;
  for (std::size_t start = 0, dot = 0; dot != std::string::npos; start = dot + 1) {
    dot = key.find('.', start);
    parent = target;
    const std::size_t before = parent->children.size();
    target = &child_for_setting(*parent, key.substr(start, dot - start), origin);
    if (!value && parent->children.size() > before) throw InputError(origin + ": there is no such key to take out");
  }
  if (!value) return void(parent->children.erase(parent->children.begin() + (target - parent->children.data())));
  value->key = target->key;
  *target = std::move(*value);
}

std::string to_inline_toml(const Value& value) {
  if (value.kind == Value::Kind::scalar) {
    if (const auto* text = std::get_if<std::string>(&value.scalar)) return in_quotes(*text);
    return std::visit([](const auto& scalar) { return fmt::format("{}", scalar); }, value.scalar);
  }
  std::vector<std::string> parts;
  for (const Value& child : value.children)
    parts.push_back((value.kind == Value::Kind::table ? key_text(child.key) + " = " : "") + to_inline_toml(child));
  return value.kind == Value::Kind::table ? fmt::format("{{ {} }}", fmt::join(parts, ", "))
                                          : fmt::format("[{}]", fmt::join(parts, ", "));
}

std::string to_toml(const Value& document) {
  std::string text;
  append_table(text, document, "");
  return text;
}

const Value* value_under(const Value& document, std::initializer_list<std::string_view> keys) {
  const Value* value = &document;
  for (const std::string_view key : keys) value = value != nullptr ? value->find(key) : nullptr;
  return value;
}

std::string written_under(const Value& document, std::initializer_list<std::string_view> keys) {
  const Value* const value = value_under(document, keys);
  return value != nullptr ? lower_case(to_inline_toml(*value)) : "";
}

void flatten(const Value& value, const std::string& path, Flat& flat) {
  const bool is_plain_list =
      value.kind == Value::Kind::list && (value.children.empty() || value.children[0].kind != Value::Kind::table);
  if (value.kind == Value::Kind::scalar || is_plain_list) {
    flat[path] = lower_case(to_inline_toml(value));
    return;
  }
  for (std::size_t k = 0; k < value.children.size(); ++k) {
    flatten(value.children[k],
            path + "." + (value.kind == Value::Kind::list ? std::to_string(k) : lower_case(value.children[k].key)),
            flat);
  }
}

std::span<const Value> items_under(const Value& table, std::string_view key) {
  const Value* const found = table.find(key);
  if (found == nullptr) return {};
  return found->kind == Value::Kind::list ? std::span(found->children) : std::span(found, 1);
}

std::span<Value> items_under(Value& table, std::string_view key) {
  Value* const found = table.find(key);
  if (found == nullptr) return {};
  return found->kind == Value::Kind::list ? std::span(found->children) : std::span(found, 1);
}

bool some_stage_has(const Value& document, std::string_view key) {
  return std::ranges::any_of(items_under(document, "stage"),
                             [key](const Value& stage) { return stage.find(key) != nullptr; });
}

}  // namespace cetane::app
