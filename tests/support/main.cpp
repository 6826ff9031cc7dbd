#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <cstdlib>

int main(int count, char** words) {
  // Properties are seeded. RC_PARAMS="seed=N max_success=M" draws other cases.
  setenv("RC_PARAMS", "seed=1996 max_success=60 noshrink=1", 0);
  return doctest::Context(count, words).run();
}
