include(cmake/Libraries.cmake)
# Highway is used through its headers alone.
find_path(Highway_INCLUDE_DIRS hwy/highway.h REQUIRED)
if(NOT TAPLINE_ENGINE_ONLY)
  find_package(nlohmann_json REQUIRED)
  find_package(CLI11 REQUIRED)
  find_package(Eigen3 REQUIRED NO_MODULE)
  find_package(benchmark QUIET)
  find_package(GTest QUIET)

endif()

function(tapline_name_if_missing found what package)
  if(NOT ${found} AND NOT TAPLINE_ENGINE_ONLY)
    message(NOTICE "Tapline is built without ${what}; install ${package} to have that.")
  endif()
endfunction()

# Looks for the headers of an optional part of the engine, as the pkg-config MODULES, or as a HEADER in a FOLDER below a prefix.
# BUILD is the Debian package with the headers, and RUN the one with the library that is loaded on first use.
# A part that is found sets <part>_FOUND and <part>_INCLUDE_DIRS, and joins tapline_found_parts and tapline_runtime_packages.
function(tapline_optional_part part what)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "HEADER;FOLDER;BUILD;RUN" MODULES)
  if(arg_MODULES)
    pkg_check_modules(${part} ${arg_MODULES})
  else()
    find_path(${part}_INCLUDE_DIRS ${arg_HEADER} PATH_SUFFIXES ${arg_FOLDER})
    if(${part}_INCLUDE_DIRS)
      set(${part}_FOUND ON)
    endif()
  endif()
  tapline_name_if_missing(${part}_FOUND "${what}" ${arg_BUILD})
  if(${part}_FOUND)
    set(${part}_FOUND ON PARENT_SCOPE)
    set(tapline_found_parts ${tapline_found_parts} ${part} PARENT_SCOPE)
    set(tapline_runtime_packages ${tapline_runtime_packages} ${arg_RUN} PARENT_SCOPE)
  endif()

endfunction()

set(tapline_found_parts "")
set(tapline_runtime_packages "")
tapline_optional_part(ALSA "ALSA" MODULES alsa BUILD libasound2-dev RUN libasound2)
tapline_optional_part(JACK "JACK" MODULES jack BUILD libjack-jackd2-dev RUN "libjack-jackd2-0 | libjack0")
tapline_optional_part(PULSE "PulseAudio" MODULES libpulse BUILD libpulse-dev RUN libpulse0)
tapline_optional_part(LIBAV "FFmpeg's codecs and files" MODULES libavformat>=59.27 libavcodec libavutil
                      BUILD libavformat-dev RUN libavformat@libav_major@)
tapline_optional_part(LILV "LV2" MODULES lilv-0 BUILD liblilv-dev RUN liblilv-0-0)
tapline_optional_part(LIBDW "source lines in call stacks" MODULES libdw BUILD libdw-dev RUN libdw1)
# DPF ships CLAP's headers, and a permissively licensed set for VST3.
tapline_optional_part(DPF "CLAP and VST3" HEADER travesty/audio_processor.h FOLDER share/dpf/distrho/src BUILD dpf-source)

tapline_name_if_missing(benchmark_FOUND "`tapline bench`" libbenchmark-dev)
tapline_name_if_missing(GTest_FOUND "its GoogleTest matchers" libgmock-dev)

if(TAPLINE_TESTS)
  find_package(GTest REQUIRED)
  find_package(rapidcheck REQUIRED)
  find_package(benchmark REQUIRED)
  pkg_check_modules(Converters REQUIRED IMPORTED_TARGET soxr samplerate)
  include(GoogleTest)
  enable_testing()
endif()
