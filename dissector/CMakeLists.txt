# What the tool and the plugin share beyond the decoder: frames in, discoveries out. Both link it
# statically, and it is no part of the library's public interface.

pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash)

add_subdirectory(decoder)

file(GLOB core_sources CONFIGURE_DEPENDS base/*.c packet/*.c reassembly/*.c exchange/*.c
  discovery/*.c discovery/*/*.c)
add_library(core STATIC ${core_sources})
target_include_directories(core PUBLIC . ${XXHASH_INCLUDE_DIRS})
target_link_libraries(core PUBLIC decoder)
