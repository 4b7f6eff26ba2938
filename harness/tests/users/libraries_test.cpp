// Holds the adapters in docs/libraries to direct calls of their libraries.

#include "plugins/conforming.hpp"

#include <tapline/adapters/faust.hpp>
#include <tapline/harness/conform.hpp>

#include <faust/gui/MapUI.h>
#include <reverb.hpp>
#include <samplerate.h>
#include <soundtouch/SoundTouch.h>
#include <speex/speex_echo.h>
#include <speex/speex_resampler.h>

#include <cmath>

namespace tapline::test {
namespace {

constexpr const char* libraries = TAPLINE_BUILD_DIR "/libraries/liblibraries.so";

class RealLibraries : public Conforming {
protected:
    /// Renders `input` through a node, in blocks of random sizes.
    Channels through(const std::string& node, const Channels& input, const std::string& more = "") const {
        write_wav(path("scenarios/in.wav"), input);
        scenario(std::string{"modules: ["} + libraries +
                 "]\nnodes:\n  in: {type: file, path: in.wav}\n  dut: " + node + "\n" +
                 (more.empty() ? "connect: [in -> dut -> output]" : more));
        const Outcome outcome =
            tapline({"render", "scenarios/a.yaml", "-o", "out", "--block-size", "random"});
        EXPECT_EQ(outcome.status, 0) << outcome.err;
        return read_audio(path("out/output.wav"));
    }

    Signal noise = random_signal(24'000);
};

TEST_F(RealLibraries, EachAdapterTakesAtMostTwelveLines) {
    std::istringstream source(read_bytes(in_project("docs/libraries/libraries.cpp")));
    std::vector<int> lengths;
    for (std::string line; std::getline(source, line);) {
        if (line.starts_with("    // ")) {
            lengths.resize(lengths.size() + (lengths.empty() || lengths.back() > 0 ? 1 : 0));
        } else if (line.starts_with("    ")) {
            ++lengths.back();
        }
    }
    ASSERT_EQ(lengths.size(), 5U);
    EXPECT_THAT(lengths, Each(testing::Le(12)));
}

TEST_F(RealLibraries, SpeexResamplesAsWhenItIsCalledDirectly) {
    for (const unsigned rate : {8000U, 44'100U, 96'000U}) {
        SpeexResamplerState* state = speex_resampler_init(1, 48'000, rate, 5, nullptr);
        const int delay = speex_resampler_get_output_latency(state);
        Signal padded = noise;
        padded.resize(30'000);
        Signal direct((rate / 2) + static_cast<unsigned>(delay));
        auto used = static_cast<spx_uint32_t>(padded.size());
        auto made = static_cast<spx_uint32_t>(direct.size());
        speex_resampler_process_float(state, 0, padded.data(), &used, direct.data(), &made);
        speex_resampler_destroy(state);
        const std::string setting = std::to_string(rate);
        EXPECT_EQ(through("{type: speex_resampler, sample_rate: " + setting + "}", {noise}).front(), direct);

        const Checks checks =
            conform({"unit:speex_resampler", "--module", libraries, "--param", "sample_rate=" + setting,
                     "--check", "latency", "--check", "conversion"});
        EXPECT_THAT(with_status(checks, "passed"), ElementsAre("conversion", "latency", "load"));
        EXPECT_EQ(checks.at("latency").at("declared"), delay);
        EXPECT_NEAR(checks.at("latency").at("measured").get<double>(), delay, 0.5);
    }
}

TEST_F(RealLibraries, SpeexCancelsAsWhenItIsCalledDirectly) {
    std::vector<std::int16_t> far(24'000);
    std::vector<std::int16_t> near(far.size());
    Channels input(2, Signal(far.size()));
    for (std::size_t i = 0; i < far.size(); ++i) {
        far[i] = static_cast<std::int16_t>(noise[i] * 8000);
        near[i] = static_cast<std::int16_t>(i < 30 ? 0 : far[i - 30] / 2);
        input[0][i] = static_cast<float>(near[i]) / 32768;
        input[1][i] = static_cast<float>(far[i]) / 32768;
    }
    SpeexEchoState* state = speex_echo_state_init(480, 1024);
    int rate = 48'000;
    speex_echo_ctl(state, SPEEX_ECHO_SET_SAMPLING_RATE, &rate);
    Signal direct(480);
    for (std::size_t start = 0; start < far.size(); start += 480) {
        std::array<std::int16_t, 480> frame{};
        speex_echo_cancellation(state, &near[start], &far[start], frame.data());
        std::ranges::transform(frame, std::back_inserter(direct),
                               [](float sample) { return sample / 32768; });
    }
    speex_echo_state_destroy(state);
    EXPECT_EQ(through("{type: speex_echo}", input,
                      "  both: {type: split}\nconnect: [in -> both, both.0 -> dut.near, both.1 -> dut.far, "
                      "dut -> output]")
                  .front(),
              direct);
}

TEST_F(RealLibraries, SoundTouchStretchesAsWhenItIsCalledDirectly) {
    for (const double tempo : {0.5, 1.25}) {
        soundtouch::SoundTouch touch;
        touch.setSampleRate(48'000);
        touch.setChannels(1);
        touch.setTempo(tempo);
        touch.putSamples(noise.data(), 24'000);
        touch.flush();
        Signal direct(touch.numSamples());
        touch.receiveSamples(direct.data(), touch.numSamples());
        EXPECT_EQ(direct.size(), 24'000 / tempo);
        EXPECT_EQ(through("{type: soundtouch, tempo: " + std::to_string(tempo) + "}", {noise}).front(),
                  direct);
        const harness::Subject subject{
            .type = "soundtouch", .settings = {{"tempo", tempo}}, .modules = {libraries}};
        EXPECT_EQ(harness::process(subject, {{noise}}).channels.front(), direct);
    }
}

TEST_F(RealLibraries, LibsamplerateConvertsByPullAsInOneCall) {
    Signal direct(16'000);
    SRC_DATA whole{.data_in = noise.data(),
                   .data_out = direct.data(),
                   .input_frames = 24'000,
                   .output_frames = 16'000,
                   .src_ratio = 32'000.0 / 48'000};
    ASSERT_EQ(src_simple(&whole, SRC_SINC_FASTEST, 1), 0);
    EXPECT_EQ(through("{type: samplerate, sample_rate: 32000}", {noise}).front(), direct);
}

TEST_F(RealLibraries, AFaustProgramSoundsAsWhenItIsCalledDirectlyWithItsOwnControls) {
    const auto reverb = std::make_unique<Reverb>();
    reverb->init(48'000);
    MapUI controls;
    reverb->buildUserInterface(&controls);
    controls.setParamValue("Wet", 0.7F);
    controls.setParamValue("Stereo Spread", 0.1F);
    Channels input{noise, random_signal(24'000, 2)};
    Channels direct = input;
    std::array in{input[0].data(), input[1].data()};
    std::array out{direct[0].data(), direct[1].data()};
    reverb->compute(24'000, in.data(), out.data());
    EXPECT_EQ(through("{type: freeverb, wet: 0.7, stereo_spread: 0.1}", input), direct);
    EXPECT_THAT(message_of(conform({"unit:freeverb", "--module", libraries, "--check", "parameters_act"})
                               .at("parameters_act")),
                HasSubstr("each of its 4 parameters"));
}

} // namespace
} // namespace tapline::test
