# liburidoa. The tool and the plugin each take in a copy, so neither depends on the shared one.

pkg_check_modules(DECODER_LIBRARIES REQUIRED IMPORTED_TARGET liburiparser libidn2)

file(GLOB decoder_sources CONFIGURE_DEPENDS *.c)
add_library(decoder STATIC ${decoder_sources})
# inline/ has the helpers that the tool uses too. It is not installed.
target_include_directories(decoder PUBLIC include inline)
target_link_libraries(decoder PUBLIC PkgConfig::GLIB PkgConfig::DECODER_LIBRARIES)

add_library(decoder_shared SHARED ${decoder_sources})
target_include_directories(decoder_shared PRIVATE include inline)
target_link_libraries(decoder_shared PRIVATE PkgConfig::GLIB PkgConfig::DECODER_LIBRARIES)
target_link_options(decoder_shared PRIVATE ${LINK_ONLY_PUBLIC_SYMBOLS})
set_target_properties(decoder_shared PROPERTIES
  OUTPUT_NAME uridoa VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

install(TARGETS decoder_shared LIBRARY COMPONENT library NAMELINK_COMPONENT headers)
install(DIRECTORY include/uridoa TYPE INCLUDE COMPONENT headers)

# uridoa.pc names the prefix, which may be given as late as installation. Outside /usr, it also
# tells programs where the library is, so that they run as they were built.
install(CODE "
  set(version ${PROJECT_VERSION})
  get_filename_component(prefix \"\${CMAKE_INSTALL_PREFIX}\" ABSOLUTE)
  get_filename_component(libdir \"${CMAKE_INSTALL_LIBDIR}\" ABSOLUTE BASE_DIR \"\${prefix}\")
  get_filename_component(includedir \"${CMAKE_INSTALL_INCLUDEDIR}\" ABSOLUTE BASE_DIR \"\${prefix}\")
  if(NOT prefix MATCHES \"^/usr/?$\")
    set(run_path [[ -Wl,-rpath,\${libdir}]])
  endif()
  configure_file(\"${CMAKE_CURRENT_SOURCE_DIR}/uridoa.pc.in\" \"${PROJECT_BINARY_DIR}/uridoa.pc\" @ONLY)"
  COMPONENT headers)
install(FILES ${PROJECT_BINARY_DIR}/uridoa.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig
        COMPONENT headers)
