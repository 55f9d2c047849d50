# Registers each test of the GoogleTest binary `program` with CTest, labelled with its layer: the folder of its source file.

# The label "sanitize" marks the tests that are quick even at a fiftieth of the speed: the unit layer, and these.
string(JOIN "|" small_crowds "^(World|Tables|Maps|OpenStreetMap|PedestrianOrca|PlainOrca)[.]" SealedYard ThinExit OneSpot
  "Population.(ATable|Snap|Who|Pos)" BadInput AnyDamage EachRowHas OptimisesAPlan AStepAllocates)

set(listing "${program}.xml")
execute_process(COMMAND "${program}" --gtest_list_tests "--gtest_output=xml:${listing}" OUTPUT_QUIET COMMAND_ERROR_IS_FATAL ANY)
file(STRINGS "${listing}" lines REGEX "<test(suite|case) " ENCODING UTF-8)

foreach(line IN LISTS lines)
  if(line MATCHES "<testsuite name=\"([^\"]+)\"")
    set(suite "${CMAKE_MATCH_1}")
  elseif(line MATCHES "<testcase name=\"([^\"]+)\".* file=\"[^\"]*tests/(unit|scenario|program)/")
    set(name "${suite}.${CMAKE_MATCH_1}")
    set(labels "${CMAKE_MATCH_2}")
    if(labels STREQUAL "unit" OR name MATCHES "${small_crowds}")
      list(APPEND labels sanitize)
    endif()
    add_test("${name}" "${program}" "--gtest_filter=${name}")
    set_tests_properties("${name}" PROPERTIES LABELS "${labels}" TIMEOUT 900
      SKIP_REGULAR_EXPRESSION "\\[  SKIPPED \\]")
  else()
    message(FATAL_ERROR "This test is in none of tests/unit, tests/scenario and tests/program: ${line}")
  endif()
endforeach()
