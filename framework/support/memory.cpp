#include "framework/support/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "cetane/errors.hpp"
#include "cetane/system.hpp"

namespace cetane::detail {

double usable_bytes() {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  }
  if (double container = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> container) bytes = std::min(bytes, container);
  return bytes;
}

void require_room(double sites, double terms, std::string_view what) {
  constexpr double least_bytes_a_site = 140;
  if (sites > max_sites) {
    throw InputError(fmt::format("{} makes {:.4g} sites, past the limit of {}; ask for fewer", what, sites, max_sites));
  }
  const double needed = least_bytes_a_site * sites + sizeof(Angle) * terms;
  if (const double usable = usable_bytes(); needed > usable) {
    throw InputError(fmt::format("{} needs at least {:.1f} GB of memory, and there is {:.1f} GB; ask for fewer sites",
                                 what, needed / 1e9, usable / 1e9));
  }
}

void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace cetane::detail
