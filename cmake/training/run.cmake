# Runs URIDOA on traffic from GENERATE, and copies the counts from one build folder to the other.

file(GLOB_RECURSE old_counts ${FROM}/*.gcda)
file(REMOVE traffic.pcap ${old_counts})

# One thread, since the counters are not atomic.
function(train traffic exchanges)
  execute_process(COMMAND ${GENERATE} ${traffic} ${exchanges} 1 OUTPUT_FILE traffic.pcap
                  ERROR_QUIET COMMAND_ERROR_IS_FATAL ANY)
  foreach(command ${ARGN})
    separate_arguments(command)
    execute_process(COMMAND ${URIDOA} ${command} -j 1 traffic.pcap OUTPUT_FILE /dev/null
                    RESULT_VARIABLE status)
    if(NOT status MATCHES "^[01]$") # 1 is for what an audit or a trace has found
      message(FATAL_ERROR "The training run of uridoa failed (${status}). "
                          "To build without it, give CMake -DURIDOA_TRAINING=OFF.")
    endif()
  endforeach()
  file(REMOVE traffic.pcap)
endfunction()

train(resolver 200000 stats trace)
train(dense 200000 stats trace)
train(dense 50000 audit dump "records --format ndjson" "records --format csv")

file(COPY ${FROM}/dissector ${FROM}/pcaptool DESTINATION ${TO} FILES_MATCHING PATTERN *.gcda)
