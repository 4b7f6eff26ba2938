file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
list(FILTER sources EXCLUDE REGEX "/src/gtest/[^/]*$")
add_library(tapline_harness_code STATIC ${sources})
tapline_configure_target(tapline_harness_code)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(src/trace/hash_update.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -mavx2)
endif()
file(GLOB pages CONFIGURE_DEPENDS web/*.html web/*.css web/*.js)
tapline_embed(tapline_harness_code tapline::harness web_file ${pages})
tapline_publish_library(harness_code)
set_target_properties(tapline_harness_code PROPERTIES OUTPUT_NAME tapline_harness)
target_link_libraries(tapline_harness_code
  PUBLIC tapline::device_sim
  PRIVATE tapline::harness_libraries
          $<BUILD_INTERFACE:tapline_engine_internal> $<BUILD_INTERFACE:tapline_device_sim_internal>
          $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> $<BUILD_INTERFACE:Eigen3::Eigen>)
target_include_directories(tapline_harness_code PRIVATE internal)

# What users link. It tells their programs where tapline-host is, which the project's own find beside themselves.
add_library(tapline_harness INTERFACE)
target_link_libraries(tapline_harness INTERFACE tapline_harness_code)
target_compile_definitions(tapline_harness INTERFACE TAPLINE_HOST_PROGRAM="$<TARGET_FILE:tapline::host>")
add_dependencies(tapline_harness tapline-host)
tapline_export(tapline_harness harness)

# What the project's own programs link: the harness, with the headers that are not installed.
add_library(tapline_harness_internal INTERFACE)
target_include_directories(tapline_harness_internal INTERFACE internal)
target_link_libraries(tapline_harness_internal INTERFACE tapline_harness_code tapline_engine_internal tapline_device_sim_internal fmt::fmt)

if(TARGET GTest::gmock)
  add_library(tapline_gtest STATIC src/gtest/matchers.cpp)
  tapline_configure_target(tapline_gtest)
  tapline_export(tapline_gtest gtest)
  target_include_directories(tapline_gtest PRIVATE internal src)
  target_link_libraries(tapline_gtest PUBLIC tapline_harness GTest::gmock PRIVATE tapline::engine_libraries)
endif()

if(TAPLINE_TESTS)
  add_subdirectory(fixtures)
  if(TAPLINE_INSTALL)
    add_subdirectory(tests/manual)
  endif()
  add_subdirectory(${PROJECT_SOURCE_DIR}/docs/libraries ${PROJECT_BINARY_DIR}/libraries)
  if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
    add_executable(tapline_fuzz fuzz/parsers.cpp)
    target_link_options(tapline_fuzz PRIVATE -fsanitize=fuzzer)
  else()
    # For the warnings and the lint alone.
    add_library(tapline_fuzz OBJECT fuzz/parsers.cpp)
  endif()
  tapline_configure_target(tapline_fuzz)
  target_link_libraries(tapline_fuzz PRIVATE tapline_harness_internal)
  target_include_directories(tapline_fuzz PRIVATE src)

  tapline_add_tests(harness_tests tests tapline_harness_internal tapline::gtest nlohmann_json::nlohmann_json tapline::harness_libraries)
  target_compile_definitions(harness_tests PRIVATE
    TAPLINE_PROGRAM="$<TARGET_FILE:tapline>" TAPLINE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
    TAPLINE_BUILD_DIR="${PROJECT_BINARY_DIR}")
  target_sources(harness_tests PRIVATE tests/process.cpp tests/workspace.cpp tests/report/browser.cpp
    tests/scenario/schema_cases.cpp)
  target_include_directories(harness_tests PRIVATE fixtures)
  # The adapted libraries are held to direct calls.
  target_link_libraries(harness_tests PRIVATE PkgConfig::Libraries)
  target_include_directories(harness_tests SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/libraries)
  add_dependencies(harness_tests tapline tapline_fixtures libraries)
endif()
