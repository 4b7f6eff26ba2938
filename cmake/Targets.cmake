# Gives a target the project's language level, arithmetic rules and warnings.
function(tapline_configure_target target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${target} PRIVATE
    # The same bits everywhere: the compiler may neither fuse nor reorder arithmetic.
    -fno-fast-math -ffp-contract=off
    -fno-semantic-interposition
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wsign-conversion -Wold-style-cast
    -Wnon-virtual-dtor -Woverloaded-virtual -Wimplicit-fallthrough
    # Designated initialisers leave out fields on purpose.
    -Wno-missing-field-initializers
    # GCC 12 raises this falsely for `"text" + std::string`.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>
    $<$<BOOL:${TAPLINE_WERROR}>:-Werror>)
endfunction()

# Builds every source under tests/ into one GoogleTest program.
function(tapline_add_tests target)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS tests/*_test.cpp)
  add_executable(${target} ${sources})
  tapline_configure_target(${target})
  # Optimising test code costs more build time than it saves in running.
  target_compile_options(${target} PRIVATE -O1)
  target_include_directories(${target} PRIVATE src tests)
  target_link_libraries(${target} PRIVATE tapline_test_support GTest::gtest_main ${ARGN})
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 600)
endfunction()
