#include "drivers/transport/serial_ports.hpp"

#include "drivers/platform/windows/win32.hpp"
// It needs windows.h first.
#include <setupapi.h>

#include <array>

namespace twistbench {
namespace {

// From USB\VID_1A86&PID_7523\NUMBER, or FTDIBUS\VID_0403+PID_FAF0+NUMBERA\0000, where A is the chip's first port. For a
// device without a number, Windows makes one up that holds a &.
std::string serial_number_in(const std::string& id) {
  const std::size_t last_part = id.rfind('\\');
  std::string number;
  if (id.starts_with("USB\\")) number = id.substr(last_part + 1);
  if (const std::size_t start = id.rfind('+') + 1; id.starts_with("FTDIBUS\\") && start > 0 && start < last_part)
    number = id.substr(start, last_part - 1 - start);
  return number.find('&') == std::string::npos ? number : "";
}

}  // namespace

std::vector<SerialPortInfo> list_serial_ports() {
  std::vector<SerialPortInfo> found;
  GUID ports{};
  DWORD classes = 0;
  if (::SetupDiClassGuidsFromNameW(L"Ports", &ports, 1, &classes) == 0 || classes == 0) return found;
  HDEVINFO devices = ::SetupDiGetClassDevsW(&ports, nullptr, nullptr, DIGCF_PRESENT);
  SP_DEVINFO_DATA device{sizeof device, {}, 0, 0};
  for (DWORD i = 0; ::SetupDiEnumDeviceInfo(devices, i, &device) != 0; ++i) {
    constexpr DWORD kLetters = 255;
    std::array<wchar_t, kLetters + 1> name{};
    std::array<wchar_t, kLetters + 1> description{};
    std::array<wchar_t, kLetters + 1> id{};
    DWORD bytes = kLetters * sizeof(wchar_t);
    ::SetupDiGetDeviceRegistryPropertyW(devices, &device, SPDRP_DEVICEDESC, nullptr,
                                        reinterpret_cast<BYTE*>(description.data()), bytes, nullptr);
    ::SetupDiGetDeviceInstanceIdW(devices, &device, id.data(), kLetters, nullptr);
    HKEY key = ::SetupDiOpenDevRegKey(devices, &device, DICS_FLAG_GLOBAL, 0, DIREG_DEV, KEY_READ);
    ::RegGetValueW(key, nullptr, L"PortName", RRF_RT_REG_SZ, nullptr, name.data(), &bytes);
    ::RegCloseKey(key);
    // Printer ports are of the same class.
    if (std::wstring_view(name.data()).starts_with(L"COM"))
      found.push_back(
          {win32::narrow(name.data()), win32::narrow(description.data()), serial_number_in(win32::narrow(id.data()))});
  }
  ::SetupDiDestroyDeviceInfoList(devices);
  return found;
}

}  // namespace twistbench
