#include "api/library.hpp"

namespace tapline::test::library {
namespace {

TEST_F(Library, SignalsAreHeldToTheirLimits) {
    const Signal dry{{random_signal(4000)}};
    // The error is a thousandth of the signal, which is 60 dB below it.
    const Signal wet = scaled(dry, 1.001F);
    EXPECT_TRUE(compare(dry, dry));
    EXPECT_TRUE(compare(dry, wet, {.snr_db = 59.9}));
    EXPECT_FALSE(compare(dry, wet, {.snr_db = 60.1}));
    EXPECT_TRUE(compare(dry, wet, {.max_error = "-59dB"}));
    EXPECT_FALSE(compare(dry, wet, {.max_error = "-80dB"}));
    EXPECT_EQ(compare(dry, wet).failures.at(0).diagnosis.at(0).kind, "gain");
    EXPECT_THAT(thrown_by([&] { std::ignore = compare(dry, wet, {.snr_db = -60}); }), HasSubstr("'snr_db'"));

    EXPECT_THAT(thrown_by([&] { std::ignore = compare(dry, wet, {.max_error = "90dB"}); }),
                HasSubstr("below full scale"));

    EXPECT_EQ(compare(dry, {dry.channels, cd_rate}).failures.at(0).kind, "format");
    EXPECT_FALSE(compare({{{}}}, {{{}}}));
    const Signal spoilt{{{0, NAN}}};
    const Signal silent{{{0, 0}}};
    EXPECT_FALSE(compare(spoilt, spoilt));
    EXPECT_FALSE(compare(spoilt, silent, {.max_error = 0.5}));
    EXPECT_FALSE(compare(spoilt, silent, {.snr_db = 1}));
    EXPECT_THAT(thrown_by([&] { std::ignore = compare(dry, {{{0, 0}, {0}}}); }),
                HasSubstr("differ in length"));
}

TEST_F(Library, ADiagnosisIsThatOfTheCommandLine) {
    const Signal dry{{random_signal(4000)}};
    const Signal late = process({.type = "delay", .settings = {{"time", 3}}}, dry);
    const Diagnosis diagnosis = diagnose(dry, late);
    EXPECT_EQ(diagnosis.causes.at(0).kind, "shift");
    EXPECT_EQ(printed(diagnosis), "3 frames late");
    EXPECT_EQ(printed(diagnose(dry, dry)), "the audio is the same");

    dry.write(path("dry.wav"));
    late.write(path("late.wav"));
    EXPECT_EQ(tapline({"diff", "dry.wav", "late.wav"}).out, "late.wav: " + printed(diagnosis) + "\n");
    EXPECT_EQ(Signal::read(path("dry.wav")).channels, read_audio(path("dry.wav")));
}

TEST_F(Library, ConformanceFindsTheFaultOfAnOwnUnit) {
    EXPECT_TRUE(conform(Subject::of<Scaler>(), {.checks = {"block_size", "reset"}}));

    const Conformance faulty = conform(Subject::of<Scaler>({{"edge", 0.1}}), {.checks = {"Block_Size"}});
    EXPECT_FALSE(faulty);
    EXPECT_THAT(faulty.verdict("block_size").message, HasSubstr("its output changes in blocks of"));
    EXPECT_THAT(thrown_by([&] { faulty.verdict("reset"); }), HasSubstr("was not made"));
    EXPECT_THAT(thrown_by([] { std::ignore = conform(Subject::of<Scaler>(), {.checks = {"rest"}}); }),
                HasSubstr("'reset'"));
    EXPECT_FALSE(conform(Subject::of<Scaler>(), {.checks = {"realtime_safe"}})) << "it needs a child process";
}

TEST_F(Library, AVerdictGivesItsFigures) {
    const Subject late{.type = "delay", .settings = {{"time", 64}, {"report_latency", true}}};
    const Verdict verdict = conform(late, {.checks = {"latency"}}).verdict("latency");
    EXPECT_EQ(printed(verdict.grade), "passed");
    EXPECT_EQ(verdict.figure("measured"), 64);
    EXPECT_THAT(thrown_by([&] { verdict.figure("mesured"); }), HasSubstr("did you mean 'measured'?"));
}

#ifdef __x86_64__
TEST_F(Library, ACallerThatFlushesDenormalsStillSeesThem) {
    const unsigned usual = __builtin_ia32_stmxcsr();
    const unsigned flushing = usual | 0x8040U;
    __builtin_ia32_ldmxcsr(flushing);
    const Conformance conformance =
        conform(Subject::of<Unruly>({{"by", "denormal"}}), {.checks = {"denormals", "finite"}, .jobs = 2});
    const Result compared = compare({{{0}}}, {{{1e-44F}}});
    const unsigned left = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr(usual);
    EXPECT_EQ(conformance.verdict("denormals").grade, Grade::failed);
    EXPECT_FALSE(compared);
    EXPECT_EQ(left & 0x8040U, 0x8040U);
}
#endif

TEST_F(Library, ConformancePrintsAsTheCommandLineDoes) {
    const std::string spec = "lv2:http://drobilla.net/plugins/mda/Ambience";
    const Conformance conformance = conform(
        Subject::parse(spec), {.checks = {"block_size", "latency"}, .failures = path("saved"), .jobs = 2});
    EXPECT_FALSE(conformance);
    EXPECT_EQ(
        printed(conformance) + "\n",
        tapline({"conform", spec, "--check", "block_size", "--check", "latency", "-o", path("saved")}).out);
}

} // namespace
} // namespace tapline::test::library
