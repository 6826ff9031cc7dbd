// What is wrong with a recipe, or idle in it, whatever its size turns out to be.
#pragma once

#include "molecules/building/blueprint.hpp"

namespace cetane::detail {

/// Throws an InputError that lists all that cannot be obeyed.
void check_recipe(const Recipe& recipe);

void note_what_has_no_effect(const Recipe& recipe, const std::vector<Blueprint>& blueprints,
                             std::vector<std::string>& notes);

/// A brush may stretch as far as it can, unless it lies in a layer of solvent whose thickness is given.
bool is_held_to_thickness(const Recipe& recipe);

}  // namespace cetane::detail
