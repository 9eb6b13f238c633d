# A program written against release 17a8954 of the installed library; later releases must build it unchanged.
cmake_minimum_required(VERSION 3.22)
project(release_client LANGUAGES CXX)

find_package(twistbench REQUIRED)

add_executable(client client.cpp)
target_link_libraries(client PRIVATE twistbench::analysis)
