#include "src/platform/console.hpp"

#include "drivers/platform/windows/win32.hpp"
// It needs windows.h first.
#include <shellapi.h>

#include <cerrno>
#include <future>
#include <thread>

#include "analysis/errors.hpp"
#include "drivers/stop.hpp"
#include "src/platform/streams.hpp"

namespace twistbench {
namespace {

// A console takes Unicode. A file or a pipe gets the same bytes as on Linux.
bool write_to(DWORD stream, std::string_view text) {
  HANDLE target = ::GetStdHandle(stream);
  DWORD count = 0;
  if (DWORD mode = 0; ::GetConsoleMode(target, &mode) != 0) {
    const std::wstring letters = win32::wide(text);
    return ::WriteConsoleW(target, letters.data(), letters.size(), &count, nullptr) != 0;
  }
  return ::WriteFile(target, text.data(), text.size(), &count, nullptr) != 0 && count == text.size();
}

std::optional<std::string> wait_for_line() {
  std::string line;
  char byte = 0;
  for (DWORD count = 0; ::ReadFile(::GetStdHandle(STD_INPUT_HANDLE), &byte, 1, &count, nullptr) != 0 && count == 1;) {
    if (byte == '\n') return line;
    if (byte != '\r') line += byte;
  }
  // Ctrl-C ends a read just before its handler runs.
  ::Sleep(200);
  return std::nullopt;
}

}  // namespace

bool write_data(std::string_view text) {
  if (write_to(STD_OUTPUT_HANDLE, text)) return true;
  errno = ::GetLastError() == ERROR_DISK_FULL ? ENOSPC : EPIPE;
  return false;
}

void write_message(std::string_view text) { write_to(STD_ERROR_HANDLE, text); }

int terminal_columns() {
  CONSOLE_SCREEN_BUFFER_INFO screen{};
  return ::GetConsoleScreenBufferInfo(::GetStdHandle(STD_ERROR_HANDLE), &screen) != 0
             ? screen.srWindow.Right - screen.srWindow.Left + 1
             : 0;
}

// Those of `main` have lost whatever the system's code page lacks.
std::vector<std::string> program_arguments(int count, char** /*arguments*/) {
  wchar_t** given = ::CommandLineToArgvW(::GetCommandLineW(), &count);
  std::vector<std::string> arguments;
  for (int i = 1; i < count; ++i) arguments.push_back(win32::narrow(given[i]));
  ::LocalFree(static_cast<void*>(given));
  for (const std::string& argument : arguments) {
    // MinGW's std::filesystem would take it for a folder of the current drive.
    if (argument.starts_with(R"(\\)"))
      throw InputError(argument + ": give the network folder a drive letter, and use that");
  }
  return arguments;
}

// One that is too old for escape sequences is treated as a file.
bool console_is_terminal() {
  HANDLE errors = ::GetStdHandle(STD_ERROR_HANDLE);
  DWORD mode = 0;
  return ::GetConsoleMode(errors, &mode) != 0 &&
         ::SetConsoleMode(errors, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING) != 0;
}

// Nothing waits for a console, a pipe and a file alike, so a thread reads, and after a stop it is left behind.
std::optional<std::string> read_line() {
  std::packaged_task reading(wait_for_line);
  auto line = reading.get_future();
  std::thread(std::move(reading)).detach();
  while (line.wait_for(std::chrono::duration<double>(kStopLatencyS)) != std::future_status::ready)
    throw_if_stop_requested();
  throw_if_stop_requested();
  return line.get();
}

void keep_awake(bool is_needed) {
  ::SetThreadExecutionState(is_needed ? ES_CONTINUOUS | ES_SYSTEM_REQUIRED : ES_CONTINUOUS);
  // While text is selected, a write to the console waits, and the voltage would stay on.
  HANDLE input = ::GetStdHandle(STD_INPUT_HANDLE);
  static DWORD usual_mode = 0;
  if (is_needed && ::GetConsoleMode(input, &usual_mode) == 0) usual_mode = 0;
  if (usual_mode != 0)
    ::SetConsoleMode(input, (is_needed ? usual_mode & ~ENABLE_QUICK_EDIT_MODE : usual_mode) | ENABLE_EXTENDED_FLAGS);
}

}  // namespace twistbench
