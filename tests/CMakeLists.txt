add_executable(generate bench/generate.c bench/traffic.c)
target_link_libraries(generate PRIVATE PkgConfig::GLIB)
add_executable(baseline bench/baseline.c)
target_link_libraries(baseline PRIVATE stages)
