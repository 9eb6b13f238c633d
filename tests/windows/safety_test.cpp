#include "drivers/platform/windows/win32.hpp"
#include "support/catch.hpp"
#include "support/outside_bench.hpp"

namespace twistbench::testing {
namespace {

// Other tests' programs have a window of the same kind.
HWND window_of(const RunningProgram& program) {
  const DWORD wanted = ::GetProcessId(win32::handle(program.id()));
  HWND window = nullptr;
  for (DWORD owner = 0; owner != wanted; ::GetWindowThreadProcessId(window, &owner)) {
    window = ::FindWindowExW(nullptr, window, L"twistbench", nullptr);
    REQUIRE(window != nullptr);
  }
  return window;
}

}  // namespace

TEST_CASE("Ctrl-C, Ctrl-Break, closing the console and logging off each switch the output off") {
  for (const int event : {CTRL_C_EVENT, CTRL_BREAK_EVENT, CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT}) {
    CAPTURE(event);
    const Lab lab;
    OutsideBench outside;
    lab.write("e.yaml", outside.sweep_file("vpp: [6], settle_s: 600"));
    RunningProgram sweep(lab.path(), {"sweep", "e.yaml", "--out", "run"});
    REQUIRE(eventually([&] { return outside.vpp() == 6; }));
    CHECK_THAT(lab.run({"sweep", "e.yaml", "--out", "run", "--resume"}).err, mentions("another twistbench"));
    if (event == CTRL_LOGOFF_EVENT) {
      REQUIRE(::SendNotifyMessageW(window_of(sweep), WM_ENDSESSION, TRUE, ENDSESSION_LOGOFF) != 0);
    } else {
      sweep.signal(event);
    }
    const Outcome outcome = sweep.wait();
    CHECK(outcome.status == (event <= CTRL_BREAK_EVENT ? 130 : 143));
    CHECK_THAT(outcome.err, mentions("output was read back as off"));
    CHECK(outside.vpp() == 0);
  }
}

TEST_CASE("a computer that goes to sleep switches the output off first") {
  const Lab lab;
  OutsideBench outside;
  lab.write("e.yaml", outside.sweep_file("vpp: [6], settle_s: 600"));
  RunningProgram sweep(lab.path(), {"sweep", "e.yaml", "--out", "run"});
  REQUIRE(eventually([&] { return outside.vpp() == 6; }));
  REQUIRE(::SendNotifyMessageW(window_of(sweep), WM_POWERBROADCAST, PBT_APMSUSPEND, 0) != 0);
  const Outcome outcome = sweep.wait();
  CHECK(outcome.status == 143);
  CHECK_THAT(outcome.err, mentions("output was read back as off") && mentions("went to sleep"));
  CHECK(outside.vpp() == 0);
}

TEST_CASE("a file that another program holds open is kept, and the message names it") {
  const Lab lab;
  lab.write("table.csv", "old");
  HANDLE spreadsheet =
      ::CreateFileW((lab / "table.csv").c_str(), GENERIC_READ, FILE_SHARE_READ, nullptr, OPEN_EXISTING, 0, nullptr);
  CHECK_THROWS_WITH(write_file(lab / "table.csv", "new"), mentions("table.csv, which another program may have open"));
  CHECK(text_of(lab / "table.csv") == "old");
  ::CloseHandle(spreadsheet);
  write_file(lab / "table.csv", "new");
  CHECK(text_of(lab / "table.csv") == "new");
}

}  // namespace twistbench::testing
