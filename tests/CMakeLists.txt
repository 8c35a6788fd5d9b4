# The tests, in layers: unit, fuzz, and end to end. bench/ is built here, but is no test.
# GLib's assertions narrow every size to an int.
add_compile_options(-Wno-conversion -Wno-sign-conversion)

foreach(name bounds client discovery dns_uri dnssec message presentation reader record text)
  add_executable(${name}_test unit/${name}_test.c)
  target_link_libraries(${name}_test PRIVATE stages)
  if(NOT name STREQUAL reader) # which e2e/test_files.py runs, on the files that it makes
    add_test(NAME unit.${name} COMMAND ${name}_test)
    set_tests_properties(unit.${name} PROPERTIES LABELS quick)
  endif()
endforeach()
target_sources(discovery_test PRIVATE
  unit/playback.c unit/protocol_cases.c unit/scene.c unit/stage.c)
target_compile_definitions(discovery_test PRIVATE
  SCENES_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/unit/scenes")

foreach(name audit message packet reader text)
  add_executable(${name}_fuzz fuzz/${name}_fuzz.c fuzz/fuzz.c)
  target_link_libraries(${name}_fuzz PRIVATE stages)
  if(URIDOA_FUZZ)
    target_link_options(${name}_fuzz PRIVATE -fsanitize=fuzzer)
    foreach(hook __sanitizer_cov_trace_cmp8 __sanitizer_cov_trace_const_cmp8)
      target_link_options(${name}_fuzz PRIVATE
        LINKER:--wrap=${hook},--defsym=__wrap_${hook}=ignore_wide_comparison)
    endforeach()
  else()
    target_sources(${name}_fuzz PRIVATE fuzz/replay.c)
    file(GLOB corpus CONFIGURE_DEPENDS fuzz/corpus/${name}/*)
    add_test(NAME fuzz.${name} COMMAND ${name}_fuzz ${corpus})
    set_tests_properties(fuzz.${name} PROPERTIES LABELS quick)
  endif()
endforeach()

add_executable(generate bench/generate.c bench/traffic.c)
target_link_libraries(generate PRIVATE PkgConfig::GLIB)
add_executable(baseline bench/baseline.c)
target_link_libraries(baseline PRIVATE stages)

set(URIDOA_OUTSIDE_CAPTURES "" CACHE PATH
  "A collection of further captures to test with, which has a check script")

# The system's own, since that is the one that has the distribution's modules.
find_program(URIDOA_PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH)
file(GLOB suites CONFIGURE_DEPENDS e2e/test_*.py)
foreach(suite ${suites})
  string(REGEX REPLACE ".*/test_(.*)\\.py" "e2e.\\1" name ${suite})
  add_test(NAME ${name} COMMAND ${URIDOA_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${suite})
  # pytest passes when it skips everything, and CTest should say so.
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "URIDOA_BUILD=${PROJECT_BINARY_DIR};URIDOA_SANITIZE=${URIDOA_SANITIZE};URIDOA_OUTSIDE_CAPTURES=${URIDOA_OUTSIDE_CAPTURES}"
    SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in ")
endforeach()

# These need no root, server or browser, and take a few seconds each.
set(quick busy company counts decode_formats encode formats lookups meaning merge pastes resolve signatures stats
  text_inputs trace zones)
list(TRANSFORM quick PREPEND e2e.)
set_tests_properties(${quick} PROPERTIES LABELS quick)

if(EXISTS ${URIDOA_OUTSIDE_CAPTURES}/check)
  add_test(NAME outside
    COMMAND ${URIDOA_PYTHON} ${URIDOA_OUTSIDE_CAPTURES}/check $<TARGET_FILE:uridoa>)
endif()
