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
    # And this for a source's private types, when a unity build includes it.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>
    # Clang raises this inside the `std::stable_sort` of GCC 12's library.
    $<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>
    # VST3 calls the host's final classes through their virtual tables.
    $<$<AND:$<CXX_COMPILER_ID:Clang>,$<VERSION_GREATER_EQUAL:$<CXX_COMPILER_VERSION>,21>>:-Wno-unnecessary-virtual-specifier>
    $<$<BOOL:${TAPLINE_WERROR}>:-Werror>)

  if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=.*(address|thread)")
    target_compile_definitions(${target} PRIVATE TAPLINE_SANITIZED)
  endif()

  # A room, with the folders below it, compiles, and is linted, as one unit: most of the time goes on the standard headers.
  # Clang's analyser follows included sources only if the including file's name has this word.
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${TAPLINE_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source OUTPUT_VARIABLE path)
    cmake_path(RELATIVE_PATH path)
    string(REGEX REPLACE "^((src|tests)/)?([^/]+)/.*" "\\3" room ${path})
    string(MAKE_C_IDENTIFIER ${room} room)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP UnifiedSource_${room})
  endforeach()

  # Only standard headers are precompiled, so that a missing include of the project's or of a library's still fails.
  list(LENGTH sources source_count)
  if(TAPLINE_PRECOMPILE AND source_count GREATER 10)
    target_precompile_headers(${target} PRIVATE <algorithm> <array> <atomic> <chrono> <cmath> <filesystem> <functional> <map> <memory>
                              <mutex> <optional> <span> <string> <variant> <vector>)
  endif()
endfunction()

# Builds the tests in a folder, and in those below it, into one GoogleTest program.
function(tapline_add_tests target folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  add_executable(${target} ${sources})
  tapline_configure_target(${target})
  # Optimising test code costs more build time than it saves in running.
  target_compile_options(${target} PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
  # From version 13 on, GCC raises this falsely for a node that a function returns, if one of its arguments is a temporary.
  target_compile_options(${target} PRIVATE
    $<$<AND:$<CXX_COMPILER_ID:GNU>,$<VERSION_GREATER_EQUAL:$<CXX_COMPILER_VERSION>,13>>:-Wno-dangling-reference>)
  target_include_directories(${target} PRIVATE src tests)
  target_link_libraries(${target} PRIVATE tapline_test_support GTest::gtest_main ${ARGN})
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 600)
endfunction()

# Offers the target as `tapline::<name>`, in this build and in an installation.
function(tapline_export target name)
  add_library(tapline::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
  if(TAPLINE_INSTALL)
    install(TARGETS ${target} EXPORT tapline)
  endif()
endfunction()

# The same for the library `tapline_<name>`, whose public headers are in `include`, and whose private ones are in `src`.
function(tapline_publish_library name)
  set(target tapline_${name})
  tapline_export(${target} ${name})
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE src)
  if(TAPLINE_INSTALL)
    install(DIRECTORY include/ TYPE INCLUDE)
  endif()
endfunction()
