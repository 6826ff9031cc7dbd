#pragma once

#include <filesystem>

namespace cetane::detail {

/// Throws the OutputError for a value of `errno`.
[[noreturn]] void fail_to_write(const std::filesystem::path& path, int error);

}  // namespace cetane::detail
