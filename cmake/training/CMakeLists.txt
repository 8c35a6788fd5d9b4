# The run that counts; see ../Training.cmake.

set(bench ${PROJECT_SOURCE_DIR}/tests/bench)
add_executable(generate ${bench}/generate.c ${bench}/traffic.c)
target_link_libraries(generate PRIVATE PkgConfig::GLIB)
target_sources(uridoa PRIVATE fixed_seed.c)

add_custom_command(OUTPUT trained DEPENDS uridoa generate run.cmake
  COMMAND ${CMAKE_COMMAND} -DURIDOA=$<TARGET_FILE:uridoa> -DGENERATE=$<TARGET_FILE:generate>
          -DSAMPLES=${PROJECT_SOURCE_DIR}/captures
          -DFROM=${PROJECT_BINARY_DIR} -DTO=${URIDOA_TRAINING_FOR}
          -P ${CMAKE_CURRENT_SOURCE_DIR}/run.cmake
  COMMAND ${CMAKE_COMMAND} -E touch trained
  VERBATIM)
add_custom_target(train ALL DEPENDS trained)
