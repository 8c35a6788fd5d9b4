# The uridoa command. All but main() is a library, which the unit tests and fuzzers link too.

find_package(Threads REQUIRED)
find_package(BZip2 REQUIRED)
pkg_check_modules(TOOL_LIBRARIES REQUIRED IMPORTED_TARGET
  libpcap jansson libxxhash zlib liblzma libzstd liblz4 ldns libprotobuf-c)
find_program(PROTOC_C protoc-c REQUIRED)

# Code from a schema is held to none of our warnings.
add_custom_command(OUTPUT dnstap.pb-c.c dnstap.pb-c.h DEPENDS capture/dnstap.proto
    COMMAND ${PROTOC_C} -I${CMAKE_CURRENT_SOURCE_DIR}/capture --c_out=. dnstap.proto)
set_source_files_properties(dnstap.pb-c.c PROPERTIES COMPILE_OPTIONS -w)

# Makes a C string called `symbol` of a text file, and adds it to `target`.
function(embed_text target symbol file)
  file(READ ${file} hex HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
  file(CONFIGURE OUTPUT ${symbol}.c CONTENT "const char ${symbol}[] = {${bytes}0};\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${symbol}.c)
endfunction()

file(GLOB_RECURSE stage_sources CONFIGURE_DEPENDS
  */*.c)
add_library(stages STATIC ${stage_sources} ${CMAKE_CURRENT_BINARY_DIR}/dnstap.pb-c.c)
target_include_directories(stages SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
embed_text(stages html_page_css report/html/page.css)
embed_text(stages html_page_js report/html/page.js)
target_include_directories(stages PUBLIC .)
target_link_libraries(stages PUBLIC core PkgConfig::TOOL_LIBRARIES BZip2::BZip2 Threads::Threads
    ${ISAL_LIBRARY})

add_executable(uridoa main.c)
target_link_libraries(uridoa PRIVATE stages)
set_target_properties(uridoa PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

install(TARGETS uridoa COMPONENT tool)
install(FILES shell/uridoa.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT tool)
install(FILES shell/uridoa.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME uridoa COMPONENT tool)
# Debian's zsh looks in the first of these under /usr, and in the second under /usr/local.
install(CODE [[
  set(zsh_dir site-functions)
  if(CMAKE_INSTALL_PREFIX MATCHES "^/usr/?$" AND EXISTS /etc/debian_version)
    set(zsh_dir vendor-completions)
  endif()]] COMPONENT tool)
install(FILES shell/uridoa.zsh DESTINATION "${CMAKE_INSTALL_DATADIR}/zsh/\${zsh_dir}"
        RENAME _uridoa COMPONENT tool)
