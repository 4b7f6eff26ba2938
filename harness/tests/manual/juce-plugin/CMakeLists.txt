# Stands in for a project that calls juce_add_plugin(Effect FORMATS VST3), and puts the plugin where that would.
# Compiling JUCE takes minutes, so this links the modules and the VST3 wrapper that Tapline's own tests have built.
cmake_minimum_required(VERSION 3.25)
project(Effect LANGUAGES CXX)
find_package(PkgConfig REQUIRED)
pkg_check_modules(JuceLibraries REQUIRED IMPORTED_TARGET freetype2 libjpeg libpng zlib)
find_path(JUCE_MODULES juce_core/juce_core.h PATH_SUFFIXES share/juce/modules REQUIRED)

# The script `prepare` makes these two links.
add_library(Effect_VST3 MODULE Source/PluginProcessor.cpp prebuilt/wrapper.o)
target_link_libraries(Effect_VST3 PRIVATE ${PROJECT_SOURCE_DIR}/prebuilt/libjuce_modules.a PkgConfig::JuceLibraries)

# The definitions that change JUCE's classes must match those in harness/fixtures/juce/CMakeLists.txt.
target_compile_definitions(Effect_VST3 PRIVATE
  NDEBUG JUCE_GLOBAL_MODULE_SETTINGS_INCLUDED=1 JUCE_STANDALONE_APPLICATION=0 JUCE_USE_CURL=0 JUCE_WEB_BROWSER=0
  JUCE_USE_XCURSOR=0 JUCE_USE_XINERAMA=0 JUCE_USE_XRANDR=0 JUCE_USE_XRENDER=0 JUCE_USE_XSHM=0 JUCE_VST3_CAN_REPLACE_VST2=0)
foreach(module core events data_structures graphics gui_basics gui_extra audio_basics audio_processors)
  target_compile_definitions(Effect_VST3 PRIVATE JUCE_MODULE_AVAILABLE_juce_${module}=1)
endforeach()
target_include_directories(Effect_VST3 SYSTEM PRIVATE ${JUCE_MODULES})
target_compile_options(Effect_VST3 PRIVATE -O0)
target_link_options(Effect_VST3 PRIVATE LINKER:--no-undefined)
set_target_properties(Effect_VST3 PROPERTIES
  CXX_STANDARD 17 CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON OUTPUT_NAME Effect PREFIX ""
  LIBRARY_OUTPUT_DIRECTORY Effect_artefacts/$<CONFIG>/VST3/Effect.vst3/Contents/${CMAKE_SYSTEM_PROCESSOR}-linux)
