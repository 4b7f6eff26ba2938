cmake_minimum_required(VERSION 3.22)
project(echo LANGUAGES CXX)
enable_testing()
find_package(tapline REQUIRED)

# The units, as a module for scenarios to name.
add_library(echo_units MODULE units.cpp)
target_link_libraries(echo_units PRIVATE tapline::engine)
# This much debug information gives a crash its files and lines.
target_compile_options(echo_units PRIVATE -g1)
# One CTest test for each scenario.
tapline_add_scenarios(scenarios MODULES echo_units PREFIX yaml/)

# The library from doctest, if that is installed.
find_package(doctest)
if(doctest_FOUND)
  add_executable(echo_doctest echo_doctest.cpp)
  target_link_libraries(echo_doctest PRIVATE tapline::harness doctest::doctest)
  target_compile_definitions(echo_doctest PRIVATE SCENARIOS="${PROJECT_SOURCE_DIR}/scenarios")
  add_test(NAME doctest COMMAND echo_doctest)
  set_tests_properties(doctest PROPERTIES ENVIRONMENT TAPLINE_PATH=${PROJECT_BINARY_DIR})
endif()

# The library and the matchers from GoogleTest.
add_executable(echo_test echo_test.cpp)
target_link_libraries(echo_test PRIVATE tapline::gtest GTest::gtest_main)
target_compile_definitions(echo_test PRIVATE SCENARIOS="${PROJECT_SOURCE_DIR}/scenarios")
include(GoogleTest)
gtest_discover_tests(echo_test PROPERTIES ENVIRONMENT TAPLINE_PATH=${PROJECT_BINARY_DIR})
