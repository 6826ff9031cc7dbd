// Says in few words which sites a group has.
#pragma once

#include "apps/cetane/import/toml_text.hpp"

namespace cetane::app {

inline constexpr const char* index_file_name = "groups.ndx";

struct DescribedGroups {
  TomlKeys keys;      ///< of [groups]; one names only those before it
  std::string index;  ///< the text of the index file, for groups that have no short description
};

/// The positions must be those that the run file's reader will see.
DescribedGroups describe_groups(const System& system, const KindNames& names);

}  // namespace cetane::app
