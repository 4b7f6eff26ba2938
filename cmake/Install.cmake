include(CMakePackageConfigHelpers)

set_target_properties(tapline PROPERTIES EXPORT_NAME program)
set_target_properties(tapline-host PROPERTIES EXPORT_NAME host)
install(TARGETS tapline tapline-host EXPORT tapline)
if(TARGET tapline-bench)
  install(TARGETS tapline-bench)
endif()

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/tapline)
install(EXPORT tapline NAMESPACE tapline:: FILE taplineTargets.cmake DESTINATION ${package})
write_basic_package_version_file(taplineConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/taplineConfig.cmake cmake/Libraries.cmake cmake/AddScenarios.cmake cmake/ListScenarios.cmake
              ${PROJECT_BINARY_DIR}/taplineConfigVersion.cmake
        DESTINATION ${package})

# Found from its own place, so that the prefix can be chosen at install time.
file(RELATIVE_PATH pc_to_includes ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
foreach(name IN ITEMS tapline tapline-harness)
  configure_file(cmake/${name}.pc.in ${name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endforeach()

install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
install(DIRECTORY docs scenarios golden DESTINATION ${CMAKE_INSTALL_DOCDIR})

# Installs what `tapline` prints with these arguments.
function(tapline_install_printed file)
  cmake_path(GET file FILENAME name)
  cmake_path(GET file PARENT_PATH folder)
  set(printed ${PROJECT_BINARY_DIR}/printed/${name})
  add_custom_command(OUTPUT ${printed} COMMAND tapline ${ARGN} > ${printed} DEPENDS tapline)
  target_sources(tapline_printed PRIVATE ${printed})
  install(FILES ${printed} DESTINATION ${folder})
endfunction()

if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/printed)
  add_custom_target(tapline_printed ALL)
  tapline_install_printed(${CMAKE_INSTALL_MANDIR}/man1/tapline.1 man)
  tapline_install_printed(${CMAKE_INSTALL_DATADIR}/bash-completion/completions/tapline completion bash)
  tapline_install_printed(${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions/_tapline completion zsh)
  tapline_install_printed(${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d/tapline.fish completion fish)
endif()
