#include "foreign/fixtures.hpp"

namespace tapline::test {
namespace {

class Formats : public Workspace, public testing::WithParamInterface<std::string> {
protected:
    static std::string probe(const std::string& more = "") {
        return "{type: " + GetParam() + ", path: " + fixture("probe." + GetParam()) +
               (GetParam() == "lv2" ? ", uri: 'urn:tapline:probe'" : "") + more + "}";
    }

    Signal output(std::size_t channel) const { return read_audio(path("out/output.wav")).at(channel); }
};

TEST_P(Formats, ParametersChangeAtExactFramesAndLatencyIsDeclared) {
    const Json trace = rendered("duration: 1000\nnodes:\n  one: {type: constant, value: 1}\n  side: {type: "
                                "impulse, at: 700}\n  dut: " +
                                probe(", params: {LEVEL: 2}") + R"(
connect: [one -> dut -> output, side -> dut.sidechain]
events: [{at: 333, set: dut.level, to: 0.5}, {at: 510, set: dut.Level, to: 2.5, ramp: 4}])");
    EXPECT_EQ(trace["nodes"]["dut"]["latency_frames"], 8);
    // The framework's VST3 wrapper reads its first bus alone.
    const double side = GetParam() == "vst3" ? 0 : 1;
    EXPECT_EQ(output(0), to_floats(tabulate(1000, [&](double frame) {
                  const double level = frame < 333 ? 2 : 0.5 + (std::clamp(frame - 510, 0.0, 4.0) / 2);
                  return (frame < 8 ? 0 : level) - (frame == 700 ? side : 0);
              })));
}

TEST_P(Formats, NotesControllersAndTheTransportArriveAndMidiComesBack) {
    const Json trace = rendered("duration: 30000\nnodes:\n  dut: " + probe() + R"(
connect: [dut -> output]
transport: {tempo: 150, changes: [{at: 1beats, tempo: 90}]}
events:
  - {at: 100, midi: dut, bytes: "90 40 7F"}
  - {at: 901, midi: dut, bytes: "80 40 00"}
  - {at: 25000, play: false}
  - {at: 26001, midi: dut, bytes: "B0 01 7F"}
taps: {output: output, sent: dut.midi})");
    EXPECT_EQ(output(0),
              to_floats(tabulate(30000, [](double frame) { return frame >= 100 && frame < 901 ? 0.5 : 0; })));
    EXPECT_EQ(output(1), to_floats(tabulate(30000, [](double frame) {
                  return ((frame < 19200 ? 150 : 90) * (frame < 25000 ? 1 : 0)) +
                         (frame >= 26001 ? 127000 : 0);
              })));
    EXPECT_EQ(
        trace["midi_taps"]["sent"]["events"],
        Json::parse(
            R"([{"at": 100, "cable": 0, "bytes": "90 4C 7F"}, {"at": 901, "cable": 0, "bytes": "80 4C 00"}])"));
}

TEST_P(Formats, AStateThatRenderWroteIsRestoredUnderTheParameters) {
    const auto level_with = [&](const std::string& more) {
        rendered("duration: 16frames\nnodes:\n  one: {type: constant, value: 1}\n  dut: " + probe(more) +
                 "\nconnect: [one -> dut -> output]");
        return output(0).back();
    };
    EXPECT_EQ(level_with(", params: {level: 3}"), 3);
    std::filesystem::copy_file(path("out/dut.state"), path("scenarios/loud.state"));
    EXPECT_EQ(level_with(", state: loud.state"), 3);
    EXPECT_EQ(level_with(", state: loud.state, params: {level: 1}"), 1);
}

TEST_P(Formats, AWrongParameterIsPlacedAndTheRightOnesAreListed) {
    for (const auto& [params, words] :
         std::map<std::string, std::string>{{"levle: 1", "did you mean"},
                                            {"level: 5", "a number from 0 to 4"},
                                            {"level: 1, LEVEL: 2", "keep one"}}) {
        scenario("duration: 1s\nnodes:\n  dut: " + probe(",\n    params: {" + params + "}") +
                 "\nconnect: [dut -> output]");
        const Outcome outcome = tapline({"run"});
        EXPECT_EQ(outcome.status, 2);
        EXPECT_THAT(outcome.err, AllOf(HasSubstr("a.yaml:5:14: error: "), HasSubstr(words)));
    }
    EXPECT_THAT(tapline({"nodes", GetParam() + ":" + fixture("probe." + GetParam()), "--id",
                         GetParam() == "lv2" ? "urn:tapline:probe" : "probe"})
                    .out,
                AllOf(HasSubstr("latency of 8 frames"),
                      HasSubstr("Inputs: in (1 channel), sidechain (1 channel), midi."),
                      HasSubstr("from 0 to 4; default 1")));
}

INSTANTIATE_TEST_SUITE_P(Every, Formats, testing::Values("lv2", "clap", "vst3"),
                         [](const auto& test) { return test.param; });

using Plugins = Workspace;

TEST_F(Plugins, OnePluginGivesTheSameInEveryFormatAndProcess) {
    std::vector<Json> traces;
    for (const std::string plugin :
         {"lv2, uri: 'urn:zamaudio:ZaMaximX2'", "clap, path: /usr/lib/clap/ZaMaximX2.clap",
          "vst3, path: /usr/lib/vst3/ZaMaximX2.vst3"}) {
        const std::string body =
            "duration: 0.5s\nnodes:\n  hiss: {type: noise, channels: 2}\n  dut: {type: " + plugin +
            ", params: {Threshold: -15}}\nconnect: [hiss -> dut -> output]\nevents: [{at: 10001, set: "
            "dut.Threshold, to: -7.5}]";
        traces.push_back(rendered(body));
        EXPECT_EQ(traces.back(), traces.front()) << plugin;
        ASSERT_EQ(tapline({"render", "scenarios/a.yaml", "-o", "near", "--in-process"}).status, 0);
        EXPECT_EQ(json("near/trace.json"), traces.front()) << plugin;
    }
    EXPECT_EQ(traces.front()["nodes"]["dut"]["latency_frames"], 480);
    edit("scenarios/a.yaml", "-7.5", "-15");
    ASSERT_EQ(tapline({"render", "scenarios/a.yaml", "-o", "other"}).status, 0);
    EXPECT_NE(json("other/trace.json")["taps"], traces.front()["taps"]);
}

TEST_F(Plugins, AnInstrumentPlaysAMidiFileInTune) {
    // A4 from beat 1 to beat 2.
    write("scenarios/tune.mid", midi_file_bytes(0, 96, {"60 90 45 64 60 80 45 00 00 FF 2F 00"}));
    rendered(R"(duration: 1s
nodes:
  tune: {type: midi_file, path: tune.mid}
  piano: {type: lv2, uri: "http://drobilla.net/plugins/mda/EPiano"}
connect: [tune -> piano -> output])");
    const Signal audio = read_audio(path("out/output.wav")).front();
    EXPECT_THAT(Signal(audio.begin(), audio.begin() + 24000), Each(testing::FloatNear(0, 1e-6F)));
    const auto strength = [&](double hz) {
        std::array<double, 2> sums{};
        for (std::size_t frame = 24000; frame < 36000; ++frame) {
            const double seconds = static_cast<double>(frame) / 48000;
            sums = {sums[0] + (audio[frame] * tone(hz, seconds)),
                    sums[1] + (audio[frame] * tone(hz, seconds + (0.25 / hz)))};
        }
        return std::hypot(sums[0], sums[1]);
    };
    EXPECT_GT(strength(440), 10 * std::max(strength(415.3), strength(466.2)));
}

TEST_F(Plugins, Lv2TakesUnitsLabelsPresetsAndAWorker) {
    rendered(R"(duration: 16frames
nodes: {one: {type: constant, value: 1}, amp: {type: lv2, uri: "http://lv2plug.in/plugins/eg-amp", params: {Gain: -20 dB}}}
connect: [one -> amp -> output])");
    EXPECT_FLOAT_EQ(read_audio(path("out/output.wav"))[0][0], 0.1F);

    rendered("duration: 16frames\nnodes:\n  one: {type: constant, value: 1}\n  dut: {type: lv2, uri: "
             "'urn:tapline:probe', preset: loud, path: " +
             fixture("probe.lv2") + "}\nconnect: [one -> dut -> output]");
    EXPECT_EQ(read_audio(path("out/output.wav"))[0][15], 3);

    const Json trace = rendered(R"(duration: 1s
nodes: {late: {type: lv2, uri: "http://gareus.org/oss/lv2/nodelay", params: {delay: 99, report_latency: "Delay and report latency"}}}
connect: [late -> output])");
    EXPECT_EQ(trace["nodes"]["late"]["latency_frames"], 99);

    // Its sample comes from its default state, by way of the worker.
    rendered(R"(duration: 2000
nodes: {sampler: {type: lv2, uri: "http://lv2plug.in/plugins/eg-sampler"}}
connect: [sampler -> output]
events: [{at: 1000, midi: sampler, bytes: "90 3C 7F"}])");
    const Signal click = read_audio("/usr/lib/lv2/eg-sampler.lv2/click.wav").front();
    const Signal played = read_audio(path("out/output.wav")).front();
    EXPECT_EQ(Signal(played.begin() + 1000, played.begin() + 1300),
              Signal(click.begin(), click.begin() + 300));
}

TEST_F(Plugins, AHugeChangeOfLatencyFailsOnlyWhatMustFollowIt) {
    const auto render_with = [&](const std::string& connections, const std::string& bypass) {
        scenario(R"(duration: 4000
nodes:
  hiss: {type: noise}
  mix: {type: mixer, compensate_latency: true}
  late: {type: lv2, uri: "http://gareus.org/oss/lv2/nodelay", params: {report_latency: 1}, bypass: )" +
                 bypass + R"(}
events: [{at: 1000, set: late.delay, to: 190000}]
connect: [hiss -> late -> mix -> output)" +
                 connections + "]");
        return tapline({"render", "scenarios/a.yaml", "-o", "out"});
    };
    ASSERT_EQ(render_with("", "false").status, 0);
    EXPECT_EQ(json("out/trace.json")["nodes"]["late"]["latency_frames"], 190'000);
    EXPECT_THAT(render_with(", hiss -> mix.1", "false").err, HasSubstr("more than it can follow"));
    EXPECT_THAT(render_with("", "true").err, HasSubstr("more than a bypass can follow"));
}

class Commands : public Workspace {
protected:
    void run_through(const std::string& fields) const {
        write_wav(path("scenarios/in.wav"), {input});
        scenario("nodes:\n  in: {type: file, path: in.wav}\n  dut: {type: command, " + fields +
                 "}\nconnect: [in -> dut -> output]");
    }
    Outcome render() const { return tapline({"render", "scenarios/a.yaml", "-o", "out"}); }

    Signal input = to_floats(tabulate(4800, [](double frame) { return tone(1000, frame / 48000) / 2; }));
};

TEST_F(Commands, SoxAndFfmpegTurnOneWavIntoAnother) {
    run_through(R"(argv: [sox, "{in}", "{out}", reverse])");
    ASSERT_EQ(render().status, 0);
    EXPECT_LT(max_error(read_audio(path("out/output.wav")).front(), Reference(input.rbegin(), input.rend())),
              1e-7);
    for (const int rate : {32000, 96000}) {
        run_through(R"(argv: [ffmpeg, -i, "{in}", -c, pcm_f32le, -ar, )" + std::to_string(rate) +
                    R"(, "{out}"], sample_rate: )" + std::to_string(rate));
        ASSERT_EQ(render().err, "");
        const Reference ideal = tabulate(static_cast<std::size_t>(rate / 10),
                                         [&](double frame) { return tone(1000, frame / rate) / 2; });
        EXPECT_LT(max_error(read_audio(path("out/output.wav")).front(), ideal, 100), 1e-4);
    }
}

TEST_F(Commands, NothingThatItWritesGoesUnchecked) {
    run_through(R"(argv: [sox, "{in}", "{out}", pad, 0, 100s])");
    EXPECT_THAT(render().err,
                HasSubstr("'sox' wrote 100 frames more than its input; give the node `tail: 100`"));
    run_through(R"(argv: [sox, "{in}", "{out}", pad, 0, 100s], tail: 100)");
    ASSERT_EQ(tapline({"update"}).status, 0);
    edit("scenarios/a.yaml", "100s", "99s");
    EXPECT_EQ(failures().at(0).at("kind"), "log");
    run_through(R"(argv: [sox, "{in}", -c, 2, "{out}"])");
    EXPECT_THAT(render().err, HasSubstr("wrote 48000 Hz, 2 channels"));
}

TEST_F(Commands, AreAsLongAsWhatTheyWroteOnRequest) {
    input = random_signal(24'000);
    for (const auto& [effect, frames] :
         std::map<std::string, std::size_t>{{"tempo, 2]", 12'000},
                                            {"tempo, 0.5]", 48'000},
                                            {"tempo, 2, rate, 96000], sample_rate: 96000", 24'000}}) {
        run_through(R"(length: written, argv: [sox, -V1, "{in}", "{out}", )" + effect);
        ASSERT_EQ(render().err, "");
        EXPECT_EQ(read_audio(path("out/output.wav")).front().size(), frames) << effect;
    }
    run_through(R"(length: written, argv: [sox, -V1, "{in}", "{out}", tempo, 2])");
    edit("scenarios/a.yaml", "connect:", "taps: {dry: in, wet: dut, output: output}\nconnect:");
    ASSERT_EQ(render().err, "");
    for (const auto& [tap, frames] : {std::pair{"dry", 24'000}, {"wet", 12'000}, {"output", 12'000}}) {
        EXPECT_EQ(json("out/trace.json").at("taps").at(tap).at("frames"), frames);
    }
    run_through(R"(length: written, argv: [sox, "{in}", "{out}", nonsense])");
    EXPECT_EQ(failures().back().at("kind"), "unit");
    run_through(R"(length: written, tail: 1s, argv: [cp, "{in}", "{out}"])");
    EXPECT_THAT(render().err, HasSubstr("remove 'tail'"));
}

TEST_F(Commands, ThatChangeTheLengthRunOnceEachInAChain) {
    const std::string twice =
        R"({type: command, length: written, argv: [sh, -c, "echo >>runs; sox $0 $0 $1", "{in}", "{out}"]})";
    const std::string nodes =
        "nodes:\n  tone: {type: sine, frequency: 100, stop: 1000}\n  rings: {type: biquad, frequency: 50}\n"
        "  a: " +
        twice + "\n  b: " + twice +
        "\n  late: {type: delay, time: 7}\n"
        "connect: [tone -> rings -> a -> b -> late -> output]\n";
    EXPECT_EQ(rendered(nodes).at("taps").at("output").at("frames"), 4007);
    EXPECT_EQ(read("scenarios/runs"), "\n\n");
    const Signal whole = read_audio(path("out/output.wav")).front();
    EXPECT_EQ(whole[3507], whole[507]);
    // A duration cuts the output, and leaves the input as it is.
    rendered("duration: 3600\n" + nodes);
    EXPECT_EQ(read_audio(path("out/output.wav")).front(), Signal(whole.begin(), whole.begin() + 3600));
    scenario("nodes: {tone: {type: sine, frequency: 1}, a: " + twice + "}\nconnect: [tone -> a -> output]");
    EXPECT_THAT(render().err, HasSubstr("'tone' never ends"));
}

TEST_F(Commands, RunWithoutAShellBesideTheScenarioAndFailWithTheirWords) {
    run_through(R"(argv: [cp, "$HOME; `x` *.wav", "{out}"])");
    write_wav(path("scenarios/$HOME; `x` *.wav"), {Signal(4800, 0.25F)});
    ASSERT_EQ(render().status, 0);
    EXPECT_THAT(read_audio(path("out/output.wav")).front(), Each(0.25F));

    for (const auto& [argv, status, words] : std::vector<std::tuple<std::string, int, std::string>>{
             {R"([sox, "{in}", "{out}", nonsense])", 1,
              "'sox' exited with status 2; it last printed: sox FAIL"},
             {R"([true, "{out}"])", 1, "'true' wrote no whole audio file"},
             {R"([absent-program, "{out}"])", 2,
              "a.yaml:4:3: error: node 'dut' failed in the block at frame 4608: cannot run"},
             {R"([sox, "{in}", "{out}", trim, 0, 0])", 1, "wrote a file with no frames"},
             {"[sox, {in}, {out}]", 2, R"(quote it, as in "{in}")"},
             {"[sox]", 2, "'argv' does not say where to write"}}) {
        run_through("argv: " + argv);
        const Outcome outcome = render();
        EXPECT_EQ(outcome.status, status) << argv;
        EXPECT_THAT(outcome.err, HasSubstr(words));
    }
}

} // namespace
} // namespace tapline::test
