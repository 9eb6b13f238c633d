#include "drivers/platform/process.hpp"

#include <fmt/core.h>

#include "drivers/platform/windows/win32.hpp"
// It needs windows.h first.
#include <tlhelp32.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <thread>
#include <utility>

#include "drivers/stop.hpp"

namespace twistbench {
namespace {

using win32::fresh_name;
using win32::handle;
using win32::number;
using win32::open_for_child;

constexpr DWORD kKilled = 128 + 9;

// Our end and the child's. Only a pipe with a name can be read with a deadline.
std::pair<HANDLE, HANDLE> open_pipe(bool to_child) {
  const std::wstring name = LR"(\\.\pipe\)" + fresh_name();
  const DWORD direction = to_child ? PIPE_ACCESS_OUTBOUND : PIPE_ACCESS_INBOUND | FILE_FLAG_OVERLAPPED;
  HANDLE ours = ::CreateNamedPipeW(name.c_str(), direction | FILE_FLAG_FIRST_PIPE_INSTANCE, PIPE_REJECT_REMOTE_CLIENTS,
                                   1, 1 << 16, 1 << 20, 0, nullptr);
  return {ours, open_for_child(name, to_child ? GENERIC_READ : GENERIC_WRITE | FILE_READ_ATTRIBUTES, OPEN_EXISTING)};
}

// It inherits these streams and nothing else. It gets a hidden console of its own, so that Ctrl-C and the closing of
// our window leave a bridge alive to switch the output off.
std::error_code start_suspended(const std::vector<std::string>& arguments, HANDLE input, HANDLE output, HANDLE errors,
                                PROCESS_INFORMATION& started) {
  std::array streams{input, errors, output};
  SIZE_T size = 0;
  ::InitializeProcThreadAttributeList(nullptr, 1, 0, &size);
  std::vector<char> storage(size);
  STARTUPINFOEXW startup{};
  startup.lpAttributeList = reinterpret_cast<LPPROC_THREAD_ATTRIBUTE_LIST>(storage.data());
  ::InitializeProcThreadAttributeList(startup.lpAttributeList, 1, 0, &size);
  ::UpdateProcThreadAttribute(startup.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST,
                              static_cast<void*>(streams.data()), (output == errors ? 2 : 3) * sizeof(HANDLE), nullptr,
                              nullptr);
  startup.StartupInfo.cb = sizeof startup;
  startup.StartupInfo.dwFlags = STARTF_USESTDHANDLES;
  startup.StartupInfo.hStdInput = input;
  startup.StartupInfo.hStdOutput = output;
  startup.StartupInfo.hStdError = errors;
  std::wstring line = win32::command_line(arguments);
  const bool has_started = ::CreateProcessW(nullptr, line.data(), nullptr, nullptr, TRUE,
                                            CREATE_NO_WINDOW | CREATE_SUSPENDED | EXTENDED_STARTUPINFO_PRESENT, nullptr,
                                            nullptr, &startup.StartupInfo, &started) != 0;
  const std::error_code error = has_started ? std::error_code() : win32::last_error();
  ::DeleteProcThreadAttributeList(startup.lpAttributeList);
  return error;
}

DWORD next_wait_ms(const Deadline& deadline) {
  return 1 + static_cast<DWORD>(1000 * std::clamp(deadline.remaining(), 0.0, kStopLatencyS));
}

DWORD parent_id() {
  HANDLE all = ::CreateToolhelp32Snapshot(TH32CS_SNAPPROCESS, 0);
  PROCESSENTRY32W entry{};
  entry.dwSize = sizeof entry;
  bool is_listed = ::Process32FirstW(all, &entry) != 0;
  while (is_listed && entry.th32ProcessID != ::GetCurrentProcessId()) is_listed = ::Process32NextW(all, &entry) != 0;
  ::CloseHandle(all);
  return is_listed ? entry.th32ParentProcessID : 0;
}

void after_end_of(DWORD process, void (*action)()) {
  std::thread([action, watched = ::OpenProcess(SYNCHRONIZE, FALSE, process)] {
    ::WaitForSingleObject(watched, INFINITE);
    action();
  }).detach();
}

}  // namespace

Process::Process(const std::vector<std::string>& arguments, Pipes pipes) {
  const bool has_pipes = pipes == Pipes::kInputAndOutput;
  const auto [to_child, input] =
      has_pipes ? open_pipe(true) : std::pair(HANDLE{}, open_for_child(L"NUL", GENERIC_READ, OPEN_EXISTING));
  const auto [from_child, output] = has_pipes ? open_pipe(false) : std::pair(HANDLE{}, handle(output_.handle()));
  to_child_ = number(to_child);
  from_child_ = number(from_child);
  PROCESS_INFORMATION started{};
  const std::error_code error = start_suspended(arguments, input, output, handle(output_.handle()), started);
  ::CloseHandle(input);
  if (has_pipes) ::CloseHandle(output);
  if (error) {
    for (const NativeHandle own : {to_child_, from_child_}) win32::close(own);
    throw SetupError(fmt::format("cannot start {}: {}", arguments.at(0), error.message()));
  }
  id_ = number(started.hProcess);
  job_ = number(::CreateJobObjectW(nullptr, nullptr));
  ::AssignProcessToJobObject(handle(job_), started.hProcess);
  ::ResumeThread(started.hThread);
  ::CloseHandle(started.hThread);
}

Process::~Process() {
  constexpr DWORD kLongestEndMs = 5000;
  if (!status_) {
    ::TerminateJobObject(handle(job_), kKilled);
    ::TerminateProcess(handle(id_), kKilled);
    ::WaitForSingleObject(handle(id_), kLongestEndMs);
  }
  for (const NativeHandle own : {id_, job_, to_child_, from_child_}) win32::close(own);
}

bool Process::write(std::string_view bytes) const {
  DWORD count = 0;
  return ::WriteFile(handle(to_child_), bytes.data(), bytes.size(), &count, nullptr) != 0 && count == bytes.size();
}

void Process::close_input() { win32::close(std::exchange(to_child_, -1)); }

std::optional<std::size_t> Process::read(std::span<char> bytes, const Deadline& deadline) const {
  HANDLE pipe = handle(from_child_);
  for (; !deadline.passed(); throw_if_stop_requested()) {
    OVERLAPPED request{};
    if (::ReadFile(pipe, bytes.data(), bytes.size(), nullptr, &request) == 0) {
      if (::GetLastError() != ERROR_IO_PENDING) return std::nullopt;
      if (::WaitForSingleObject(pipe, next_wait_ms(deadline)) != WAIT_OBJECT_0) ::CancelIo(pipe);
    }
    DWORD count = 0;
    if (::GetOverlappedResult(pipe, &request, &count, TRUE) == 0 && ::GetLastError() != ERROR_OPERATION_ABORTED)
      return std::nullopt;
    if (count > 0) return count;
  }
  return 0;
}

std::optional<int> Process::wait(const Deadline& deadline) {
  while (!status_) {
    if (DWORD code = 0;
        ::WaitForSingleObject(handle(id_), deadline.passed() ? 0 : next_wait_ms(deadline)) == WAIT_OBJECT_0) {
      ::GetExitCodeProcess(handle(id_), &code);
      status_ = static_cast<int>(code);
    } else if (deadline.passed()) {
      break;
    } else {
      throw_if_stop_requested();
    }
  }
  return status_;
}

void stop_with_parent(int parent) {
  after_end_of(parent, [] { request_stop(SIGTERM); });
}

void become_background_helper() {
  ::SetPriorityClass(::GetCurrentProcess(), IDLE_PRIORITY_CLASS);
  after_end_of(parent_id(), [] { ::TerminateProcess(::GetCurrentProcess(), kKilled); });
}

}  // namespace twistbench
