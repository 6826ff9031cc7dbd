// What a site's name says of it.
#pragma once

#include <optional>
#include <string_view>

namespace cetane::detail {

/// The element that a name begins with, as other programs want it: "C" for "CH2", "Au" for "Au-top", or else "X".
std::string_view element_of(std::string_view name);

/// Of an element's symbol, or of a united atom from CH to CH4.
std::optional<double> mass_of(std::string_view name);

}  // namespace cetane::detail
