# The Python package, in python/ of the build folder. With TWISTBENCH_PYTHON_PACKAGE=AUTO, only if its needs are met.
set(TWISTBENCH_PYTHON_PACKAGE AUTO CACHE STRING "Build the Python package: ON, OFF or AUTO")
set(TWISTBENCH_PYTHON_FOLDER lib/python3/dist-packages/twistbench CACHE STRING "Where it is installed, under the prefix")
if(NOT TWISTBENCH_PYTHON_PACKAGE)
  return()
endif()

# Debian's numpy belongs to its own interpreter, whatever comes first on PATH.
find_program(Python_EXECUTABLE python3 HINTS /usr/bin)
set(need REQUIRED)
if(TWISTBENCH_PYTHON_PACKAGE STREQUAL AUTO)
  set(need QUIET)
endif()
find_package(Python 3.10 ${need} COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  find_package(pybind11 2.10 ${need} CONFIG)
endif()
if(NOT pybind11_FOUND)
  message(STATUS "Building without the Python package, for want of Python's headers or pybind11")
  return()
endif()

set(package ${PROJECT_BINARY_DIR}/python/twistbench)
Python_add_library(twistbench_python MODULE WITH_SOABI python/module.cpp)
twistbench_configure(twistbench_python)
set_target_properties(twistbench_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package}
                                                   CXX_VISIBILITY_PRESET hidden)
target_link_libraries(twistbench_python PRIVATE twistbench::application pybind11::headers)
add_dependencies(twistbench_python twistbench)

file(GLOB python_files CONFIGURE_DEPENDS python/twistbench/*.py*)
list(APPEND python_files ${CMAKE_CURRENT_SOURCE_DIR}/python/twistbench/py.typed)
file(MAKE_DIRECTORY ${package})
foreach(source ${python_files})
  configure_file(${source} ${package}/ COPYONLY)
endforeach()
# Optional, so that the program can be installed after building it alone.
install(TARGETS twistbench_python LIBRARY DESTINATION ${TWISTBENCH_PYTHON_FOLDER} OPTIONAL)
install(FILES ${python_files} DESTINATION ${TWISTBENCH_PYTHON_FOLDER})
