#include "workspace.hpp"

#include <nlohmann/json.hpp>

namespace tapline::test {
namespace {

class Goldens : public Workspace {
protected:
    void SetUp() override {
        write_wav(path("scenarios/in.wav"), input, cd_rate);
        scenario(R"(
nodes:
  file:     {type: file, path: in.wav}
  late:     {type: delay, time: 0}
  resample: {type: converter, sample_rate: 48000}
connect: [file -> late -> resample -> output]
taps:
  dry: {node: file, buffer_size: 1000}
)");
        ASSERT_EQ(tapline({"update"}).status, 0);
        ASSERT_THAT(failures(), IsEmpty());
    }

    void change_input(std::size_t frame, float by) {
        input[1][frame] += by;
        write_wav(path("scenarios/in.wav"), input, cd_rate);
    }

    void set_on_tap(const std::string& setting) {
        edit("scenarios/a.yaml", "node: file,", "node: file, " + setting + ",");
    }

    void expect_failure(const std::string& kind, const Json& frame, const std::string& words) {
        const Json found = failures();
        ASSERT_EQ(found.size(), 1) << found;
        EXPECT_EQ(found[0]["kind"], kind);
        EXPECT_EQ(found[0]["frame"], frame);
        EXPECT_THAT(found[0]["message"].get<std::string>(), HasSubstr(words));
    }

    Channels input{random_signal(9000, 1), random_signal(9000, 2)};
    std::string manifest = "golden/a/golden.yaml";
};

TEST_F(Goldens, OneBitOfOneSampleFailsAtItsFrame) {
    for (const std::size_t frame : {8999U, 4096U, 0U}) {
        change_input(frame, std::nextafter(input[1][frame], 2.0F) - input[1][frame]);
        expect_failure("audio", frame, "; the audio first differs at frame " + std::to_string(frame));
    }
    EXPECT_THAT(tapline({"run"}).out,
                AllOf(HasSubstr("the input file 'in.wav' has changed"), Not(HasSubstr("scenario has"))));
}

TEST_F(Goldens, OneNanosecondOfOneTimestampFails) {
    edit(manifest, "frames: 1000, count: 9}",
         "frames: 1000, count: 8}\n      - {sample_time: 8000, host_time_ns: 181405896, frames: 1000, count: "
         "1}");
    EXPECT_THAT(failures(), IsEmpty());
    edit(manifest, "181405896", "181405897");
    expect_failure("timestamps", 8000, "buffer 8");
}

TEST_F(Goldens, AChangedSampleTimeOrBufferCountFails) {
    edit(manifest, "count: 9", "count: 8");
    expect_failure("timestamps", 8000, "absent");
    edit(manifest, "sample_time: 0", "sample_time: 1");
    expect_failure("timestamps", 0, "sample time 1");
}

TEST_F(Goldens, AChangedBufferSizeFailsThoughTheAudioIsTheSame) {
    edit("scenarios/a.yaml", "1000", "999");
    expect_failure("timestamps", 0, "999 frames");
    EXPECT_THAT(tapline({"run"}).out, HasSubstr("the scenario has changed"));
}

TEST_F(Goldens, EachPrimingAndLatencyFigureFailsAlone) {
    const std::string sound = read(manifest);
    for (const std::string figure : {"leading_frames: 9", "trailing_frames: 9", "extra_frames_requested: 9",
                                     " latency_frames: ", "presentation_latency_frames: "}) {
        write(manifest, sound);
        edit(manifest, figure, figure + "1");
        expect_failure(figure.ends_with('9') ? "priming" : "latency", nullptr, "node '");
    }
}

TEST_F(Goldens, AChangedPrimeMethodFailsThoughNoTapHearsIt) {
    edit("scenarios/a.yaml", "48000", "48000, prime: pre");
    expect_failure("priming", nullptr, "192 extra frames");
}

TEST_F(Goldens, AShorterOrLongerOutputFailsUnderAnyTolerance) {
    set_on_tap("tolerance: {max_error: 0.9}");
    for (const std::size_t frames : {9001U, 8999U}) {
        input[0].resize(frames);
        input[1].resize(frames);
        write_wav(path("scenarios/in.wav"), input, cd_rate);
        expect_failure("length", std::min<std::size_t>(frames, 9000), "the golden's is 9000");
    }
}

TEST_F(Goldens, AnotherFormatOrTapFails) {
    edit("scenarios/a.yaml", "node: file", "node: output");
    expect_failure("format", 0, "48000 Hz");
    edit("scenarios/a.yaml", "dry:", "wet:");
    EXPECT_EQ(failures().size(), 2);
}

TEST_F(Goldens, ANanFailsUnderAnyToleranceAndIsNeverRecorded) {
    const std::string before = read(manifest);
    set_on_tap("tolerance: {max_error: 0.9, snr: 1dB}");
    change_input(77, NAN);
    const Json first = failures()[0];
    EXPECT_EQ(first["kind"], "non_finite");
    EXPECT_EQ(first["frame"], 77);
    EXPECT_EQ(tapline({"update"}).status, 1);
    EXPECT_EQ(read(manifest), before);
    std::filesystem::remove_all(path("golden"));
    EXPECT_EQ(tapline({"update"}).status, 1);
    EXPECT_FALSE(exists("golden/a"));
}

TEST_F(Goldens, MaxErrorHoldsEachSample) {
    set_on_tap("tolerance: {max_error: -60dB}");
    change_input(10, 0.00099F);
    EXPECT_THAT(failures(), IsEmpty());
    change_input(20, -0.00101F);
    expect_failure("audio", 20, "more than -60.0 dB");
}

TEST_F(Goldens, SnrHoldsTheWholeTap) {
    // 18000 uniform samples have an energy of 6000, so an error of 0.0775 in one is 60 dB down.
    edit("scenarios/a.yaml", "taps:", "tolerance: {snr: 60dB}\ntaps:");
    change_input(10, 0.075F);
    EXPECT_THAT(failures(), IsEmpty());
    change_input(10, 0.005F);
    expect_failure("audio", 10, "the SNR is 59.7 dB");
}

TEST_F(Goldens, AHashAloneStillCatchesOneSample) {
    set_on_tap("store: hash");
    EXPECT_THAT(tapline({"update"}).out, HasSubstr("1 updated"));
    EXPECT_FALSE(exists("golden/a/dry.wav"));
    EXPECT_THAT(failures(), IsEmpty());
    change_input(5, 1e-6F);
    expect_failure("audio", nullptr, "its hash is");
}

TEST_F(Goldens, AMissingGoldenFailsAndRunWritesNone) {
    std::filesystem::remove_all(path("golden"));
    expect_failure("missing_golden", nullptr, "tapline update");
    EXPECT_FALSE(exists("golden"));
}

TEST_F(Goldens, ADamagedWavFailsEvenWithinTolerance) {
    set_on_tap("tolerance: {max_error: -20dB}");
    Channels tampered = input;
    tampered[0][1234] += 1e-6F;
    write_wav(path("golden/a/dry.wav"), tampered, cd_rate);
    expect_failure("damaged_golden", 1234, "does not match its hash");
    std::filesystem::resize_file(path("golden/a/dry.wav"), 5000);
    expect_failure("damaged_golden", nullptr, "dry.wav");
    write("golden/a/dry.wav", "version https://git-lfs.github.com/spec/v1\n");
    expect_failure("damaged_golden", nullptr, "Git LFS pointer");
    std::filesystem::remove(path("golden/a/dry.wav"));
    expect_failure("damaged_golden", nullptr, "is missing");
    EXPECT_EQ(tapline({"update"}).status, 0);
    EXPECT_THAT(failures(), IsEmpty());
}

TEST_F(Goldens, AManifestWithAnyLineLostOrCutOffFails) {
    const std::string sound = read(manifest);
    for (std::size_t start = sound.find("taps:"); start < sound.size(); start = sound.find('\n', start) + 1) {
        write(manifest, sound.substr(0, start));
        expect_failure("damaged_golden", nullptr, "golden/a/golden.yaml:");
        write(manifest, sound.substr(0, start) + sound.substr(sound.find('\n', start) + 1));
        EXPECT_THAT(failures(), Not(IsEmpty())) << sound.substr(start, 30);
    }
}

TEST_F(Goldens, ANewerFormatIsNeitherReadNorOverwritten) {
    edit(manifest, "tapline: 1", "tapline: 2");
    for (const char* command : {"run", "update"}) {
        const Outcome outcome = tapline({command});
        EXPECT_EQ(outcome.status, 2);
        EXPECT_THAT(outcome.err, HasSubstr("format version 2"));
    }
    EXPECT_THAT(read(manifest), HasSubstr("tapline: 2"));
}

TEST_F(Goldens, OnlyAChangeOfMeaningCountsAsAChangedScenario) {
    edit("scenarios/a.yaml", "nodes:", "# A comment.\nengine: {block_size: 7, sample_rate: 48 kHz}\nnodes:");
    edit("scenarios/a.yaml", "time: 0", "time: 0ms, report_latency: false");
    EXPECT_EQ(tapline({"run"}).out, "PASS  a\n1 passed, 0 failed\n");
    edit("scenarios/a.yaml", "report_latency: false", "report_latency: true");
    EXPECT_THAT(tapline({"run"}).out, AllOf(HasSubstr("PASS"), HasSubstr("the scenario has changed")));
}

using Layouts = Workspace;

TEST_F(Layouts, AreHeldByAGolden) {
    scenario("duration: 9\nnodes: {a: {type: constant, value: 1, channels: 4, layout: discrete}}\nconnect: "
             "[a -> output]");
    tapline({"update"});
    EXPECT_THAT(failures(), IsEmpty());
    edit("scenarios/a.yaml", "discrete", "quad");
    EXPECT_EQ(failures().at(0).at("message"), "tap 'output': the layout is usual; the golden's is discrete");
}

} // namespace
} // namespace tapline::test
