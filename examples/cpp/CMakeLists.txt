# Builds against an installed libpalc: cmake -S . -B build -DCMAKE_PREFIX_PATH=<prefix>
cmake_minimum_required(VERSION 3.16)
project(snap_through CXX)
find_package(palc 1.1 REQUIRED)
find_package(Threads REQUIRED)
add_executable(snap_through snap_through.cpp)
target_link_libraries(snap_through PRIVATE palc::palc Threads::Threads)
