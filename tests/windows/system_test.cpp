#include "drivers/platform/windows/win32.hpp"
#include "src/platform/installation.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {

TEST_CASE("a library is found through PATH, and never in the working folder") {
  const Lab lab;
  const fs::path stand_in = program_path().parent_path() / "visa_stand_in.dll";
  fs::create_directory(lab / "makers");
  fs::copy(stand_in, lab / "makers/on_path.dll");
  fs::copy(stand_in, lab / "in_working_folder.dll");
  const fs::path before = fs::current_path();
  fs::current_path(lab.path());
  const std::wstring path = (lab / "makers").make_preferred().wstring() + L";" + ::_wgetenv(L"PATH");
  ::SetEnvironmentVariableW(L"PATH", path.c_str());
  CHECK(library_function("in_working_folder.dll", "viOpen") == nullptr);
  CHECK(library_function("on_path.dll", "viOpen") != nullptr);
  fs::current_path(before);
}

}  // namespace twistbench::testing
