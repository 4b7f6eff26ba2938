# What the libraries link with, both here and in a project that uses them. The portable archive has BundledLibraries.cmake.in
# in this file's place, so Tapline's targets name other libraries only through the two targets that are made here.
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(Sleef REQUIRED IMPORTED_TARGET sleef)
pkg_check_modules(SndFile REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(Flac REQUIRED IMPORTED_TARGET flac)
if(NOT TARGET tapline::engine_libraries)
  add_library(tapline::engine_libraries INTERFACE IMPORTED)
  target_link_libraries(tapline::engine_libraries INTERFACE
    fmt::fmt PkgConfig::Flac PkgConfig::Sleef PkgConfig::SndFile Threads::Threads ${CMAKE_DL_LIBS})
endif()

if(NOT TAPLINE_ENGINE_ONLY)
  find_package(yaml-cpp REQUIRED)
  find_package(pugixml REQUIRED)
  pkg_check_modules(Yaml REQUIRED IMPORTED_TARGET yaml-0.1)
  pkg_check_modules(XxHash REQUIRED IMPORTED_TARGET libxxhash)
  pkg_check_modules(Ebur128 REQUIRED IMPORTED_TARGET libebur128)
  if(NOT TARGET tapline::harness_libraries)
    add_library(tapline::harness_libraries INTERFACE IMPORTED)
    target_link_libraries(tapline::harness_libraries INTERFACE
      tapline::engine_libraries PkgConfig::Yaml pugixml::pugixml PkgConfig::XxHash PkgConfig::Ebur128
      # Its target has had a namespace since version 0.8.
      $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
  endif()
endif()
