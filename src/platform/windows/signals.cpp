// Windows' ways of ending a program, as the signals that the rest of the program knows.
#include <atomic>
#include <csignal>
#include <cstdlib>
#include <future>
#include <mutex>
#include <thread>

#include "drivers/platform/windows/win32.hpp"
#include "drivers/stop.hpp"
#include "src/platform/console.hpp"

namespace twistbench {
namespace {

std::atomic<bool> stops_in_order = false;

void deliver(int signal) {
  if (!stops_in_order) ::TerminateProcess(::GetCurrentProcess(), 128 + signal);
  request_stop(signal);
}

// The voltage would stay on for as long as the computer sleeps. Windows waits about two seconds for this answer, and
// the main thread uses them to switch off. Once the output is off, sleep does no harm.
void stop_before_sleep() {
  constexpr DWORD kGraceMs = 2000;
  if (!stops_in_order) return;
  request_stop(SIGTERM, "the computer went to sleep");
  ::Sleep(kGraceMs);
}

// Windows ends the process as soon as such a notice is answered, so it never is. The main thread then has about five
// seconds to switch off, and its exit ends this wait.
void deliver_last_notice() {
  deliver(SIGTERM);
  ::Sleep(INFINITE);
}

BOOL WINAPI on_console_event(DWORD event) {
  if (event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT) {
    deliver(SIGINT);
  } else {
    deliver_last_notice();
  }
  return TRUE;
}

LRESULT CALLBACK on_window_message(HWND window, UINT message, WPARAM event, LPARAM detail) {
  if (message == WM_ENDSESSION && event != 0) deliver_last_notice();
  if (message == WM_POWERBROADCAST && event == PBT_APMSUSPEND) stop_before_sleep();
  // This hidden window stands for the whole program.
  if (message == WM_CLOSE) deliver_last_notice();
  return ::DefWindowProcW(window, message, event, detail);
}

// A program that uses user32.dll hears of logging off, shutting down and sleep only through a window.
void watch_session(std::promise<void> ready) {
  WNDCLASSW kind{};
  kind.lpfnWndProc = on_window_message;
  kind.lpszClassName = L"twistbench";
  ::RegisterClassW(&kind);
  HWND window =
      ::CreateWindowExW(0, kind.lpszClassName, L"twistbench", 0, 0, 0, 0, 0, nullptr, nullptr, nullptr, nullptr);
  // A laptop with Modern Standby tells only those that ask.
  ::RegisterSuspendResumeNotification(window, DEVICE_NOTIFY_WINDOW_HANDLE);
  ready.set_value();
  for (MSG message; ::GetMessageW(&message, nullptr, 0, 0) > 0;) ::DispatchMessageW(&message);
}

}  // namespace

void stop_on_signals() {
  stops_in_order = true;
  static std::once_flag once;
  std::call_once(once, [] {
    // Before the bridges, which it needs to switch off.
    constexpr DWORD kEarliest = 0x3FF;
    ::SetProcessShutdownParameters(kEarliest, 0);
    std::promise<void> ready;
    const std::future<void> window = ready.get_future();
    std::thread(watch_session, std::move(ready)).detach();
    window.wait();
  });
}

void exit_on_signals() {
  stops_in_order = false;
  // Only once: these calls wait for any handler that is running, and that of a last notice never returns.
  static std::once_flag once;
  std::call_once(once, [] {
    // A parent may have left Ctrl-C ignored.
    ::SetConsoleCtrlHandler(nullptr, FALSE);
    ::SetConsoleCtrlHandler(on_console_event, TRUE);
  });
}

}  // namespace twistbench
