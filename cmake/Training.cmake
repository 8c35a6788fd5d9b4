# Profile-guided optimisation, with gcc. The project is first built in the folder `training`, with
# counters in its code, and run as training/run.cmake says. The counts then tell gcc what to inline
# and which branches are likely. Code that the run does not reach is compiled as usual.

if(URIDOA_TRAINING_FOR)
  set(ENV{PKG_CONFIG_PATH} "${PKG_CONFIG_PATH}")
  add_compile_options(-fprofile-arcs)
  add_link_options(-fprofile-arcs)
  return()
endif()
if(NOT URIDOA_TRAINING OR NOT CMAKE_BUILD_TYPE STREQUAL "Release" OR CMAKE_CROSSCOMPILING OR
   NOT CMAKE_C_COMPILER_ID STREQUAL "GNU" OR CMAKE_C_COMPILER_VERSION VERSION_LESS 10 OR
   URIDOA_SANITIZE OR CMAKE_C_FLAGS MATCHES "sanitize|coverage|profile")
  return()
endif()

include(ExternalProject)
# The counts fit only the same code, so all that changes the code is handed on.
set(PKG_CONFIG_PATH "$ENV{PKG_CONFIG_PATH}")
foreach(name CMAKE_C_COMPILER CMAKE_C_FLAGS CMAKE_C_FLAGS_RELEASE CMAKE_EXE_LINKER_FLAGS
        CMAKE_PREFIX_PATH PKG_CONFIG_PATH URIDOA_FALLBACKS)
  list(APPEND training_settings "-D${name}:STRING=${${name}}")
endforeach()
ExternalProject_Add(training SOURCE_DIR ${PROJECT_SOURCE_DIR} BINARY_DIR training PREFIX training
  CMAKE_CACHE_ARGS ${training_settings}
  CMAKE_ARGS -DURIDOA_TRAINING_FOR=${PROJECT_BINARY_DIR} -DBUILD_TESTING=OFF -DURIDOA_PLUGIN=OFF
  BUILD_ALWAYS ON INSTALL_COMMAND "")
# With counts, gcc vectorises in spite of Compiler.cmake. Turning that off again gains nothing.
add_compile_options(-fprofile-use -fprofile-partial-training -Wno-missing-profile
                    -fno-profile-values -fno-vpt # the run counts only branches
                    -fno-unroll-loops -fno-tracer -fno-split-paths) # which make our code slower
