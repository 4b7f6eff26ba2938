# Follows each page that gives commands, with the portable archive of this build as the reader's Tapline.
set(archive ${PROJECT_BINARY_DIR}/portable)
add_test(NAME ManualPages.UnpackTheArchive COMMAND sh -ec [[
  rm -rf "$2" && mkdir "$2" && "$0" "$1" "$2" && tar -xzf "$2"/*.tar.gz -C "$2" --strip-components 1]]
  ${PROJECT_SOURCE_DIR}/tools/make-archive ${PROJECT_BINARY_DIR} ${archive})
set_tests_properties(ManualPages.UnpackTheArchive PROPERTIES FIXTURES_SETUP archive)

file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/how-to/*.md)
foreach(page IN LISTS pages ITEMS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/tutorial.md)
  cmake_path(GET page STEM name)
  add_test(NAME ManualPages.${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/follow ${page})
  set_tests_properties(ManualPages.${name} PROPERTIES FIXTURES_REQUIRED archive TIMEOUT 600
    ENVIRONMENT_MODIFICATION "PATH=path_list_prepend:${archive}/bin;TAPLINE_BUILD_DIR=set:${PROJECT_BINARY_DIR}")
endforeach()
if(NOT TARGET juce_modules)
  set_tests_properties(ManualPages.README ManualPages.juce-plugin PROPERTIES DISABLED ON)
endif()
