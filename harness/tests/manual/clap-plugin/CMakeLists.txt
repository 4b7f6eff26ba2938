# The reader's project: a CLAP synthesiser written with DPF, which is built as build/bin/Synth.clap.
cmake_minimum_required(VERSION 3.25)
project(Synth LANGUAGES CXX)
find_path(DPF distrho/DistrhoPlugin.hpp PATH_SUFFIXES share/dpf REQUIRED)

add_library(Synth MODULE src/synth.cpp ${DPF}/distrho/DistrhoPluginMain.cpp)
target_compile_definitions(Synth PRIVATE DISTRHO_PLUGIN_TARGET_CLAP)
target_include_directories(Synth PRIVATE src)
target_include_directories(Synth SYSTEM PRIVATE ${DPF}/distrho)
set_target_properties(Synth PROPERTIES
  CXX_STANDARD 17 CXX_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY bin PREFIX "" SUFFIX .clap)
