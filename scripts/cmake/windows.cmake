# What only the build for Windows needs. See scripts/windows.
enable_language(RC)
add_compile_definitions(_WIN32_WINNT=0x0A00 NOMINMAX WIN32_LEAN_AND_MEAN)
add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-Wa,-mbig-obj>)
# As much stack as Linux gives.
add_link_options(LINKER:--stack,8388608)
# GCC 12.2's std::filesystem gives strings as UTF-8 but takes them as Latin-1 (bug 95048), so a mended header goes first.
find_file(TWISTBENCH_PATH_HEADER bits/fs_path.h PATHS ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES} NO_CMAKE_FIND_ROOT_PATH
          NO_DEFAULT_PATH REQUIRED)
file(READ ${TWISTBENCH_PATH_HEADER} path_header)
string(REPLACE "_UCvt : std::codecvt<wchar_t, char, std::mbstate_t>" "_UCvt : std::codecvt_utf8_utf16<wchar_t>"
       path_header "${path_header}")
file(WRITE ${PROJECT_BINARY_DIR}/fs_path.h "${path_header}")
configure_file(${PROJECT_BINARY_DIR}/fs_path.h mended/bits/fs_path.h COPYONLY)
include_directories(BEFORE SYSTEM ${PROJECT_BINARY_DIR}/mended)

# Never a DLL's import library: Wine brings a zlib1.dll, but Windows does not.
set(CMAKE_FIND_LIBRARY_SUFFIXES .a)
find_package(ZLIB REQUIRED)
set(windows_manifest ${PROJECT_SOURCE_DIR}/src/platform/windows/manifest.rc)

# The zip is laid out like a build folder, with what a user opens at its top.
function(twistbench_install_zip)
  install(TARGETS twistbench RUNTIME DESTINATION .)
  install(TARGETS twistbench_codecs LIBRARY DESTINATION modules)
  install(DIRECTORY config/materials config/dialects DESTINATION data)
  file(GLOB examples config/*.yaml)
  list(FILTER examples EXCLUDE REGEX "\\.calibration\\.")
  install(FILES ${examples} DESTINATION data)
  install(FILES config/demo.yaml README.md DESTINATION .)
  install(DIRECTORY config/bridges docs $ENV{TWISTBENCH_WINDOWS_ROOT}/licences DESTINATION . PATTERN __pycache__ EXCLUDE)
  # There the examples beside it can import it.
  install(FILES src/python/twistbench/bridge.py DESTINATION bridges/twistbench)

  set(CPACK_GENERATOR ZIP)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_INCLUDE_TOPLEVEL_DIRECTORY OFF)
  set(CPACK_PACKAGE_FILE_NAME twistbench-${PROJECT_VERSION}-windows-x64)
  include(CPack)
endfunction()
