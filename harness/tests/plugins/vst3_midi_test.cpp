#include "plugins/vst3_hosting.hpp"

namespace tapline::test {
namespace {

class Vst3Synth : public Vst3Hosting {
protected:
    Vst3Synth() : Vst3Hosting("juce/Synth.vst3") {}
};

constexpr const char* bend_range = "B1 65 00 B1 64 00 B1 06 0C B1 26 00 B1 65 7F B1 64 7F";

TEST_F(Vst3Synth, AllMessagesOfAFrameArriveInTheirOrder) {
    for (const int delay : {0, 256}) {
        const std::string ten = std::to_string(delay + 10) + ": ";
        const std::string twenty = std::to_string(delay + 20) + ": ";
        EXPECT_THAT(play({{10, bend_range},
                          {20, "B0 40 00 B0 40 7F 90 40 7F E0 00 40 80 40 00 B0 40 00 D0 11"},
                          {20, "F0 01 02 F7"}},
                         delay == 0 ? "" : "stress: events_in_blocks"),
                    ElementsAre(ten + "B1 65 00", ten + "B1 64 00", ten + "B1 06 0C", ten + "B1 26 00",
                                ten + "B1 65 7F", ten + "B1 64 7F", twenty + "B0 40 00", twenty + "B0 40 7F",
                                twenty + "90 40 7F", twenty + "E0 00 40", twenty + "80 40 00",
                                twenty + "B0 40 00", twenty + "D0 11", twenty + "F0 01 02 F7"));
    }
}

TEST_F(Vst3Synth, APedalHoldsANoteOnlyIfItCameBeforeItsEnd) {
    play({{0, "90 45 7F"}, {100, "80 45 00 B0 40 7F"}});
    EXPECT_EQ(output().at(109), 0);
    play({{0, "90 45 7F"}, {100, "B0 40 7F 80 45 00"}});
    // 109 frames are nearly one period of 440 Hz.
    EXPECT_NEAR(output().at(109), 0.25, 1e-4);
}

/// The probe sends each message but a controller on, with 12 added to its first data byte.
TEST_F(Vst3Probe, ControllersArriveInTheirOrderAndTheWheelWhole) {
    EXPECT_THAT(play({{10, "E0 00 00 E1 00 40 E0 00 7F E2 7F 7F"}, {20, "90 40 00"}}),
                ElementsAre("10: E0 0C 00", "10: E1 0C 40", "10: E0 0C 7F", "20: 80 4C 00"));
    // The fourth comes back with a first byte that is no data.
    EXPECT_THAT(dated_log("invalid_midi", "bytes"), ElementsAre("10: \"E2 8B 7F\""));
    play({{10, "B0 65 01 B0 06 02 B0 65 03"}, {20, "B0 40 00 B0 40 7F"}});
    const Signal right = read_audio(path("out/output.wav")).at(1);
    EXPECT_EQ(right.at(10), 120 + 3000);
    EXPECT_EQ(right.at(20), 120 + 127000);
}

TEST_F(Vst3Probe, ANoteWaitsAFrameForAPedalBeforeItAtAnyBlockSize) {
    for (const std::string block : {"1", "512"}) {
        options = {"--block-size", block};
        EXPECT_THAT(
            play({{10, "B0 40 7F 90 40 7F 91 30 7F B0 7B 00 90 41 7F"},
                  {11, "80 41 00"},
                  {20, "B0 01 7F 90 42 7F"}}),
            ElementsAre("10: 91 3C 7F", "11: 90 4C 7F", "12: 90 4D 7F", "12: 80 4D 00", "20: 90 4E 7F"));
    }
}

TEST_F(Vst3Witness, MappedControllersAreChangesOfParameters) {
    play({{10, "E0 00 00 E0 00 40 E0 7F 7F"}, {20, "B0 40 00 B0 40 7F B0 01 7F"}});
    EXPECT_THAT(journal({"change"}),
                ElementsAre("change 5 at 0 to 0", "change 5 at 0 to 0.5", "change 5 at 0 to 1",
                            "change 6 at 0 to 0", "change 6 at 0 to 1"));
    // This request says that the mapping has changed.
    render_constant(
        "",
        "{at: 10frames, set: dut.Request, to: 32}, {at: 10frames, midi: dut, bytes: 'B0 40 00 B0 01 7F'}");
    EXPECT_THAT(journal({"change 6"}), ElementsAre("change 6 at 0 to 1"));
}

TEST_F(Vst3Witness, AProgramChangeChoosesAProgramThatItHas) {
    render_constant("",
                    "{at: 100frames, midi: dut, bytes: 'C5 01'}, {at: 200frames, midi: dut, bytes: 'C0 03'}");
    EXPECT_THAT(journal({"change"}), ElementsAre("change 3 at 0 to 0.5", "change 0 at 0 to 0.75"));
}

TEST_F(Vst3Witness, NotesHaveIdsToWhichTheirChannelsExpressionsGo) {
    play({{10, "D1 7F 91 3C 7F"}, {20, "E1 00 00 B1 4A 00 A1 3C 7F"}, {30, "81 3C 00 D1 00"}},
         "stress: events_in_blocks");
    // The wheel's 48 semitones down are two fifths of the 120 that tuning spans.
    EXPECT_THAT(journal({"event"}),
                ElementsAre("event bus 0 at 10 on 1 60 id 188", "event bus 0 at 10 expression 0 1 id 188",
                            "event bus 0 at 20 expression 2 0.3 id 188",
                            "event bus 0 at 20 expression 5 0 id 188", "event bus 0 at 20 pressure 1 id 188",
                            "event bus 0 at 30 off 1 60 id 188"));
    render_constant("", "{at: 100frames, midi: dut, cable: 1, bytes: '90 3C 7F E0 00 00'}");
    EXPECT_THAT(journal({"event", "change"}), ElementsAre("event bus 1 at 0 on 0 60 id 2108"));
}

TEST_F(Vst3Witness, EveryEventThatMidiHasComesOutOnItsCable) {
    EXPECT_THAT(play({{0, "F0 01 F7"}}),
                ElementsAre("0: 91 3C 7F", "0 on 1: 91 3C 00", "0: 82 3D 7F", "0 on 1: A3 3E 7F",
                            "0: B4 07 05", "0 on 1: D4 05", "0: E4 05 06", "0 on 1: C4 05", "0: A4 05 06",
                            "0 on 1: F1 05", "0: F0 01 02 F7", "0 on 1: F0 03 02 F7"));
    EXPECT_THAT(journal({"event"}), ElementsAre("event bus 0 at 0 data 3 from 240"));
}

} // namespace
} // namespace tapline::test
