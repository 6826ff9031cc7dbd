#pragma once

#include <fmt/format.h>

#include "cetane/output_file.hpp"

namespace cetane::detail {

template <class... Arguments>
void print(OutputFile& file, fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  fmt::memory_buffer text;
  fmt::format_to(fmt::appender(text), format, std::forward<Arguments>(arguments)...);
  file.write({text.data(), text.size()});
}

}  // namespace cetane::detail
