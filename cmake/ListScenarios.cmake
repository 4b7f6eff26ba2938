# CTest runs this, with the variables that tapline_add_scenarios sets.
cmake_policy(VERSION 3.22)

# A plugin's library lies inside its bundle, and it is the bundle that a scenario names.
string(REGEX REPLACE "([^:]*)/[^/:]+\\.(vst3/Contents/[^/:]+|lv2)(:|$)" "\\1:\\0" module_path "${module_path}")

function(tapline_add_test name)
  add_test("${prefix}${name}" "${program}" run "${folder}" ${ARGN} ${options})
  set_tests_properties("${prefix}${name}" PROPERTIES
    ENVIRONMENT_MODIFICATION "TAPLINE_PATH=path_list_prepend:${module_path}")
endfunction()

execute_process(COMMAND "${program}" run --list "${folder}" RESULT_VARIABLE status OUTPUT_VARIABLE names ERROR_QUIET)
if(NOT status EQUAL 0)
  # It fails, and says why.
  tapline_add_test(scenarios)
endif()
# Not as a list, which a bracket or a semicolon in a name would break.
while(names MATCHES "^([^\n]+)\n(.*)$")
  set(name "${CMAKE_MATCH_1}")
  set(names "${CMAKE_MATCH_2}")
  string(REGEX REPLACE "[][*?;\\]" "?" pattern "${name}")
  tapline_add_test("${name}" --filter "/${pattern}")
endwhile()
