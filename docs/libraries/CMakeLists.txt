# On Debian, this needs libspeexdsp-dev, libsoundtouch-dev, libsamplerate0-dev and faust.
cmake_minimum_required(VERSION 3.22)
project(libraries LANGUAGES CXX)
if(PROJECT_IS_TOP_LEVEL)
  enable_testing()
  find_package(tapline REQUIRED)
endif()
find_package(PkgConfig REQUIRED)
pkg_check_modules(Libraries REQUIRED IMPORTED_TARGET GLOBAL speexdsp soundtouch samplerate)
find_program(FAUST faust REQUIRED)

add_custom_command(OUTPUT reverb.hpp DEPENDS reverb.dsp
                   COMMAND ${FAUST} -cn Reverb ${PROJECT_SOURCE_DIR}/reverb.dsp -o reverb.hpp)
add_library(libraries MODULE libraries.cpp reverb.hpp)
target_include_directories(libraries SYSTEM PRIVATE ${PROJECT_BINARY_DIR})
target_link_libraries(libraries PRIVATE tapline::engine PkgConfig::Libraries)
# This much debug information gives a stack trace its files and lines.
target_compile_options(libraries PRIVATE -g1)
tapline_add_scenarios(scenarios MODULES libraries PREFIX Libraries/)
