include(${CMAKE_CURRENT_LIST_DIR}/Libraries.cmake)
find_package(GTest QUIET)
include(${CMAKE_CURRENT_LIST_DIR}/taplineTargets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/AddScenarios.cmake)
