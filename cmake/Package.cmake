set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT Tapline)
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Renders audio graphs that are described in YAML to the same bits on every\nmachine, and compares them with golden files.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# A user's project needs these to link with the static libraries. dpkg-shlibdeps adds what the programs need.
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libebur128-dev, libflac-dev, libfmt-dev, libpugixml-dev, libsleef-dev, libsndfile1-dev, libxxhash-dev, libyaml-cpp-dev, libyaml-dev, pkg-config")

# The optional libraries are loaded on first use, so dpkg-shlibdeps cannot see that they are needed.
string(REGEX MATCH "^[0-9]+" libav_major "${LIBAV_libavformat_VERSION}")
set(recommended libgmock-dev ${tapline_runtime_packages})
list(JOIN recommended ", " recommended)
string(CONFIGURE "${recommended}" CPACK_DEBIAN_PACKAGE_RECOMMENDS @ONLY)

include(CPack)
