# liburidoa. The tool and the plugin each take in a copy, so neither depends on the shared one.

pkg_check_modules(DECODER_LIBRARIES REQUIRED IMPORTED_TARGET liburiparser libidn2)

add_library(decoder STATIC
  dns_uri.c doa.c field.c field_writer.c finding.c krb5srv.c legacy.c lexer.c message.c name.c
  naptr.c object.c record.c registry.c rrset.c scan.c service.c target.c text.c uri.c zone.c)
# inline/ has the helpers that the tool uses too. It is not installed.
target_include_directories(decoder PUBLIC include inline)
target_link_libraries(decoder PUBLIC PkgConfig::GLIB PkgConfig::DECODER_LIBRARIES)

get_target_property(decoder_sources decoder SOURCES)
add_library(decoder_shared SHARED ${decoder_sources})
target_include_directories(decoder_shared PRIVATE include inline)
target_link_libraries(decoder_shared PRIVATE PkgConfig::GLIB PkgConfig::DECODER_LIBRARIES)
target_link_options(decoder_shared PRIVATE
  "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/uridoa.map")
set_target_properties(decoder_shared PROPERTIES
  OUTPUT_NAME uridoa VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
