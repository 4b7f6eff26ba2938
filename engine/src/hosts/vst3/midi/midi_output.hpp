#pragma once

#include "hosts/plugin.hpp"
#include "hosts/vst3/vst3_lists.hpp"

namespace tapline::vst3 {

/// [render] Sends as MIDI the events that a plugin with so many event outputs has made in a call that began
/// at `start` of its block. Note expressions, chords and scales have no such form, and are left out.
void send_as_midi(const Events& events, std::size_t cables, FrameCount start, const Plugin::MidiSink& send);

} // namespace tapline::vst3
