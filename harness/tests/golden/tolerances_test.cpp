#include "foreign/fixtures.hpp"
#include "golden/played_file.hpp"

#include <tapline/harness/run.hpp>

#include <cmath>

namespace tapline::test {
namespace {

using Margins = PlayedFile;

TEST_F(Margins, AreInTheJsonInAMergeInTheResultAndOnRequestInTheTerminal) {
    record({Signal(9000, 0.5F)}, "tolerance: {max_error: -60dB, snr: 50dB, spectral: 40dB}");
    EXPECT_EQ(result()["margins"][0]["margin_db"], nullptr);
    EXPECT_THAT(tapline({"run", "--margins"}).out, HasSubstr("`snr: 50dB` finds no difference"));

    // The error is 2^-11, which is -66.23 dB, and 60.21 dB below the signal.
    play({Signal(9000, 0.5F + 0x1p-11F)});
    const Json wanted = Json::parse(R"([
        {"tap": "output", "limit": "max_error", "limit_db": -60, "measured_db": -66.23, "margin_db": 6.23},
        {"tap": "output", "limit": "snr", "limit_db": 50, "measured_db": 60.21, "margin_db": 10.21},
        {"tap": "output", "limit": "spectral", "limit_db": 40, "measured_db": 60.21, "margin_db": 20.21}])");
    EXPECT_EQ(result({"--block-size", "random"})["margins"], wanted);
    EXPECT_EQ(tapline({"merge", "report.json", "--json", "merged.json"}).status, 0);
    EXPECT_EQ(json("merged.json")["scenarios"][0]["margins"], wanted);
    EXPECT_NEAR(harness::run(harness::Scenario::load(path("scenarios/a.yaml"))).margins.at(1).margin_db,
                10.21, 0.01);
    EXPECT_THAT(tapline({"run"}).out, Not(HasSubstr("margin")));
    EXPECT_THAT(tapline({"run", "--margins"}).out,
                HasSubstr("margin: tap 'output': `snr: 50dB` has 10.2 dB to spare: it measures 60.2 dB"));

    play({Signal(9000, 0.6F)});
    EXPECT_THAT(result()["margins"], IsEmpty());
}

class Suggestions : public PlayedFile {
protected:
    Json suggestion() const { return result({"--suggest-tolerance"}).at("suggestions").at(0); }

    /// Why there is none.
    std::string refusal() const {
        const Json found = suggestion();
        EXPECT_EQ(found.at("tolerance"), nullptr);
        return found.at("message");
    }
};

TEST_F(Suggestions, ASmallErrorGetsLimitsOnSamplesAndTheRunStillFails) {
    Channels audio = hiss();
    record(audio, "");
    EXPECT_THAT(result({"--suggest-tolerance"})["suggestions"], IsEmpty());
    // The energy is 24000 * 0.09 / 3, so one error of -100.9 dB leaves an SNR of 129.5 dB.
    audio[0][100] += 9e-6F;
    play(audio);
    const Outcome outcome = tapline({"run", "--suggest-tolerance"});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.out,
                HasSubstr("`tolerance: {max_error: -94dB, snr: 123dB}` passes with a margin of 6 dB"));
    EXPECT_THAT(suggestion()["lets_through"], IsEmpty());
    set_keys("tolerance: " + suggestion()["tolerance"].get<std::string>());
    EXPECT_THAT(failures(), IsEmpty());
}

TEST_F(Suggestions, AChangeOfPhaseGetsASpectralLimitWithItsDiagnosis) {
    record(hiss(), "");
    play(scaled(hiss(), -1));
    EXPECT_EQ(suggestion()["tolerance"], "{spectral: 120dB}");
    EXPECT_THAT(suggestion()["lets_through"], ElementsAre("a flipped polarity"));
    EXPECT_THAT(suggestion()["message"].get<std::string>(),
                HasSubstr("whether this is a real change: inverted"));
}

TEST_F(Suggestions, TheAbruptEndsOfAToneAtAnotherPhaseAreNoRealChange) {
    const auto tone_from = [](double start) {
        return Channels{to_floats(
            tabulate(24000, [&](double frame) { return 0.5 * tone(1000, start + (frame / 48000)); }))};
    };
    for (const std::string store : {"audio", "summary"}) {
        record(tone_from(0), "store: " + store);
        play(tone_from(0.00025));
        EXPECT_THAT(suggestion()["message"].get<std::string>(), StartsWith("`tolerance: {spectral: "));
    }
}

TEST_F(Suggestions, ATapThatPassesWithinItsToleranceIsDiagnosedToo) {
    record(hiss(), "tolerance: {snr: 20dB}");
    play(scaled(hiss(), 1.02));
    EXPECT_THAT(refusal(), HasSubstr("a real change: 0.172 dB louder"));
}

TEST_F(Suggestions, NoneIsMadeForARealChange) {
    record(hiss(), "");
    play(scaled(hiss(), 1.02));
    EXPECT_THAT(refusal(), HasSubstr("a real change: 0.172 dB louder"));
    Channels audio = hiss();
    audio[0][100] += 0.05F;
    play(audio);
    EXPECT_THAT(refusal(), HasSubstr("a real change: a click"));
    play({hiss(3).back(), hiss(4).back()});
    EXPECT_THAT(refusal(), HasSubstr("no tolerance would mean anything"));
    play(hiss(2, 100));
    EXPECT_THAT(refusal(), HasSubstr("another length"));
    record(hiss(), "store: hash");
    play(audio);
    EXPECT_THAT(refusal(), HasSubstr("only a hash"));
    record(hiss(), "store: summary");
    play(scaled(hiss(), 1.02));
    EXPECT_THAT(refusal(), HasSubstr("louder or quieter throughout"));
    audio = hiss();
    std::ranges::fill(std::span{audio[0]}.subspan(5000, 1500), 0.0F);
    play(audio);
    EXPECT_THAT(refusal(), HasSubstr("would also let through a 1 dB change of EQ"));
}

class EveryStore : public PlayedFile, public testing::WithParamInterface<std::string> {};

INSTANTIATE_TEST_SUITE_P(Each, EveryStore, testing::Values("audio", "compact", "summary"),
                         [](const auto& store) { return store.param; });

TEST_P(EveryStore, MutationExcusesPhaseUnderASpectralTolerance) {
    const Channels audio{to_floats(
        tabulate(24000, [](double frame) { return tone(1, frame / 48000) * tone(1000, frame / 48000); }))};
    const auto mutated = [&](const std::string& db) {
        record(audio, "store: " + GetParam() + "\ntolerance: {spectral: " + db + "}");
        return tapline({"run", "--mutate"});
    };
    // A gain of 0.1 dB leaves 38.7 dB, and one of 1 dB leaves 18.3 dB.
    const Outcome tight = mutated("40dB");
    EXPECT_EQ(tight.status, 0);
    EXPECT_THAT(tight.out, HasSubstr("a flipped polarity, as `spectral` leaves phase free"));
    EXPECT_THAT(mutated("38dB").out, HasSubstr("it would pass with a gain of 0.1 dB; tighten"));
    EXPECT_THAT(mutated("19dB").out, Not(HasSubstr("EQ")));
    EXPECT_THAT(mutated("17dB").out, testing::ContainsRegex("with a 1 dB change of EQ around (99|100). Hz"));
    EXPECT_THAT(mutated("1dB").out, HasSubstr("with a dropout of 20 ms; tighten"));
}

TEST_P(EveryStore, TwoBuildsOfAVocoderPassOneGoldenThatStillCatchesRealChanges) {
    const auto use = [&](const std::string& build, const std::string& keys,
                         const std::string& boost = "0dB") {
        scenario("modules: [" + fixture(build + "/libvocoder.so") + "]\nduration: 1s\nstore: " + GetParam() +
                 "\nnodes:\n  hiss: {type: noise}\n  dut: {type: vocoder}\n  level: {type: gain, gain: 1}\n"
                 "  eq: {type: biquad, mode: peaking, frequency: 1000, q: 1, gain: " +
                 boost + "}\nconnect: [hiss -> dut -> eq -> level -> output]\n" + keys + "\n");
    };
    use("plain", "");
    ASSERT_EQ(tapline({"update"}).status, 0);
    if (GetParam() != "summary") {
        use("fast", "tolerance: {snr: 15dB}");
        EXPECT_THAT(failure(), HasSubstr("the SNR is"));
    }
    use("plain", "", "1dB");
    EXPECT_EQ(result({"--suggest-tolerance"})["suggestions"].at(0).at("tolerance"), nullptr);
    use("fast", "");
    const Json found = result({"--suggest-tolerance"});
    EXPECT_EQ(found["blame"]["nodes"], Json({"dut"}));
    const std::string tolerance =
        "tolerance: " + found["suggestions"].at(0).at("tolerance").get<std::string>();
    EXPECT_THAT(tolerance, HasSubstr("{spectral: "));
    use("fast", tolerance);
    EXPECT_THAT(failures(), IsEmpty());
    use("fast", tolerance, "1dB");
    EXPECT_THAT(failure(), HasSubstr("dB louder"));
    use("fast",
        tolerance + "\nevents: [{at: 500ms, set: level.gain, to: 0}, {at: 520ms, set: level.gain, to: 1}]");
    EXPECT_NEAR(failures().at(0).at("frame").get<double>(), 24000, 2400);
}

using Mutation = PlayedFile;

TEST_F(Mutation, OnlyNotesAGrossFaultUnderLimitsOnSamples) {
    record({to_floats(tabulate(9000, [](double frame) { return 0.5 * tone(20000, frame / 48000); }))},
           "tolerance: {max_error: -20dB}");
    const Json found = result({"--mutate"});
    EXPECT_EQ(found["failures"].at(0).at("message"),
              "tap 'output': it would pass with a gain of 0.1 dB; tighten its tolerance");
    EXPECT_THAT(found["notes"].at(0).get<std::string>(), HasSubstr("lets through a 1 dB change of EQ"));
}

} // namespace
} // namespace tapline::test
