#pragma once

#define DISTRHO_PLUGIN_NAME "Synth"
#define DISTRHO_PLUGIN_URI "https://example.com/synth"
#define DISTRHO_PLUGIN_CLAP_ID "com.example.synth"
#define DISTRHO_PLUGIN_IS_SYNTH 1
#define DISTRHO_PLUGIN_NUM_INPUTS 0
#define DISTRHO_PLUGIN_NUM_OUTPUTS 1
