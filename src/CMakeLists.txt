find_package(CLI11 2 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_package(TIFF 4.5 REQUIRED)
pkg_check_modules(Yaml REQUIRED IMPORTED_TARGET yaml-cpp)
find_path(TWISTBENCH_XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

file(GLOB module_sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} images/modules/*.cpp)
twistbench_layer(application EXCLUDE cli/main.cpp python/module.cpp ${module_sources})
target_link_libraries(twistbench_application
                      PUBLIC twistbench::analysis twistbench::drivers twistbench::simulators fmt::fmt
                      PRIVATE nlohmann_json::nlohmann_json TIFF::TIFF PkgConfig::Yaml $<TARGET_NAME_IF_EXISTS:ZLIB::ZLIB>)

# It is slow enough to compile by itself.
set_source_files_properties(live/http_server.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(twistbench_application SYSTEM PRIVATE ${TWISTBENCH_XXHASH_INCLUDE_DIR})

# The report's style and scripts are compiled in.
function(embed_page_files variable)
  set(joined "")
  foreach(name ${ARGN})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/page/${name})
    file(READ report/page/${name} content)
    string(APPEND joined "${content}")
  endforeach()
  set(${variable} "${joined}" PARENT_SCOPE)
endfunction()
embed_page_files(page_style style.css)
embed_page_files(page_explorer explorer.html)
embed_page_files(page_saving saving.js)
embed_page_files(page_overdue overdue.js)
embed_page_files(page_scripts data.js drawing.js maps.js sphere.js charts.js main.js)
embed_page_files(live_scripts data.js drawing.js maps.js charts.js ../../live/page/boxes.js ../../live/page/clicks.js
                 ../../live/page/live.js)
embed_page_files(live_page ../../live/page/live.html)
string(CONFIGURE "${live_page}" live_page @ONLY)
configure_file(report/page_assets.cpp.in page_assets.cpp @ONLY)
target_sources(twistbench_application PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/page_assets.cpp)

# The program finds its data and modules relative to itself: beside it in the build folder, and thus when installed.
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/config ${PROJECT_BINARY_DIR}/data SYMBOLIC)
file(RELATIVE_PATH data_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/twistbench)
file(RELATIVE_PATH modules_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_PREFIX}/lib/twistbench)
set_source_files_properties(platform/installation.cpp PROPERTIES COMPILE_DEFINITIONS
  "TWISTBENCH_VERSION=\"${PROJECT_VERSION}\";TWISTBENCH_DATA_FROM_PROGRAM=\"${data_from_program}\";TWISTBENCH_MODULES_FROM_PROGRAM=\"${modules_from_program}\"")

twistbench_find_opencv(core imgcodecs)
twistbench_module(codecs images/modules/codecs.cpp application)
target_link_libraries(twistbench_codecs PRIVATE twistbench_opencv::core twistbench_opencv::imgcodecs)

if(WIN32)
  # See platform/windows/sines.cpp.
  target_link_options(twistbench_application INTERFACE LINKER:--wrap=sin,--wrap=cos,--wrap=sincos,--undefined=__wrap_sin)
endif()

add_executable(twistbench cli/main.cpp ${windows_manifest})
twistbench_configure(twistbench)
target_link_libraries(twistbench PRIVATE twistbench::application CLI11::CLI11)
add_dependencies(twistbench twistbench_codecs)
if(TARGET twistbench_video)
  add_dependencies(twistbench twistbench_video)
endif()

# Each reader of a container is built only if its library is installed.
function(container_module name package)
  pkg_check_modules(${name} QUIET IMPORTED_TARGET ${package} ${ARGN})
  if(NOT ${name}_FOUND)
    message(WARNING "${package} was not found, so twistbench will not read files of that format")
    return()
  endif()
  twistbench_module(${name} images/modules/${name}.cpp application)
  target_link_libraries(twistbench_${name} PRIVATE PkgConfig::${name})
  add_dependencies(twistbench twistbench_${name})
  install(TARGETS twistbench_${name} LIBRARY DESTINATION $<IF:$<PLATFORM_ID:Windows>,modules,lib/twistbench>)
endfunction()
container_module(matlab matio zlib)
container_module(hdf5 hdf5)
pkg_check_modules(Lzf QUIET IMPORTED_TARGET liblzf)
if(TARGET twistbench_hdf5 AND Lzf_FOUND)
  target_link_libraries(twistbench_hdf5 PRIVATE PkgConfig::Lzf)
  target_compile_definitions(twistbench_hdf5 PRIVATE TWISTBENCH_HAS_LZF)
endif()
container_module(fits cfitsio zlib)
container_module(zip libzip)

include(${PROJECT_SOURCE_DIR}/scripts/cmake/python.cmake)
