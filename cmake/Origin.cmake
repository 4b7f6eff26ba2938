# Writes a source that tells `tapline init` where this build came from, so that its workflow can get the same Tapline.
set(TAPLINE_SOURCE_URL "$ENV{TAPLINE_SOURCE_URL}" CACHE STRING "The git URL of Tapline's source (default: the checkout's origin)")

# Sets the variable to what git prints, or empties it. A copy of the source inside another project's repository has no history of its own.
function(tapline_ask_git variable)
  set(printed "")
  if(EXISTS ${PROJECT_SOURCE_DIR}/.git)
    execute_process(COMMAND git ${ARGN} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                    OUTPUT_VARIABLE printed RESULT_VARIABLE status OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    if(NOT status EQUAL 0)
      set(printed "")
    endif()
  endif()
  set(${variable} "${printed}" PARENT_SCOPE)
endfunction()

# Sets the variable to the address at which anybody can reach a git remote: with no credentials, and without SSH. A local one has none.
function(tapline_public_address variable remote)
  set(address "")
  if(remote MATCHES "^(https?|git)://([^/]*@)?(.+)$")
    set(address "${CMAKE_MATCH_1}://${CMAKE_MATCH_3}")
  elseif(remote MATCHES "^ssh://([^/]*@)?([^/:]+)(:[0-9]+)?/(.+)$")
    set(address "https://${CMAKE_MATCH_2}/${CMAKE_MATCH_4}")
  elseif(NOT remote MATCHES "://" AND remote MATCHES "^([^/]*@)?([^/:]+):/?(.+)$")
    set(address "https://${CMAKE_MATCH_2}/${CMAKE_MATCH_3}")
  endif()
  set(${variable} "${address}" PARENT_SCOPE)
endfunction()

function(tapline_embed_origin target)
  set(address "${TAPLINE_SOURCE_URL}")
  if(NOT address)
    tapline_ask_git(remote config --get remote.origin.url)
    tapline_public_address(address "${remote}")
  endif()
  tapline_ask_git(commit rev-parse --verify HEAD)

  # Git adds to this file whenever HEAD moves.
  tapline_ask_git(moves rev-parse --git-path logs/HEAD)
  cmake_path(ABSOLUTE_PATH moves BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
  if(commit AND EXISTS ${moves})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${moves})
  endif()

  file(CONFIGURE OUTPUT origin.cpp @ONLY CONTENT [[
// NOLINTBEGIN
#include "starter.hpp"

tapline::cli::Origin tapline::cli::build_origin() {
    return {R"origin(@address@)origin", "@commit@"};
}
// NOLINTEND
]])
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/origin.cpp)
endfunction()
