# uridoa.so, the Wireshark plugin. It is not linked to Wireshark's libraries: the program that
# loads it has them.

# Look again each time, since Wireshark may have been upgraded.
unset(WIRESHARK_FOUND CACHE)
pkg_check_modules(WIRESHARK wireshark>=3.4)
if(NOT WIRESHARK_FOUND)
  message(STATUS "The Wireshark plugin is left out: its headers (libwireshark-dev) are not here")
  return()
endif()
string(REGEX MATCH "^[0-9]+\\.[0-9]+" WIRESHARK_SERIES ${WIRESHARK_VERSION})

file(GLOB plugin_sources CONFIGURE_DEPENDS *.c)
add_library(plugin MODULE ${plugin_sources})
target_include_directories(plugin SYSTEM PRIVATE ${WIRESHARK_INCLUDE_DIRS})
target_link_libraries(plugin PRIVATE core)
target_link_options(plugin PRIVATE ${LINK_HIDDEN_LIBRARIES})
if(APPLE)
  target_link_options(plugin PRIVATE LINKER:-undefined,dynamic_lookup)
endif()

# What versions.h needs to know of this Wireshark.
include(CheckCSourceCompiles)
set(CMAKE_REQUIRED_INCLUDES ${WIRESHARK_INCLUDE_DIRS} ${GLIB_INCLUDE_DIRS})
function(probe_wireshark found header code)
  string(MAKE_C_IDENTIFIER ${found}_IN_${WIRESHARK_VERSION} answer) # which CMake caches
  check_c_source_compiles("#define HAVE_PLUGINS\n#include <${header}>\n${code};\nint main(void) {}" ${answer})
  target_compile_definitions(plugin PRIVATE ${found}=$<BOOL:${${answer}}>)
endfunction()
probe_wireshark(HAVE_TAP_FLAGS epan/tap.h "tap_flags_t flags")
probe_wireshark(HAVE_POST_INIT epan/epan.h "epan_plugin hooks = {.post_init = 0}")
string(REPLACE . ";" series ${WIRESHARK_SERIES})
list(GET series 0 major)
list(GET series 1 minor)
target_compile_definitions(plugin PRIVATE SERIES_MAJOR=${major} SERIES_MINOR=${minor})

set_target_properties(plugin PROPERTIES
  OUTPUT_NAME uridoa PREFIX "" C_VISIBILITY_PRESET hidden
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# The profile, as a folder and as the zip file that Wireshark's "Import" takes.
# A profile's colouring rules replace Wireshark's own, so those are put beneath ours.
find_file(STOCK_COLOURS colorfilters PATHS ${WIRESHARK_PREFIX}/share/wireshark NO_DEFAULT_PATH)
if(STOCK_COLOURS)
  file(READ ${STOCK_COLOURS} STOCK_RULES)
  string(REGEX REPLACE "^#[^\n]*\n" "" STOCK_RULES "${STOCK_RULES}")
else()
  message(WARNING "Wireshark's colouring rules were not found, so the profile has only ours")
endif()
foreach(file dfilter_buttons preferences recent)
  configure_file(profile/${file} ${PROJECT_BINARY_DIR}/profile/uridoa/${file} COPYONLY)
endforeach()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS profile/colorfilters)
file(READ profile/colorfilters OUR_RULES)
file(WRITE ${PROJECT_BINARY_DIR}/profile/uridoa/colorfilters "${OUR_RULES}${STOCK_RULES}")
execute_process(
  COMMAND ${CMAKE_COMMAND} -E tar cf ../uridoa-profile.zip --format=zip uridoa
  WORKING_DIRECTORY ${PROJECT_BINARY_DIR}/profile RESULT_VARIABLE zip_status)
if(zip_status)
  message(FATAL_ERROR "The profile could not be packed")
endif()

set(PLUGIN_DIR ${CMAKE_INSTALL_LIBDIR}/wireshark/plugins/${WIRESHARK_SERIES}/epan)
set(PROFILE_DIR ${CMAKE_INSTALL_DATADIR}/wireshark/profiles/uridoa)
file(RELATIVE_PATH BIN_TO_PREFIX /prefix/${CMAKE_INSTALL_BINDIR} /prefix)
configure_file(install-plugin.in ${PROJECT_BINARY_DIR}/uridoa-install-plugin @ONLY)

# Under Wireshark's own prefix, which may be given as late as installation, the plugin goes
# straight to Wireshark's folder.
file(RELATIVE_PATH own_dir ${WIRESHARK_PREFIX} ${WIRESHARK_LIBDIR})
install(CODE "
  set(plugin_dir \"${PLUGIN_DIR}\")
  if(CMAKE_INSTALL_PREFIX MATCHES \"^${WIRESHARK_PREFIX}/?$\")
    set(plugin_dir \"${own_dir}/wireshark/plugins/${WIRESHARK_SERIES}/epan\")
  endif()" COMPONENT plugin)
install(TARGETS plugin LIBRARY DESTINATION "\${plugin_dir}" COMPONENT plugin)
install(DIRECTORY ${PROJECT_BINARY_DIR}/profile/uridoa/ DESTINATION ${PROFILE_DIR} COMPONENT plugin)
install(FILES ${PROJECT_BINARY_DIR}/uridoa-profile.zip
        DESTINATION ${CMAKE_INSTALL_DATADIR}/uridoa COMPONENT plugin)
install(PROGRAMS ${PROJECT_BINARY_DIR}/uridoa-install-plugin TYPE BIN COMPONENT plugin)

set(WIRESHARK_SERIES ${WIRESHARK_SERIES} PARENT_SCOPE)
