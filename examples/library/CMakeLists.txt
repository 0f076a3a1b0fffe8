cmake_minimum_required(VERSION 3.21)
project(heat LANGUAGES C)

find_package(heatsweep 1.0 REQUIRED)
add_executable(heat heat.c)
target_link_libraries(heat PRIVATE heatsweep::heatsweep m)
