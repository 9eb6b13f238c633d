#include "drivers/platform/process.hpp"
#include "src/platform/installation.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

// What each system's own files must do alike.
namespace twistbench::testing {

TEST_CASE("a shell pattern has stars, single letters and sets, in either case") {
  for (const char* pattern : {"Rigol*,DG[89]??*Pro,*", "*", "*pro*1", "[q-s]igol,*[!a-z]", "rigol,dg822\\ pro,1**"})
    CHECK(matches_pattern(pattern, "RIGOL,DG822 Pro,1"));
  for (const char* pattern : {"", "*DG[1-7]*", "*Pro", "?RIGOL*", "*[!0-9]", "\\*"})
    CHECK(!matches_pattern(pattern, "RIGOL,DG822 Pro,1"));
  const Lab lab;
  for (const char* name : {"a[1]/x/dark1.tif", "a[1]/y/dark2.tif", "a[1]/y/.dark3.tif", "a[1]/y/H.tif"})
    lab.write(name, "");
  CHECK(matching_files(lab / "a[1]", "*/*dark?.tif") == std::vector<std::string>{"x/dark1.tif", "y/dark2.tif"});
}

TEST_CASE("a child gets its arguments as they are") {
  for (const std::string word : {"two words", R"(a "quote\" and \\)", "λ=632 é 液晶", R"(C:\my lab\)"}) {
    Process child({twistbench_program().string(), word});
    CHECK(child.wait(Deadline(60)) == 2);
    CHECK(child.output() == "error: " + word + " is no command; see --help");
  }
}

TEST_CASE("the end of a talkative child's output is kept") {
  Process child({twistbench_program().string(), "solve", "--twist", "0,30,60,90", "--vrms", "2,3,4,5,6,7", "--profile",
                 "--layers", "2000"});
  CHECK(child.wait(Deadline(60)) == 0);
  // Nearly 3 MB, which are dropped but for their end.
  CHECK(eventually([&] { return child.output(1U << 30).size() < (1U << 20) + (1U << 14); }));
  CHECK_THAT(child.output(200), mentions("\n90,7,1,"));
}

TEST_CASE("a file's name may hold any letter") {
  const Lab lab;
  const std::string name = "é 液晶 𝜃.txt";
  lab.write(name, "kept");
  CHECK(text_of(lab / name) == "kept");
  CHECK(fs::directory_iterator(lab.path())->path().filename().u8string() == u8"é 液晶 𝜃.txt");
}

TEST_CASE("a folder is locked under any spelling, until its holder lets go") {
  const Lab lab;
  lab.write("液晶/file", "");
  auto holder = std::make_unique<FileHandle>(lab / "液晶", FileHandle::Mode::kRead);
  FileHandle other(lab / "液晶/../液晶", FileHandle::Mode::kRead);
  CHECK(holder->try_lock());
  CHECK(!other.try_lock());
  holder.reset();
  CHECK(other.try_lock());
  CHECK(other.is_still_at_its_path());
  fs::rename(lab / "液晶", lab / "moved");
  CHECK(!other.is_still_at_its_path());
}

}  // namespace twistbench::testing
