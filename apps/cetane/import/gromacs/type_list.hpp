// Numbers the types of bonded terms as they are met.
#pragma once

#include <map>
#include <tuple>

#include "cetane/bonded.hpp"

namespace cetane::app::gromacs {

template <class Type>
class TypeList {
 public:
  explicit TypeList(std::vector<Type>& types) : types_(types) {}

  /// Terms of one form have two types, if some are rigid.
  std::int32_t of(const Form& form, bool is_rigid = false) {
    const auto [found, is_new] = numbers_.try_emplace({form.style, form.coefficients, is_rigid}, std::ssize(types_));
    if (is_new) types_.emplace_back(form);
    if (is_new && is_rigid) rigid.push_back(found->second);
    return found->second;
  }

  std::vector<int> rigid;

 private:
  std::vector<Type>& types_;
  std::map<std::tuple<std::string, std::vector<double>, bool>, std::int32_t> numbers_;
};

}  // namespace cetane::app::gromacs
