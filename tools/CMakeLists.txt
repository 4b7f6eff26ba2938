file(GLOB_RECURSE sources CONFIGURE_DEPENDS tapline/*.cpp)
add_executable(tapline ${sources})
add_executable(tapline::program ALIAS tapline)
tapline_configure_target(tapline)
file(GLOB starters CONFIGURE_DEPENDS tapline/starter/*)
target_include_directories(tapline PRIVATE tapline)
tapline_embed(tapline tapline::cli starter_file ${starters})
tapline_embed_origin(tapline)
target_link_libraries(tapline PRIVATE tapline_harness_internal CLI11::CLI11)

add_library(tapline_interpose OBJECT host/interpose.cpp)
tapline_configure_target(tapline_interpose)
# It gives its functions the C library's names, so the compiler must assume nothing of those.
target_compile_options(tapline_interpose PRIVATE -fno-builtin -fno-inline -U_FORTIFY_SOURCE)
target_link_libraries(tapline_interpose PUBLIC tapline_engine_internal)

add_executable(tapline-host host/main.cpp)
add_executable(tapline::host ALIAS tapline-host)
tapline_configure_target(tapline-host)
target_link_libraries(tapline-host PRIVATE tapline_interpose tapline::engine)
add_dependencies(tapline tapline-host)

if(benchmark_FOUND)
  add_library(tapline_calibration OBJECT bench/calibration.cpp)
  tapline_configure_target(tapline_calibration)
  target_include_directories(tapline_calibration PUBLIC bench)
  # Its time must not follow the build type.
  target_compile_options(tapline_calibration PRIVATE -O2 -ftree-vectorize -falign-loops=64)

  add_executable(tapline-bench bench/main.cpp)
  tapline_configure_target(tapline-bench)
  target_link_libraries(tapline-bench PRIVATE tapline_interpose tapline_calibration tapline_harness_internal benchmark::benchmark)
  add_dependencies(tapline tapline-bench)
endif()

if(TAPLINE_TESTS)
  file(GLOB sources CONFIGURE_DEPENDS benchmarks/*.cpp)
  add_executable(tapline_benchmarks ${sources})
  tapline_configure_target(tapline_benchmarks)
  target_link_libraries(tapline_benchmarks PRIVATE
    tapline::device_sim tapline_engine_internal tapline_calibration benchmark::benchmark_main PkgConfig::Converters)
  add_test(NAME Benchmarks.Run COMMAND tapline_benchmarks --benchmark_min_time=0.001)
  set_tests_properties(Benchmarks.Run PROPERTIES FAIL_REGULAR_EXPRESSION "ERROR OCCURRED")
endif()
