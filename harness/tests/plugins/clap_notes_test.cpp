#include "plugins/clap_witness.hpp"

namespace tapline::test {
namespace {

class ClapNotes : public ClapWitness {
protected:
    /// The listener's ports, by their dialects with the preferred one first.
    enum Port : std::uint8_t { clap, midi_or_clap, clap_or_midi, mpe, midi2, midi2_or_clap };

    /// Sends a message at each frame from 0, and returns what the plugin got, each as "FRAME EVENT".
    Lines heard(Port port, const Lines& messages) const {
        std::string body = fed_ones(100, "listener") + "events:\n";
        for (int frame = 0; const std::string& bytes : messages) {
            body += "  - {at: " + std::to_string(frame++) + ", midi: dut, cable: " + std::to_string(port) +
                    ", bytes: " + bytes + "}\n";
        }
        render(body);
        Lines lines = journal("event ");
        for (std::string& line : lines) {
            EXPECT_EQ(line.substr(line.find(' '), 2), " " + std::to_string(port));
            line.erase(line.find(' '), 2);
        }
        return lines;
    }
};

TEST_F(ClapNotes, EachPortGetsEachMessageOnceInADialectOfItsOwn) {
    const Lines messages{"91 3C 7F", "B1 40 40", "F0 7D 01 F7", "91 3C 00"};
    const Lines as_midi{"0 midi 91 3C 7F", "1 midi B1 40 40", "2 sysex F0 7D 01 F7", "3 midi 91 3C 00"};
    EXPECT_EQ(heard(midi_or_clap, messages), as_midi);
    EXPECT_EQ(heard(mpe, messages), as_midi);
    EXPECT_EQ(heard(clap_or_midi, messages),
              (Lines{"0 on 1:60 1", "1 midi B1 40 40", "2 sysex F0 7D 01 F7", "3 off 1:60 0"}));
    EXPECT_EQ(heard(midi2_or_clap, messages),
              (Lines{"0 on 1:60 1", "1 midi2 40B14000 80000000", "2 sysex F0 7D 01 F7", "3 off 1:60 0"}));
}

TEST_F(ClapNotes, Midi2KeepsTheLowestTheCentreAndTheHighestValue) {
    // 0x46 is 1 000110, and its lower six bits repeat to fill the word.
    EXPECT_EQ(heard(midi2, {"92 3C 7F", "92 3C 00", "A2 3C 46", "D2 7F", "E2 00 40", "E2 7F 7F", "C2 05",
                            "B2 00 01", "B2 20 02", "C2 05", "B2 65 00", "B2 64 00", "B2 06 0C", "B2 63 01",
                            "B2 62 02", "B2 06 40", "F8"}),
              (Lines{"0 midi2 40923C00 FFFF0000", "1 midi2 40823C00 00000000", "2 midi2 40A23C00 8C30C30C",
                     "3 midi2 40D20000 FFFFFFFF", "4 midi2 40E20000 80000000", "5 midi2 40E20000 FFFFFFFF",
                     "6 midi2 40C20000 05000000", "9 midi2 40C20001 05000102", "12 midi2 40220000 18000000",
                     "15 midi2 40320102 80000000", "16 midi2 10F80000 00000000"}));
}

TEST_F(ClapNotes, ControllersBecomeTheExpressionsOfTheirChannelsNotes) {
    EXPECT_EQ(
        heard(clap, {"90 3C 7F", "91 3E 7F", "E0 00 60", "D0 7F", "A1 3E 00", "B1 01 7F", "B1 07 40",
                     "B1 0A 40", "B1 0B 00", "B1 4A 7F", "B1 05 7F", "C1 01", "F0 7D F7", "B0 79 00"}),
        (Lines{"0 on 0:60 1", "1 on 1:62 1", "2 tuning 0:60 1", "3 pressure 0:60 1", "4 pressure 1:62 0",
               "5 vibrato 1:62 1", "6 volume 1:62 0.253953", "7 pan 1:62 0.5", "8 expression 1:62 0",
               "9 brightness 1:62 1", "13 tuning 0:60 0", "13 pressure 0:60 0"}));
}

TEST_F(ClapNotes, ABendInItsRangeReachesLaterNotesAndFadingOnes) {
    EXPECT_EQ(heard(clap, {"B0 65 00", "B0 64 00", "B0 06 0C", "B0 26 32", "E0 00 00", "90 3C 7F", "80 3C 7F",
                           "E0 00 60"}),
              (Lines{"5 on 0:60 1", "5 tuning 0:60 -12.5", "6 off 0:60 1", "7 tuning 0:-1 6.25"}));
}

TEST_F(ClapNotes, ThePedalHoldsNotesAndTheModeMessagesEndThem) {
    EXPECT_EQ(heard(clap, {"B0 40 7F", "90 3C 7F", "80 3C 00", "90 3C 7F", "80 3C 7F", "90 3E 7F", "B0 40 00",
                           "90 40 7F", "B0 7B 00", "B0 78 00"}),
              (Lines{"1 on 0:60 1", "3 off 0:60 0", "3 on 0:60 1", "5 on 0:62 1", "6 off 0:60 1",
                     "7 on 0:64 1", "8 off 0:62 0", "8 off 0:64 0", "9 choke 0:-1 0"}));
}

TEST_F(ClapNotes, InsideABlockChangesAndMessagesAreMergedByTheirFrames) {
    render(fed_ones(1000, "listener", "stress: events_in_blocks") + R"(events:
  - {at: 10, midi: dut, bytes: 90 3C 7F}
  - {at: 20, set: dut.Knob, to: 1}
  - {at: 30, midi: dut, bytes: 80 3C 00}
  - {at: 30, set: dut.Knob, to: 2}
  - {at: 40, set: dut.Knob, to: 3})");
    EXPECT_EQ(journal("event "),
              (Lines{"10 0 on 0:60 1", "20 knob 1", "30 knob 2", "30 0 off 0:60 0", "40 knob 3"}));
}

TEST_F(ClapNotes, UnusualEventsAreThoseThatChangeNothing) {
    render(fed_ones(241, "listener", "stress: unusual_events") + "events: [{at: 20, set: dut.Knob, to: 1}]");
    Lines expected;
    for (const Port port : {clap, midi_or_clap, clap_or_midi, midi2_or_clap}) {
        expected.push_back("0 " + std::to_string(port) + " off -1:-1 0");
        expected.push_back("0 " + std::to_string(port) + " choke -1:-1 0");
    }
    // A beat has 24000 frames.
    expected.insert(expected.end(), {"20 knob 1", "20 modulation 0", "of another space", "240 beat 0.01"});
    EXPECT_EQ(journal("event "), expected);
}

TEST_F(ClapNotes, AChangeCanComeWithoutItsCookie) {
    render(fed_ones(50, "listener", "stress: no_cookies") + "events: [{at: 20, set: dut.Knob, to: 1}]");
    EXPECT_EQ(journal("event "), Lines{"20 knob 1 without a cookie"});
}

TEST_F(ClapNotes, WhatAPluginSendsBecomesMidiOnItsPortsCable) {
    render(fed_ones(100, "speaker") + "taps: {output: output, sent: dut.midi}");
    Lines sent;
    for (const Json trace = json("out/trace.json");
         const Json& event : trace["midi_taps"]["sent"]["events"]) {
        sent.push_back(event["at"].dump() + " " + event["cable"].dump() + " " +
                       event["bytes"].get<std::string>());
    }
    EXPECT_EQ(sent, (Lines{"1 1 92 3C 7F",
                           "2 1 92 3E 01",
                           "3 1 93 40 40",
                           "4 1 A2 3E 7F",
                           "5 1 D2 7F",
                           "6 1 E3 00 20",
                           "7 1 B3 07 40",
                           "8 1 B3 0A 40",
                           "9 1 82 3E 7F",
                           "11 1 82 3C 00",
                           "11 1 83 40 00",
                           "12 2 C1 05",
                           "13 3 F0 7D 01 F7",
                           "20 4 91 3C 01",
                           "21 4 E1 01 40",
                           "22 4 B1 65 00",
                           "22 4 B1 64 00",
                           "22 4 B1 06 0C",
                           "22 4 B1 26 00",
                           "23 4 B1 00 01",
                           "23 4 B1 20 02",
                           "23 4 C1 05",
                           "25 4 D1 40",
                           "26 4 F8",
                           "28 4 F0 01 02 03 04 05 06 07 F7"}));
}

} // namespace
} // namespace tapline::test
