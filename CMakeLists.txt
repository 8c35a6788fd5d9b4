cmake_minimum_required(VERSION 3.18)
file(STRINGS dissector/decoder/include/uridoa/version.h version REGEX "define URIDOA_VERSION \"")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(uridoa VERSION ${version} LANGUAGES C
        DESCRIPTION "Decodes and audits DNS URI and DOA records")

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS
  dissector/decoder/include/uridoa/version.h)

option(BUILD_TESTING "Build the tests and the benchmark" ON)
option(URIDOA_WERROR "Treat the compiler's warnings as errors" OFF)
option(URIDOA_FUZZ "Build the libFuzzer targets (needs clang)" OFF)
option(URIDOA_PLUGIN "Build the Wireshark plugin, if Wireshark's headers are there" ON)
option(URIDOA_FALLBACKS "Use the fallback for everything that not every system has" OFF)
set(URIDOA_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

include(GNUInstallDirs)
include(cmake/Platform.cmake)
include(cmake/Compiler.cmake)

find_package(PkgConfig REQUIRED)
pkg_check_modules(GLIB REQUIRED IMPORTED_TARGET glib-2.0>=2.66)
include(cmake/OlderGlib.cmake)

add_subdirectory(dissector)
add_subdirectory(pcaptool)
if(URIDOA_PLUGIN)
  add_subdirectory(dissector/wireshark)
endif()
# What a first run needs: no tests, and no shared library.
add_custom_target(programs DEPENDS uridoa)
if(TARGET plugin)
  add_dependencies(programs plugin)
endif()
include(cmake/Packages.cmake)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
