# Everything that only Linux, glibc or the GNU linker has. Each call has a plain fallback where
# it is made. URIDOA_FALLBACKS skips every check, so that the fallbacks can be tested.
include(CheckLinkerFlag)
include(CheckSymbolExists)

set(CMAKE_REQUIRED_DEFINITIONS -D_GNU_SOURCE)
set(CMAKE_REQUIRED_QUIET ON)

function(check_call symbol header)
    string(TOUPPER HAVE_${symbol} found)
    string(REGEX REPLACE "_+" "_" found ${found})
    if(NOT URIDOA_FALLBACKS)
        check_symbol_exists(${symbol} ${header} ${found})
        if(${found})
            add_compile_definitions(${found})
        endif()
    endif()
endfunction()

check_call(F_SETPIPE_SZ fcntl.h)
check_call(M_ARENA_MAX malloc.h)
check_call(MADV_HUGEPAGE sys/mman.h)
check_call(__nss_configure_lookup nss.h)
check_call(fopencookie stdio.h)
check_call(sched_getaffinity sched.h)

# Faster ways to decompress: liblzma's threads, from 5.4 on, and ISA-L in place of zlib.
set(CMAKE_REQUIRED_LIBRARIES lzma)
check_call(lzma_stream_decoder_mt lzma.h)
set(CMAKE_REQUIRED_LIBRARIES isal)
check_call(isal_read_gzip_header isa-l/igzip_lib.h)
unset(CMAKE_REQUIRED_LIBRARIES)
if(HAVE_ISAL_READ_GZIP_HEADER AND NOT URIDOA_FALLBACKS)
    add_compile_definitions(HAVE_ISAL)
    set(ISAL_LIBRARY isal)
endif()

# Sets `variable` to the option if the linker takes it. Without any of them, all still works.
function(check_linker_option variable option)
    if(NOT URIDOA_FALLBACKS)
        check_linker_flag(C ${option} HAVE_${variable})
        if(HAVE_${variable})
            set(${variable} ${option} PARENT_SCOPE)
        endif()
    endif()
endfunction()

check_linker_option(LINK_HARDENED LINKER:-z,relro,-z,now)
check_linker_option(LINK_HIDDEN_LIBRARIES LINKER:--exclude-libs,ALL)
check_linker_option(LINK_ONLY_PUBLIC_SYMBOLS
    "LINKER:--version-script=${PROJECT_SOURCE_DIR}/dissector/decoder/uridoa.map")
add_link_options(${LINK_HARDENED})
