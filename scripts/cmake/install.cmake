include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/twistbench)
set_target_properties(twistbench_analysis PROPERTIES EXPORT_NAME analysis)
install(TARGETS twistbench_analysis EXPORT twistbench INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/twistbench)
# A header that is installed is released, and stays for good.
file(STRINGS scripts/cmake/installed-headers.txt installed_headers)
foreach(header ${installed_headers})
  cmake_path(GET header PARENT_PATH header_folder)
  install(FILES ${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/twistbench/${header_folder})
endforeach()
install(EXPORT twistbench NAMESPACE twistbench:: FILE twistbench-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(twistbench-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES scripts/cmake/twistbench-config.cmake scripts/cmake/opencv.cmake
              ${PROJECT_BINARY_DIR}/twistbench-config-version.cmake DESTINATION ${package_folder})

if(TWISTBENCH_PROGRAM)
  install(TARGETS twistbench)
  install(TARGETS twistbench_codecs twistbench_video LIBRARY DESTINATION lib/twistbench)
  install(DIRECTORY config/ DESTINATION ${CMAKE_INSTALL_DATADIR}/twistbench PATTERN *.calibration.* EXCLUDE)
  install(FILES config/60-twistbench.rules DESTINATION lib/udev/rules.d)
  install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR})

  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT "twistbench maintainers")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-numpy)
  # Only a project that links the analysis library needs these.
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libceres-dev, libfmt-dev, libopencv-imgproc-dev")
  include(CPack)
endif()
