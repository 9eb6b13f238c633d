# What only the build for Windows needs. See scripts/windows.
enable_language(RC)
add_compile_definitions(_WIN32_WINNT=0x0A00 NOMINMAX WIN32_LEAN_AND_MEAN)
add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-Wa,-mbig-obj>)
# As much stack as Linux gives.
add_link_options(LINKER:--stack,8388608)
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
