#include "support/support.hpp"

#include <tapline/io/midi_file.hpp>

#include <fstream>

namespace tapline::test {
namespace {

/// Returns each message as "frame cable: bytes" at 48000 Hz, and then the length.
std::vector<std::string> read_midi(const std::string& bytes) {
    const TempFolder folder;
    write_bytes(folder / "a.mid", bytes);
    const MidiSequence sequence = read_midi_file(folder / "a.mid");
    std::vector<std::string> lines;
    lines.reserve(sequence.messages.size() + 1);
    for (const auto& [time, cable, message] : sequence.messages) {
        lines.push_back(std::to_string(time.frames(studio_rate).count()) + " " + std::to_string(cable) +
                        ": " + to_hex(message));
    }
    lines.push_back(std::to_string(sequence.length.frames(studio_rate).count()));
    return lines;
}

TEST(MidiFile, TempoChangesInOneTrackHoldForAll) {
    // A beat lasts half a second at first, and a whole second from beat 1 on.
    EXPECT_THAT(read_midi(midi_file_bytes(1, 96,
                                          {"60 FF 51 03 0F 42 40 81 40 FF 2F 00",
                                           "00 FF 21 01 03 30 90 3C 7F 60 3C 00 00 FF 2F 00"})),
                ElementsAre("12000 3: 90 3C 7F", "48000 3: 90 3C 00", "120000"));
}

TEST(MidiFile, SmpteDivisionIgnoresTempo) {
    const std::string track = "00 FF 51 03 0F 42 40 87 68 90 3C 7F";
    EXPECT_THAT(read_midi(midi_file_bytes(0, 0xE728, {track})), ElementsAre("48000 0: 90 3C 7F", "48000"));
    // 29.97 frames a second with 100 ticks each: 1000 ticks are 10 x 1001 / 30000 s.
    EXPECT_THAT(read_midi(midi_file_bytes(0, 0xE364, {track})), ElementsAre("16016 0: 90 3C 7F", "16016"));
}

TEST(MidiFile, SysexInPacketsIsJoinedAndEscapesAreSentAsTheyAre) {
    EXPECT_THAT(read_midi(midi_file_bytes(0, 96, {"00 F0 02 43 12 01 F7 02 00 F7 01 F7 02 FA F8"})),
                ElementsAre("250 0: F0 43 12 00 F7", "500 0: FA", "500 0: F8", "500"));
}

TEST(MidiFile, WhatSequencersPlayPastIsPlayedWithAWarning) {
    const TempFolder folder;
    for (const auto& [flaw, words] : std::map<std::string, std::string>{
             {"00 B0 0A 80", "has the value 128 at byte 25, which is played as 127"},
             {"00 F2 01 02", "a system message stands in a track"},
             {"00 FF 51 03 00 00 00", "a tempo is zero"},
             {"00 FF 51 04 07 A1 20 00", "over three bytes"},
             {"60 90 3C 64 00 FF 2F 00", "goes on after its end"},
             {"00 F0 03 43 90 F7", "no valid message"},
             {"00 F0 02 43 12", "has no end"}}) {
        const std::string bytes = midi_file_bytes(0, 96, {flaw + " 60 90 3C 64"});
        EXPECT_THAT(read_midi(bytes), testing::Contains("24000 0: 90 3C 64")) << flaw;
        write_bytes(folder / "a.mid", bytes);
        EXPECT_THAT(make_unit("midi_file", {{"path", (folder / "a.mid").string()}})->warning(),
                    HasSubstr(words));
    }
    EXPECT_THAT(read_midi(midi_file_bytes(0, 96, {"00 B0 0A 80"})), ElementsAre("0 0: B0 0A 7F", "0"));
    EXPECT_THAT(read_midi(std::string(128, '\0') + midi_file_bytes(2, 96, {"00 C0 05"})),
                ElementsAre("0 0: C0 05", "0"));
}

TEST(MidiFile, WhatIsWrongIsNamed) {
    const std::string sound = midi_file_bytes(0, 96, {"00 90 3C 7F 60 80 3C 00"});
    for (std::size_t size = 4; size < sound.size(); ++size) {
        EXPECT_THAT(message_from([&] { read_midi(sound.substr(0, size)); }), HasSubstr("cut short")) << size;
    }
    for (const auto& [bytes, words] : std::map<std::string, std::string>{
             {"RIFF", "not a Standard MIDI File"},
             {midi_file_bytes(2, 96, {}), "format 2"},
             {midi_file_bytes(0, 0, {}), "division"},
             {midi_file_bytes(0, 96, {"00 3C 7F"}), "no valid message at byte 23"},
             {midi_file_bytes(0, 96, {"FF FF FF FF 00"}), "past four bytes"},
             {midi_file_bytes(0, 1, {"FF FF FF 7F 90 3C 7F"}), "it lasts over"}}) {
        const std::string& file = bytes;
        EXPECT_THAT(message_from([&] { read_midi(file); }), HasSubstr(words));
    }
}

TEST(Corpus, MidiFilesPlayTheirPublishedNoteCounts) {
    if (corpus().empty()) {
        GTEST_SKIP() << "TAPLINE_CORPUS_DIR is not set";
    }
    std::ifstream table(corpus() / "MIDI.tsv");
    std::string name;
    std::getline(table, name);
    int files = 0;
    for (int format = 0, tracks = 0, division = 0, notes = 0, tempos = 0, last_tick = 0;
         table >> name >> format >> tracks >> division >> notes >> tempos >> last_tick; ++files) {
        const Settings settings{{"path", (corpus() / "test-midi-files" / name).string()}};
        if (format == 2) {
            EXPECT_THAT(message_from([&] { make_unit("midi_file", settings); }), HasSubstr("format 2"));
            continue;
        }
        Engine engine;
        const Node& file = add(engine, "file", "midi_file", settings);
        int played = 0;
        file.unit().observe_midi_output([&](const MidiEvent& event) {
            played += event.bytes[0] / 16 == 9 && event.bytes[2] > 0 ? 1 : 0;
        });
        const FrameCount length = file.end().value_or(SampleTime{}).frame();
        render(engine, length, 4096);
        EXPECT_EQ(played, notes) << name;
        if (tempos == 0) {
            EXPECT_NEAR(static_cast<double>(length.count()), last_tick * 24000.0 / division, 1) << name;
        }
    }
    EXPECT_EQ(files, 23);
}

} // namespace
} // namespace tapline::test
