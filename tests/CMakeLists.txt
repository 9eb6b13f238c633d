find_package(Catch2 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_package(TIFF REQUIRED)
include(Catch)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp support/*.cpp linux/*.cpp windows/*.cpp)
list(REMOVE_DUPLICATES test_sources)
list(FILTER test_sources EXCLUDE REGEX ${TWISTBENCH_OTHER_SYSTEM})
add_executable(twistbench_tests ${test_sources} ${windows_manifest})
list(REMOVE_ITEM test_sources support/main.cpp)
twistbench_group_by_folder(twistbench_tests ${test_sources})
twistbench_configure(twistbench_tests)
target_include_directories(twistbench_tests PRIVATE .)
# The tests' own code is not where their time goes, and compiles three times faster unoptimised.
target_compile_options(twistbench_tests PRIVATE -O0)
target_compile_definitions(twistbench_tests PRIVATE TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data" CATCH_MAJOR=${Catch2_VERSION_MAJOR})
target_link_libraries(twistbench_tests PRIVATE twistbench::application Catch2::Catch2 nlohmann_json::nlohmann_json TIFF::TIFF)
add_dependencies(twistbench_tests twistbench)
catch_discover_tests(twistbench_tests PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED:" TIMEOUT 1200)

add_library(twistbench_visa_stand_in MODULE stand_ins/visa.cpp)
twistbench_configure(twistbench_visa_stand_in)
target_link_libraries(twistbench_visa_stand_in PRIVATE twistbench::simulators)
set_target_properties(twistbench_visa_stand_in PROPERTIES PREFIX "" OUTPUT_NAME visa_stand_in
                                                          LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(twistbench_tests twistbench_visa_stand_in)

# The rest need Linux. scripts/windows runs windows/zip_test.py in their place.
if(WIN32)
  return()
endif()

# Debian's Python modules belong to its own interpreter, whatever comes first on PATH.
find_program(TWISTBENCH_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB python_tests CONFIGURE_DEPENDS end_to_end/*_test.py)
foreach(script ${python_tests})
  cmake_path(GET script STEM name)
  add_test(NAME ${name} COMMAND ${TWISTBENCH_PYTHON} -B ${script} $<TARGET_FILE:twistbench>)
  set_tests_properties(${name} PROPERTIES TIMEOUT 600)
endforeach()

if(TARGET twistbench_python)
  file(GLOB package_tests CONFIGURE_DEPENDS python/*_test.py)
  foreach(script ${package_tests})
    cmake_path(GET script STEM name)
    add_test(NAME ${name} COMMAND ${Python_EXECUTABLE} -B -m pytest -q ${script})
    set_tests_properties(${name} PROPERTIES TIMEOUT 1800 ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
  endforeach()
  add_test(NAME calls_test_numpy_2 COMMAND ${PROJECT_SOURCE_DIR}/scripts/with-numpy-2 ${PROJECT_BINARY_DIR}/numpy-2
           ${Python_EXECUTABLE} -B -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}/python/calls_test.py)
  set_tests_properties(calls_test_numpy_2 PROPERTIES TIMEOUT 1200 SKIP_RETURN_CODE 77
                       ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;NUMPY_MAJOR=2")
endif()
