pkg_check_modules(SerialPort REQUIRED IMPORTED_TARGET libserialport)
if(TWISTBENCH_ARAVIS)
  pkg_check_modules(Aravis IMPORTED_TARGET aravis-0.8)
endif()

twistbench_layer(drivers EXCLUDE platform/video_module.cpp camera/genicam.cpp camera/genicam_fake.cpp camera/genicam_absent.cpp)
target_link_libraries(twistbench_drivers PRIVATE fmt::fmt Boost::headers Threads::Threads PkgConfig::SerialPort
                                                 ${CMAKE_DL_LIBS})
if(TWISTBENCH_ARAVIS AND Aravis_FOUND)
  target_sources(twistbench_drivers PRIVATE camera/genicam.cpp camera/genicam_fake.cpp)
  target_link_libraries(twistbench_drivers PRIVATE PkgConfig::Aravis)
else()
  message(STATUS "Building without Aravis: GenICam cameras can only be simulated")
  target_sources(twistbench_drivers PRIVATE camera/genicam_absent.cpp)
endif()

twistbench_find_opencv(core videoio)
twistbench_module(video platform/video_module.cpp drivers)
target_link_libraries(twistbench_video PRIVATE twistbench_opencv::core twistbench_opencv::videoio)
