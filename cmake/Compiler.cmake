# The language, warnings and optimisation that every target shares.

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64)
add_compile_options(
  -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wformat=2 -Wstrict-prototypes
  -Wmissing-prototypes -Wundef -Wvla -fstack-protector-strong -fno-semantic-interposition
  "-ffile-prefix-map=${PROJECT_SOURCE_DIR}=.")
if(URIDOA_WERROR)
  add_compile_options(-Werror)
endif()

if(URIDOA_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link
    -fsanitize-coverage-ignorelist=${PROJECT_SOURCE_DIR}/tests/fuzz/no-coverage.txt)
  add_compile_definitions(FOR_FUZZING)
endif()
if(URIDOA_SANITIZE)
  add_compile_options(-fsanitize=${URIDOA_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -g $<IF:$<BOOL:${URIDOA_FUZZ}>,-O2,-O1>)
  add_link_options(-fsanitize=${URIDOA_SANITIZE})
elseif(CMAKE_BUILD_TYPE STREQUAL "Release")
  # A packet crosses a dozen small files, which only the linker can inline into one another.
  include(CheckIPOSupported)
  check_ipo_supported(RESULT CMAKE_INTERPROCEDURAL_OPTIMIZATION)
endif()
