# Two exported ships in one C++ program.
#
#     shipgen identify twin_screw && shipgen export build/twin_screw --format c -o build/c
#     shipgen identify azimuth_ferry && shipgen export build/azimuth_ferry --format c -o build/c
#     cmake -S examples/two_ships -B build/two_ships -DMODELS="$PWD/build/c"
#     cmake --build build/two_ships && build/two_ships/encounter
cmake_minimum_required(VERSION 3.16)
project(two_ships C CXX)

set(MODELS "" CACHE PATH "The folder that 'shipgen export' wrote to")
find_package(Threads REQUIRED)

add_executable(encounter encounter.cpp "${MODELS}/twin_screw.c" "${MODELS}/azimuth_ferry.c")
target_compile_features(encounter PRIVATE cxx_std_17 c_std_99)
target_include_directories(encounter PRIVATE "${MODELS}")
target_link_libraries(encounter PRIVATE Threads::Threads $<$<BOOL:${UNIX}>:m>)
