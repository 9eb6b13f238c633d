#pragma once

#include <windows.h>

#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "drivers/platform/system.hpp"

// What the files for Windows share. Text is UTF-8 everywhere else.
namespace twistbench::win32 {

std::wstring wide(std::string_view text);
std::string narrow(std::wstring_view text);

// One line that a program's start-up code splits into these arguments again.
std::wstring command_line(const std::vector<std::string>& arguments);

inline std::error_code last_error() { return {static_cast<int>(::GetLastError()), std::system_category()}; }

inline HANDLE handle(NativeHandle number) {
  return reinterpret_cast<HANDLE>(number);  // NOLINT(performance-no-int-to-ptr)
}
inline NativeHandle number(HANDLE handle) { return reinterpret_cast<NativeHandle>(handle); }
inline bool is_valid(HANDLE handle) { return number(handle) > 0; }

inline void close(NativeHandle number) {
  if (number > 0) ::CloseHandle(handle(number));
}

inline constexpr DWORD kShareAll = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;

// For a file or a pipe that no other program has.
std::wstring fresh_name();
HANDLE open_for_child(const std::wstring& name, DWORD access, DWORD creation, DWORD flags = 0);

}  // namespace twistbench::win32
