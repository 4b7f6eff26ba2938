#include "support/support.hpp"

namespace tapline::test {
namespace {

class Midi : public testing::Test {
protected:
    void link(Node& from, Node& to) { engine.connect(Bus::midi(from), Bus::midi(to)); }

    Node& add_notes(const std::string& name, std::vector<Settings> notes) {
        return add(engine, name, "notes", {{"notes", std::move(notes)}});
    }

    Engine engine;
    Node& through = add(engine, "through", "transpose");
    Heard heard{through.unit()};
};

TEST_F(Midi, IsSplitIntoMessagesAndKeepsItsFrameAndCable) {
    EXPECT_EQ(through.unit().description().midi_cables, 256);
    schedule_midi(through.unit(), 100, "90 3C 7F C0 05 F8", 255);
    engine.enable_manual_rendering(mono, 1024);
    engine.start();
    pull(engine, 50, 50);
    schedule_midi(through.unit(), (SampleTime::immediately() + 7).frame(), "80 3C 00");
    pull(engine, 1024, 1024);
    EXPECT_THAT(heard.lines,
                ElementsAre("57 0: 80 3C 00", "100 255: 90 3C 7F", "100 255: C0 05", "100 255: F8"));
}

TEST_F(Midi, ThatIsNotWholeMessagesIsRefused) {
    for (const char* bytes :
         {"", "3C 7F", "90 3C", "90 3C 7F 3E 7F", "90 3C 80", "F0 01", "F0 01 F7 F8", "F8 F0 01 F7", "F4"}) {
        EXPECT_EQ(code_from([&] { schedule_midi(through.unit(), 0, bytes); }), ErrorCode::invalid_midi)
            << bytes;
    }
    EXPECT_THAT(message_from([] { schedule_midi(*make_unit("gain"), 0, "F8"); }), HasSubstr("takes no MIDI"));
    EXPECT_EQ(code_from([&] { engine.connect(Bus::midi(through), engine.output()); }),
              ErrorCode::no_such_bus);
}

TEST_F(Midi, SysexOfAnyLengthCanBePlannedAndALiveOneThatIsTooLongIsRefused) {
    std::vector<std::uint8_t> sysex(100'000, 0x55);
    sysex.front() = 0xF0;
    sysex.back() = 0xF7;
    through.schedule(SampleTime{1}, action::Midi{sysex});
    engine.enable_manual_rendering(mono, 8);
    engine.start();
    EXPECT_EQ(through.unit().try_schedule({}, action::Midi{sysex}), ErrorCode::event_queue_full);
    const std::string expected = "1 0: " + to_hex(sysex);
    std::ranges::fill(sysex, 0);
    pull(engine, 8);
    EXPECT_TRUE(heard.lines == std::vector{expected});
}

TEST_F(Midi, IsRoutedFromUnitToUnitAndMergedInTimeOrder) {
    Node& up = add(engine, "up", "transpose", {{"semitones", 12}});
    Node& low =
        add_notes("low", {{{"note", "C4"}, {"at", 5}, {"length", 10}}, {{"note", 120}, {"length", 1}}});
    link(low, up);
    link(up, through);
    link(add_notes("other", {{{"note", "Bb0"}, {"at", 2}, {"length", 3}, {"channel", 16}, {"cable", 9}}}),
         through);
    EXPECT_EQ(through.end(), SampleTime{16});
    render(engine, 16);
    EXPECT_THAT(heard.lines,
                ElementsAre("2 9: 9F 16 64", "5 0: 90 48 64", "5 9: 8F 16 00", "15 0: 80 48 00"));

    heard.lines.clear();
    up.unit().set_bypassed(true);
    render(engine, 1);
    EXPECT_THAT(heard.lines, ElementsAre("0 0: 90 78 64"));
}

TEST_F(Midi, CannotFeedItself) {
    link(through, through);
    EXPECT_EQ(code_from([&] { render(engine, 1); }), ErrorCode::cycle);
}

TEST_F(Midi, NotesFollowTheTempoAndAreReleasedWhenTheTransportJumps) {
    TempoMap tempo;
    tempo.set_tempo(1, 60);
    auto timeline = std::make_shared<Timeline>(studio_rate, tempo);
    timeline->seek(SampleTime{60000}, SampleTime{12000});
    engine.set_timeline(timeline);
    link(add_notes("notes", {{{"note", 60}, {"at", "0.5beats"}, {"length", "1.5beats"}}}), through);
    EXPECT_EQ(through.end(), SampleTime{120001});
    render(engine, 130000);
    EXPECT_THAT(heard.lines, ElementsAre("12000 0: 90 3C 64", "60000 0: 80 3C 00", "60000 0: 90 3C 64",
                                         "120000 0: 80 3C 00"));
}

TEST_F(Midi, AProfileThatIsSwitchedIsAnnounced) {
    Unit& synth = add(engine, "synth", "synth").unit();
    const Heard notices(synth);
    std::vector<std::tuple<int, int, bool>> switches;
    synth.observe_profiles([&](std::uint8_t cable, const ProfileSwitch& change) {
        switches.emplace_back(cable, change.channel, change.enabled);
    });
    schedule_midi(synth, 3, "F0 7E 02 0D 22 02 01 02 03 04 7F 7F 7F 7F 7D 00 00 01 00 00 00 F7", 5);
    schedule_midi(synth, 4, to_hex(ProfileSwitch{.id = {0x7E, 0, 0, 1, 0}}.to_message()));
    schedule_midi(
        synth, 5,
        to_hex(ProfileSwitch{.id = synth.description().profiles[0].id, .enabled = false}.to_message()));
    render(engine, 8);
    EXPECT_THAT(switches, ElementsAre(std::tuple{5, 2, true}, std::tuple{0, 0x7F, false}));
    EXPECT_THAT(notices.lines, ElementsAre("3 profile name=mono cable=5 channel=3 enabled=1",
                                           "5 profile name=mono cable=0 channel=all enabled=0"));
}

/// Sends more than it said it would.
class Chatterbox final : public Unit {
public:
    Chatterbox() : Unit({.type = "chatterbox", .inputs = {}, .outputs = {}, .sends_midi = true}) {}
    std::size_t own_midi_bytes() const override { return 8; }

private:
    RenderStatus on_render(const RenderContext& context) noexcept override {
        for (FrameCount frame = 0; frame < context.frames(); frame += 1) {
            const std::array<std::uint8_t, 1> clock{0xF8};
            send_midi({.at = context.time() + frame, .bytes = clock});
        }
        return RenderStatus::success;
    }
};

TEST_F(Midi, AFullOutputFailsTheRenderAndIsNeverDropped) {
    link(engine.attach("chatterbox", std::make_unique<Chatterbox>()), through);
    render(engine, 100, 4);
    EXPECT_EQ(heard.lines.size(), 100);
    EXPECT_EQ(code_from([&] { render(engine, 100, 50); }), ErrorCode::event_queue_full);
}

TEST_F(Midi, ABypassReleasesTheNotesAndPedalsThatAreDown) {
    Node& up = add(engine, "up", "transpose", {{"semitones", 12}});
    link(up, through);
    schedule_midi(up.unit(), 0, "90 3C 64 B0 40 7F 91 30 64 81 30 00");
    up.schedule(SampleTime{5}, action::Bypass{true});
    schedule_midi(up.unit(), 6, "90 3E 64");
    up.schedule(SampleTime{7}, action::Bypass{true});
    up.schedule(SampleTime{8}, action::Bypass{false});
    render(engine, 10);
    heard.lines.erase(heard.lines.begin(), heard.lines.begin() + 4);
    EXPECT_THAT(heard.lines, ElementsAre("5 0: 80 48 00", "5 0: B0 40 00", "6 0: 90 3E 64", "8 0: 80 3E 00"));
}

} // namespace
} // namespace tapline::test
