#include "cetane/index_file.hpp"

#include <fmt/format.h>

#include <limits>

#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane {

std::vector<std::pair<std::string, std::vector<std::int32_t>>> read_index(const std::filesystem::path& path) {
  std::vector<std::pair<std::string, std::vector<std::int32_t>>> groups;
  LineReader reader(path);
  Problems problems;
  const auto complain = [&](const std::string& cause) { problems.add(fmt::format("{}: {}", reader.place(), cause)); };
  std::vector<std::string_view> words;
  while (const auto raw = reader.next()) {
    const std::string plain = plain_punctuation(raw->substr(0, raw->find(';')));
    const std::string_view line = trimmed(plain);
    if (line.starts_with('[')) {
      split_words(line.substr(1, line.find(']') - 1), words);
      if (words.empty() || line.find(']') != line.size() - 1)
        complain(shown(line) + " is not a group's heading; write it as [ NAME ], on a line of its own");
      groups.emplace_back(words.empty() ? "" : words.front(), std::vector<std::int32_t>{});
      continue;
    }
    split_words(line, words);
    for (const std::string_view word : words) {
      const auto number = parse_integer(word);
      if (groups.empty()) {
        complain(shown(line) + " comes before any group; begin the group with a line [ NAME ]");
        break;
      }
      if (!number || *number < 1 || *number > std::numeric_limits<std::int32_t>::max()) {
        complain(shown(word) + " is not an atom's number; list whole numbers from 1, with spaces between them");
        break;
      }
      groups.back().second.push_back(static_cast<std::int32_t>(*number));
    }
  }
  problems.raise();
  return groups;
}

}  // namespace cetane
