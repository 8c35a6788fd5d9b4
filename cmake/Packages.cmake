# What is installed besides the programs, and the Debian packages that `cpack` makes of it all.
file(GLOB samples captures/*.pcap captures/*.keys)
install(FILES ${samples} DESTINATION ${CMAKE_INSTALL_DATADIR}/uridoa/captures COMPONENT tool)
install(FILES README.md LICENSE TYPE DOC COMPONENT tool)
install(DIRECTORY docs TYPE DOC COMPONENT tool)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The uridoa project")
set(CPACK_STRIP_FILES ON)
# This installs with the true prefix, which decides some folders.
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

set(CPACK_DEBIAN_TOOL_PACKAGE_NAME uridoa)
set(CPACK_DEBIAN_TOOL_DESCRIPTION "The command that counts, audits and explains them in captures.")

set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME liburidoa${PROJECT_VERSION_MAJOR})
set(CPACK_DEBIAN_LIBRARY_DESCRIPTION "The decoder library.")
set(CPACK_DEBIAN_LIBRARY_PACKAGE_SECTION libs)
# CPack can write these itself, but then takes the plugin for a library too.
set(control ${PROJECT_BINARY_DIR}/library-control)
file(WRITE ${control}/triggers "activate-noawait ldconfig\n")
file(WRITE ${control}/shlibs "liburidoa ${PROJECT_VERSION_MAJOR} "
                             "${CPACK_DEBIAN_LIBRARY_PACKAGE_NAME} (>= ${PROJECT_VERSION})\n")
set(CPACK_DEBIAN_LIBRARY_PACKAGE_CONTROL_EXTRA ${control}/triggers ${control}/shlibs)

set(CPACK_DEBIAN_HEADERS_PACKAGE_NAME liburidoa-dev)
set(CPACK_DEBIAN_HEADERS_DESCRIPTION "The decoder library's headers.")
set(CPACK_DEBIAN_HEADERS_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_HEADERS_PACKAGE_DEPENDS
    "${CPACK_DEBIAN_LIBRARY_PACKAGE_NAME} (= ${PROJECT_VERSION})")

# Wireshark loads only plugins that were built for its own series. Its libraries are not linked,
# so dpkg cannot find that out.
if(WIRESHARK_SERIES)
  set(CPACK_DEBIAN_PLUGIN_PACKAGE_NAME wireshark-plugin-uridoa)
  set(CPACK_DEBIAN_PLUGIN_DESCRIPTION "The plugin and profile for Wireshark ${WIRESHARK_SERIES}.")
  set(CPACK_DEBIAN_PLUGIN_PACKAGE_DEPENDS
      "wireshark-common (>= ${WIRESHARK_SERIES}), wireshark-common (<< ${WIRESHARK_SERIES}.999)")
  set(CPACK_DEBIAN_PLUGIN_PACKAGE_RECOMMENDS "wireshark | tshark")
endif()

include(CPack)
