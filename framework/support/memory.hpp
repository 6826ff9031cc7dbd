// What the machine's memory allows.
#pragma once

#include <string_view>

namespace cetane::detail {

/// The machine's, or less if a limit on this process or its container says so.
double usable_bytes();

/// Throws an InputError, before anything is allocated, if so many sites and bonded terms cannot be simulated here.
void require_room(double sites, double terms, std::string_view what);

/// Hands freed memory back to the system, so that the next large array does not add to the peak.
void return_free_memory();

}  // namespace cetane::detail
