# Gives every source the few functions that GLib has only from 2.68 on.
set(CMAKE_REQUIRED_LIBRARIES PkgConfig::GLIB)
check_symbol_exists(g_string_replace glib.h HAVE_G_STRING_REPLACE)
unset(CMAKE_REQUIRED_LIBRARIES)
if(NOT HAVE_G_STRING_REPLACE)
  include_directories(SYSTEM ${GLIB_INCLUDE_DIRS})
  add_compile_options(-include ${PROJECT_SOURCE_DIR}/dissector/base/older_glib.h)
endif()
