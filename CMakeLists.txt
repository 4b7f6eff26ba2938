cmake_minimum_required(VERSION 3.25)
file(STRINGS engine/include/tapline/version.hpp version REGEX "define TAPLINE_VERSION")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(tapline VERSION ${version} LANGUAGES CXX
        DESCRIPTION "A deterministic audio rendering engine and test harness")

option(TAPLINE_TESTS "Build the tests and the benchmarks" OFF)
option(TAPLINE_UNITY "Compile each folder of sources as one unit" ON)
option(TAPLINE_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endif()

include(GNUInstallDirs)
include(cmake/AddScenarios.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Embed.cmake)
include(cmake/Targets.cmake)

add_subdirectory(engine)
add_subdirectory(device-sim)
add_subdirectory(harness)
add_subdirectory(tools)
include(cmake/Install.cmake)
