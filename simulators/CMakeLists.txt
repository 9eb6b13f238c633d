twistbench_layer(simulators)
target_link_libraries(twistbench_simulators PUBLIC twistbench::analysis PRIVATE fmt::fmt Threads::Threads $<$<PLATFORM_ID:Windows>:ws2_32>)
