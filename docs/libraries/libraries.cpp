// Five libraries that know nothing of Tapline, as a module.

#include <tapline/adapters/faust.hpp>
#include <tapline/hosts/module.hpp>

#include <reverb.hpp>
#include <samplerate.h>
#include <soundtouch/SoundTouch.h>
#include <speex/speex_echo.h>
#include <speex/speex_resampler.h>

using namespace std::chrono_literals;
using namespace tapline;
using soundtouch::SoundTouch;

TAPLINE_MODULE(registry) {
    // A rate converter that is given its input, behind a C handle.
    // The reset of speexdsp 1.2.1 does not clear its second channel, and `tapline conform` finds that.
    Adapter<SpeexResamplerState*>("speex_resampler")
        .create([](auto& s) { return speex_resampler_init(s.channels, s.rate, s.output_rate, 5, nullptr); })
        .destroy(speex_resampler_destroy)
        .reset(speex_resampler_reset_mem)
        .latency(speex_resampler_get_output_latency)
        .resample([](SpeexResamplerState* state, Interleaved<float> io) {
            spx_uint32_t used = io.frames;
            spx_uint32_t made = io.room;
            speex_resampler_process_interleaved_float(state, io.in(), &used, io.out(), &made);
            return Progress{used, made};
        })
        .add_to(registry);

    // An echo canceller: two inputs of 16-bit samples, in frames of 10 ms.
    Adapter<SpeexEchoState*>("speex_echo")
        .inputs({"near", "far"})
        .channels(1)
        .frame_size(10ms)
        .create([](auto& setup) { return speex_echo_state_init(setup.max_frames, 1024); })
        .prepare([](auto* state, int rate) { speex_echo_ctl(state, SPEEX_ECHO_SET_SAMPLING_RATE, &rate); })
        .destroy(speex_echo_state_destroy)
        .reset(speex_echo_state_reset)
        .process([](SpeexEchoState* state, Interleaved<std::int16_t> io) {
            speex_echo_cancellation(state, io.in(0), io.in(1), io.out());
        })
        .add_to(registry);

    // A time stretcher.
    Adapter<SoundTouch>("soundtouch")
        .prepare(&SoundTouch::setSampleRate)
        .prepare([](SoundTouch& touch, auto& setup) { touch.setChannels(setup.channels); })
        .parameter("tempo", 1, {0.25, 4}, &SoundTouch::setTempo)
        .reset(&SoundTouch::clear)
        .stretch([](SoundTouch& touch, Interleaved<float> io) {
            touch.putSamples(io.in(), io.frames);
            return touch.receiveSamples(io.out(), io.room);
        })
        .flush(&SoundTouch::flush)
        .add_to(registry);

    // A rate converter that pulls its input through a callback.
    const auto get = [](void* source, float** samples) -> long {
        const auto audio = static_cast<Source*>(source)->read<Interleaved<float>>();
        *samples = audio.in();
        return audio.frames;
    };
    Adapter<SRC_STATE*>("samplerate")
        .create([=](auto& s) { return src_callback_new(get, SRC_SINC_FASTEST, s.channels, {}, s.source); })
        .destroy(src_delete)
        .reset(src_reset)
        .resample_by_pull(
            [](auto* s, Interleaved<float> b) { return src_callback_read(s, b.ratio, b.frames, b.out()); })
        .add_to(registry);

    // A class that Faust has generated.
    faust_adapter<Reverb>("freeverb").add_to(registry);
}
