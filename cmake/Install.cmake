include(CMakePackageConfigHelpers)

set_target_properties(tapline PROPERTIES EXPORT_NAME program)
set_target_properties(tapline-host PROPERTIES EXPORT_NAME host)
set_target_properties(tapline_harness PROPERTIES EXPORT_NAME harness)
install(TARGETS tapline tapline-host tapline_harness EXPORT tapline)

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/tapline)
install(EXPORT tapline NAMESPACE tapline:: FILE taplineTargets.cmake DESTINATION ${package})
write_basic_package_version_file(taplineConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/taplineConfig.cmake cmake/Libraries.cmake cmake/AddScenarios.cmake cmake/ListScenarios.cmake
              ${PROJECT_BINARY_DIR}/taplineConfigVersion.cmake
        DESTINATION ${package})
