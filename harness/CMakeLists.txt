# The harness has no public headers: programs use it through `tapline` and its files.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
add_library(tapline_harness STATIC ${sources})
tapline_configure_target(tapline_harness)
target_include_directories(tapline_harness PUBLIC src)
target_link_libraries(tapline_harness
  PUBLIC tapline::device_sim fmt::fmt
  PRIVATE yaml-cpp nlohmann_json::nlohmann_json pugixml::pugixml PkgConfig::XxHash Threads::Threads)

if(TAPLINE_TESTS)
  tapline_add_tests(harness_tests tests tapline_harness nlohmann_json::nlohmann_json pugixml::pugixml)
  target_compile_definitions(harness_tests PRIVATE
    TAPLINE_PROGRAM="$<TARGET_FILE:tapline>" TAPLINE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_sources(harness_tests PRIVATE tests/process.cpp tests/workspace.cpp)
  add_dependencies(harness_tests tapline)
endif()
