# Runs URIDOA on traffic from GENERATE and on SAMPLES. Copies the counts FROM one build TO another.

file(GLOB_RECURSE old_counts ${FROM}/*.gcda)
file(REMOVE traffic.pcap ${old_counts})

# One thread, since the counters are not atomic.
function(train captures)
  foreach(command ${ARGN})
    separate_arguments(command)
    execute_process(COMMAND ${URIDOA} ${command} -j 1 ${captures} OUTPUT_FILE /dev/null
                    ERROR_VARIABLE error RESULT_VARIABLE status)
    if(NOT status MATCHES "^[01]$") # 1 is for what an audit or a trace has found
      message(FATAL_ERROR "The training run of uridoa failed (${status}). ${error}"
                          "To build without it, give CMake -DURIDOA_TRAINING=OFF.")
    endif()
  endforeach()
endfunction()

function(train_on_generated traffic exchanges)
  execute_process(COMMAND ${GENERATE} ${traffic} ${exchanges} 1 OUTPUT_FILE traffic.pcap
                  ERROR_QUIET COMMAND_ERROR_IS_FATAL ANY)
  train(traffic.pcap ${ARGN})
  file(REMOVE traffic.pcap)
endfunction()

train_on_generated(resolver 200000 stats trace)
train_on_generated(dense 200000 stats trace)
train_on_generated(dense 50000 audit dump "records --format ndjson" "records --format csv")

# No generated client connects to anything. Without logins, gcc would take their code for rare.
file(GLOB samples RELATIVE ${SAMPLES} ${SAMPLES}/login-*.pcap)
file(COPY ${SAMPLES}/ DESTINATION . FILES_MATCHING PATTERN login-*.pcap)
string(REPEAT "${samples};" 1000 logins)
train("${logins}" stats trace)

file(COPY ${FROM}/dissector ${FROM}/pcaptool DESTINATION ${TO} FILES_MATCHING PATTERN *.gcda)
