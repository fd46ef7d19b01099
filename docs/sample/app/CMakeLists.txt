cmake_minimum_required(VERSION 3.20)
project(app CXX)

include(.vix/vix_deps.cmake)

add_executable(app main.cpp)
target_link_libraries(app PRIVATE sample::greet)
