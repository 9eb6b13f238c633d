#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {

TEST_CASE("a huge profile is streamed, and a huge genetic search is refused at once") {
  const Lab lab;
  const auto with_little_memory = [] {
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
    const rlimit limit{300U << 20, 300U << 20};
    ::setrlimit(RLIMIT_DATA, &limit);
#endif
    if (const int nowhere = ::open("/dev/null", O_WRONLY); nowhere >= 0) ::dup2(nowhere, STDOUT_FILENO);
  };
  CHECK(RunningProgram(
            lab.path(),
            {"solve", "--twist", "45,90", "--vrms", "2,3", "--profile", "--layers", "1000000", "--threads", "2"}, "",
            with_little_memory)
            .wait()
            .status == 0);
  const Table table =
      parse_csv(lab.succeed({"solve", "--twist", "90", "--vrms", "2,3", "--profile", "--layers", "60000"}).out);
  REQUIRE(table.size() == 120002);
  CHECK((table[60000]["z"] == 1 && table[60001]["z"] == 0 && table.back()["vrms"] == 3));
  const Outcome outcome = lab.run(
      {"solve", "--twist", "90", "--vrms", "2", "--method", "ga", "--ga", "population=100000,generations=100000"});
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, mentions("over the limit of 5 min"));
}

}  // namespace twistbench::testing
