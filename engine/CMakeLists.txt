file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
add_library(tapline_engine STATIC ${sources})
tapline_configure_target(tapline_engine)
# Highway includes this file again for each target.
set_source_files_properties(src/dsp/kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
tapline_publish_library(engine)
target_link_libraries(tapline_engine PRIVATE
  fmt::fmt PkgConfig::Flac PkgConfig::Highway PkgConfig::Sleef PkgConfig::SndFile Threads::Threads ${CMAKE_DL_LIBS})

# An optional part needs only its library's headers to build. The library is loaded on first use.
foreach(part IN ITEMS ALSA JACK PULSE LIBAV LILV DPF)
  if(${part}_FOUND)
    target_compile_definitions(tapline_engine PRIVATE TAPLINE_HAS_${part})
    target_include_directories(tapline_engine SYSTEM PRIVATE ${${part}_INCLUDE_DIRS})
  endif()
endforeach()

if(TAPLINE_TESTS)
  file(GLOB sources CONFIGURE_DEPENDS tests/support/*.cpp)
  add_library(tapline_test_support STATIC ${sources})
  tapline_configure_target(tapline_test_support)
  target_compile_options(tapline_test_support PRIVATE -O1)
  target_include_directories(tapline_test_support PUBLIC tests)
  target_link_libraries(tapline_test_support PUBLIC tapline::engine GTest::gmock)

  if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=")
    tapline_add_tests(thread_tests tests/threads tapline::engine)
  endif()
  tapline_add_tests(engine_tests tests tapline::engine rapidcheck PkgConfig::SndFile)
endif()
