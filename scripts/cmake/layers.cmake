# Sources in a folder linux/ or windows/ are for that system alone.
set(TWISTBENCH_OTHER_SYSTEM "(^|/)windows/")
if(WIN32)
  set(TWISTBENCH_OTHER_SYSTEM "(^|/)linux/")
endif()

# With -DCMAKE_UNITY_BUILD=ON, each folder's sources are compiled as one file, which makes a clean build much faster.
function(twistbench_group_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source ${ARGN})
    cmake_path(GET source PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER "in_${folder}" group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# The compiler settings of everything that this project builds.
function(twistbench_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET default)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor -fno-semantic-interposition
                         $<$<BOOL:${TWISTBENCH_WERROR}>:-Werror>
                         # GCC 12 sees overlaps in std::string's operators that are not there (bug 105329).
                         $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
endfunction()

# A layer is the library twistbench_<name>, made of the sources under the current folder.
# Its headers are included as "<folder>/...", through a link that only its users can see. Including a layer that is
# not linked therefore fails to compile.
function(twistbench_layer name)
  cmake_parse_arguments(LAYER "" "" "EXCLUDE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  list(REMOVE_ITEM sources ${LAYER_EXCLUDE} "")
  list(FILTER sources EXCLUDE REGEX ${TWISTBENCH_OTHER_SYSTEM})
  add_library(twistbench_${name} STATIC ${sources})
  twistbench_group_by_folder(twistbench_${name} ${sources})
  add_library(twistbench::${name} ALIAS twistbench_${name})
  twistbench_configure(twistbench_${name})

  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME folder)
  set(include_root ${PROJECT_BINARY_DIR}/layers/${name})
  file(MAKE_DIRECTORY ${include_root})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${include_root}/${folder} SYMBOLIC)
  target_include_directories(twistbench_${name} PUBLIC $<BUILD_INTERFACE:${include_root}>)
endfunction()

# A module that the program loads on first use, with the headers of one layer.
function(twistbench_module name source layer)
  add_library(twistbench_${name} MODULE ${source})
  twistbench_configure(twistbench_${name})
  set_target_properties(twistbench_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/modules)
  target_include_directories(twistbench_${name} PRIVATE $<TARGET_PROPERTY:twistbench_${layer},INTERFACE_INCLUDE_DIRECTORIES>)
endfunction()
