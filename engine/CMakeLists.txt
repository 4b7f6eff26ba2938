file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
add_library(tapline_engine STATIC ${sources})
tapline_configure_target(tapline_engine)
# Highway includes this file again for each target.
set_source_files_properties(src/dsp/kernels.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON
  # Clang warns of each loop that it will not unroll as asked. Unoptimised, the kernels are too slow to test with.
  COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>;$<$<CONFIG:Debug>:-O2>")
tapline_publish_library(engine)
# The headers that the project's other libraries and programs share with the engine. They are not installed.
add_library(tapline_engine_internal INTERFACE)
target_include_directories(tapline_engine_internal INTERFACE internal)
target_link_libraries(tapline_engine PRIVATE $<BUILD_INTERFACE:tapline_engine_internal> tapline::engine_libraries)
target_include_directories(tapline_engine SYSTEM PRIVATE ${Highway_INCLUDE_DIRS})

# An optional part needs only its library's headers to build. The library is loaded on first use.
foreach(part IN LISTS tapline_found_parts)
  target_compile_definitions(tapline_engine PRIVATE TAPLINE_HAS_${part})
  target_include_directories(tapline_engine SYSTEM PRIVATE ${${part}_INCLUDE_DIRS})
endforeach()

add_executable(unit_hashes tests/hashes/unit_hashes.cpp tests/support/example_settings.cpp)
tapline_configure_target(unit_hashes)
target_include_directories(unit_hashes PRIVATE tests)
target_link_libraries(unit_hashes PRIVATE tapline::engine fmt::fmt)
if(NOT TAPLINE_TESTS AND NOT TAPLINE_ENGINE_ONLY)
  set_target_properties(unit_hashes PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

if(TAPLINE_TESTS)
  add_test(NAME SameBits.EveryUnitHasItsHashOnEveryPath
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tests/hashes/check $<TARGET_FILE:unit_hashes>)

  add_executable(without_rtti tests/programs/without_rtti.cpp)
  tapline_configure_target(without_rtti)
  target_compile_options(without_rtti PRIVATE -O1 $<$<CXX_COMPILER_ID:GNU>:-fno-rtti>)
  target_link_libraries(without_rtti PRIVATE tapline::engine)
  add_test(NAME Programs.RunWithoutRunTimeTypes COMMAND without_rtti)

  file(GLOB sources CONFIGURE_DEPENDS tests/support/*.cpp)
  add_library(tapline_test_support STATIC ${sources})
  tapline_configure_target(tapline_test_support)
  target_compile_options(tapline_test_support PRIVATE -O1)
  target_include_directories(tapline_test_support PUBLIC tests)
  target_link_libraries(tapline_test_support PUBLIC tapline::engine GTest::gmock PRIVATE PkgConfig::SndFile)

  if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=")
    tapline_add_tests(thread_tests tests/threads tapline::engine tapline_engine_internal)
  endif()
  tapline_add_tests(engine_tests tests tapline::engine tapline_engine_internal rapidcheck PkgConfig::SndFile)
endif()
