#pragma once

#include <tapline/core/audio_buffer.hpp>
#include <tapline/harness/signal.hpp>

namespace tapline::harness {

/// A copy of the samples. Throws `Error` unless the signal has a valid format and channels of one length.
AudioBuffer buffer_of(const Signal& signal);

/// Adds the audio at the end of a signal that has as many channels, or none yet.
void append(Signal& signal, ConstAudioView audio);

} // namespace tapline::harness
