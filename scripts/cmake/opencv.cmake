# Defines twistbench_opencv::<module> for each module named. Debian ships OpenCV's own CMake files only with all of
# its modules, which are hundreds of megabytes more.
function(twistbench_find_opencv)
  if(WIN32)
    find_package(OpenCV REQUIRED)
    foreach(module ${ARGN})
      add_library(twistbench_opencv::${module} ALIAS opencv_${module})
    endforeach()
    return()
  endif()
  find_path(TWISTBENCH_OPENCV_INCLUDE_DIR opencv2/core.hpp PATH_SUFFIXES opencv4 REQUIRED)
  foreach(module ${ARGN})
    if(NOT TARGET twistbench_opencv::${module})
      find_library(TWISTBENCH_OPENCV_${module} opencv_${module} REQUIRED)
      add_library(twistbench_opencv::${module} UNKNOWN IMPORTED GLOBAL)
      set_target_properties(twistbench_opencv::${module} PROPERTIES
                            IMPORTED_LOCATION ${TWISTBENCH_OPENCV_${module}}
                            INTERFACE_INCLUDE_DIRECTORIES ${TWISTBENCH_OPENCV_INCLUDE_DIR})
    endif()
  endforeach()
endfunction()
