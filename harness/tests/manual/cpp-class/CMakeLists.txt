# The reader's project, before it has any tests.
cmake_minimum_required(VERSION 3.25)
project(dsp LANGUAGES CXX)
add_library(dsp INTERFACE)
target_include_directories(dsp INTERFACE src)
