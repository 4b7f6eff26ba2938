set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT Tapline)
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Renders audio graphs that are described in YAML to the same bits on every\nmachine, and compares them with golden files.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Beside the programs' own: what the static libraries link with, in a user's project.
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libebur128-dev, libflac-dev, libfmt-dev, libpugixml-dev, libsleef-dev, libsndfile1-dev, libxxhash-dev, libyaml-cpp-dev, pkg-config")

# These are loaded on first use, so no tool sees the need for them.
string(REGEX MATCH "^[0-9]+" libav_major "${LIBAV_libavformat_VERSION}")
set(parts ALSA JACK PULSE LIBAV LILV)
set(packages libasound2 "libjack-jackd2-0 | libjack0" libpulse0 libavformat${libav_major} liblilv-0-0)
set(recommended libgmock-dev)
foreach(part package IN ZIP_LISTS parts packages)
  if(${part}_FOUND)
    list(APPEND recommended ${package})
  endif()
endforeach()
list(JOIN recommended ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS)

include(CPack)
