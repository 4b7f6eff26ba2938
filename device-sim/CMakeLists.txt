file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
add_library(tapline_device_sim STATIC ${sources})
tapline_configure_target(tapline_device_sim)
tapline_publish_library(device_sim)
target_link_libraries(tapline_device_sim PUBLIC tapline::engine PRIVATE tapline::engine_libraries $<BUILD_INTERFACE:tapline_engine_internal>)

target_include_directories(tapline_device_sim PRIVATE internal)
# The headers through which the harness runs whole programs. They are not installed.
add_library(tapline_device_sim_internal INTERFACE)
target_include_directories(tapline_device_sim_internal INTERFACE internal)

if(TAPLINE_TESTS)
  tapline_add_tests(sim_tests tests tapline::device_sim)
endif()
