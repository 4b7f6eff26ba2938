# The harness has no public headers: programs use it through `tapline`, its files and `tapline::gtest`.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
list(FILTER sources EXCLUDE REGEX "/src/gtest/[^/]*$")
add_library(tapline_harness STATIC ${sources})
tapline_configure_target(tapline_harness)
file(GLOB pages CONFIGURE_DEPENDS web/*.html web/*.css web/*.js)
tapline_embed(tapline_harness web_file ${pages})
target_include_directories(tapline_harness PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/src>
                                                  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/engine/src>)
target_link_libraries(tapline_harness
  PUBLIC tapline::device_sim fmt::fmt $<BUILD_INTERFACE:tapline_engine_internal>
  PRIVATE yaml-cpp pugixml::pugixml PkgConfig::XxHash PkgConfig::Ebur128 Threads::Threads
          $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> $<BUILD_INTERFACE:Eigen3::Eigen>)

if(TARGET GTest::gmock)
  add_library(tapline_gtest STATIC ${CMAKE_CURRENT_SOURCE_DIR}/src/gtest/matchers.cpp)
  tapline_configure_target(tapline_gtest)
  tapline_publish_library(gtest)
  target_compile_definitions(tapline_gtest PUBLIC TAPLINE_HOST_PROGRAM="$<TARGET_FILE:tapline::host>")
  target_link_libraries(tapline_gtest PUBLIC tapline::engine GTest::gmock PRIVATE tapline_harness)
endif()

if(TAPLINE_TESTS)
  add_subdirectory(fixtures)
  if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
    add_executable(tapline_fuzz fuzz/parsers.cpp)
    target_link_options(tapline_fuzz PRIVATE -fsanitize=fuzzer)
  else()
    # For the warnings and the lint alone.
    add_library(tapline_fuzz OBJECT fuzz/parsers.cpp)
  endif()
  tapline_configure_target(tapline_fuzz)
  target_link_libraries(tapline_fuzz PRIVATE tapline_harness)

  tapline_add_tests(harness_tests tests tapline_harness tapline::gtest nlohmann_json::nlohmann_json pugixml::pugixml)
  target_compile_definitions(harness_tests PRIVATE
    TAPLINE_PROGRAM="$<TARGET_FILE:tapline>" TAPLINE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
    TAPLINE_BUILD_DIR="${PROJECT_BINARY_DIR}")
  target_sources(harness_tests PRIVATE tests/process.cpp tests/workspace.cpp tests/report/browser.cpp)
  add_dependencies(harness_tests tapline tapline_fixtures)
endif()
