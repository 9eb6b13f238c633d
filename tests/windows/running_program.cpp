#include <array>
#include <utility>

#include "drivers/platform/windows/win32.hpp"
#include "src/platform/installation.hpp"
#include "support/program.hpp"

namespace twistbench::testing {

RunningProgram::RunningProgram(const fs::path& folder, const Arguments& arguments, const std::string& input,
                               const std::function<void()>& /*before_start*/) {
  STARTUPINFOW startup{};
  startup.cb = sizeof startup;
  startup.dwFlags = STARTF_USESTDHANDLES;
  const auto stream = [&](const char* name, const std::string& content) {
    write_file(streams_.path() / name, content);
    SECURITY_ATTRIBUTES inherited{sizeof inherited, nullptr, TRUE};
    return ::CreateFileW((streams_.path() / name).c_str(), GENERIC_READ | GENERIC_WRITE, win32::kShareAll, &inherited,
                         OPEN_EXISTING, 0, nullptr);
  };
  startup.hStdInput = stream("in", input);
  startup.hStdOutput = stream("out", "");
  startup.hStdError = stream("err", "");
  std::wstring line = win32::command_line({twistbench_program().string()}) + L" " + win32::command_line(arguments);
  PROCESS_INFORMATION started{};
  ::CreateProcessW(nullptr, line.data(), nullptr, nullptr, TRUE, DETACHED_PROCESS, nullptr, folder.c_str(), &startup,
                   &started);
  const std::error_code error = win32::last_error();
  for (HANDLE own : {startup.hStdInput, startup.hStdOutput, startup.hStdError, started.hThread}) ::CloseHandle(own);
  if (started.hProcess == nullptr) throw std::system_error(error, "cannot start the program");
  id_ = static_cast<int>(win32::number(started.hProcess));
}

RunningProgram::~RunningProgram() {
  if (id_ <= 0) return;
  ::TerminateProcess(win32::handle(id_), 1);
  ::WaitForSingleObject(win32::handle(id_), 1000 * kLongestRunS);
  win32::close(id_);
}

// One of the console's events, delivered as a console does it: by a new thread in the program.
void RunningProgram::signal(int number) const {
  const auto routine = reinterpret_cast<LPTHREAD_START_ROUTINE>(library_function("kernelbase.dll", "CtrlRoutine"));
  ::CloseHandle(::CreateRemoteThread(win32::handle(id_), nullptr, 0, routine, win32::handle(number), 0, nullptr));
}

Outcome RunningProgram::wait() {
  DWORD status = 0;
  if (::WaitForSingleObject(win32::handle(id_), 1000 * kLongestRunS) != WAIT_OBJECT_0)
    throw std::runtime_error("the program has not ended:\n" + text_of(streams_.path() / "err"));
  ::GetExitCodeProcess(win32::handle(id_), &status);
  win32::close(std::exchange(id_, -1));
  return {static_cast<int>(status), text_of(streams_.path() / "out"), text_of(streams_.path() / "err")};
}

}  // namespace twistbench::testing
