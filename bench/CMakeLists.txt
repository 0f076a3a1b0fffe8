# The C programs that the benchmarks time. Each is tuned to the machine that builds it, so they are
# built only on request.
add_custom_target(bench_programs)

add_executable(bench_plain EXCLUDE_FROM_ALL programs/plain.c)
target_link_libraries(bench_plain PRIVATE hs_base deps::sprng)
target_compile_options(bench_plain PRIVATE -march=native -ffp-contract=fast)
add_dependencies(bench_programs bench_plain)
