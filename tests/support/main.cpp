#define CATCH_CONFIG_RUNNER
#include "analysis/parallel.hpp"
#include "support/catch.hpp"

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  twistbench::set_thread_count(0);
  return Catch::Session().run(argc, argv);
}
