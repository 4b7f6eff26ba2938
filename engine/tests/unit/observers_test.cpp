// What a host hears of renders, buses and MIDI.

#include "support/lone_host.hpp"

namespace tapline::test {
namespace {

/// Notes each call of a render observer as "pre 0", "post 0" or "failed 0".
void note_renders(Unit& unit, std::vector<std::string>& notes) {
    unit.observe_bus_render([&notes](ActionFlags flags, const Timestamp&, FrameCount, std::size_t bus) {
        const std::string after = has(flags, ActionFlags::post_render_error) ? "failed " : "post ";
        notes.push_back((has(flags, ActionFlags::pre_render) ? "pre " : after) + std::to_string(bus));
    });
}

TEST(RenderObservers, SurroundThePullAndEachBus) {
    const auto split = make_unit("split");
    split->offer_bus(Side::output, 1);
    LoneHost host(*split, {stereo});
    std::vector<std::string> notes;
    note_renders(*split, notes);
    host.pull = [&](ActionFlags&, const Timestamp&, std::size_t, AudioView&) {
        notes.emplace_back("pull");
        return RenderStatus::success;
    };
    host.at(0, 4, 1);
    host.at(0, 4, 0);
    EXPECT_THAT(notes, ElementsAre("pre 1", "pull", "post 1", "pre 0", "post 0"));
}

TEST(RenderObservers, HearOfEveryCallThatFails) {
    const auto gain = make_unit("gain");
    LoneHost host(*gain);
    std::vector<std::string> notes;
    note_renders(*gain, notes);
    host.pull = [](ActionFlags&, const Timestamp&, std::size_t, AudioView&) {
        return RenderStatus::insufficient_input;
    };
    host.at(0, 4);
    host.at(0, 513);
    EXPECT_THAT(notes, ElementsAre("pre 0", "failed 0", "pre 0", "failed 0"));
}

TEST(RenderObservers, HearOfMoreFramesThanTheUnitWasAllocatedFor) {
    const auto gain = make_unit("gain");
    allocate_mono(*gain);
    std::vector<std::string> notes;
    note_renders(*gain, notes);
    BareViews views(1, 1);
    EXPECT_THAT(views.process(*gain, 0, 17), IsEmpty());
    EXPECT_EQ(gain->failure_code(), ErrorCode::too_many_frames);
    EXPECT_EQ(views.process(*gain, 0, 16), Signal(16, 1));
    EXPECT_THAT(notes, ElementsAre("pre 0", "failed 0", "pre 0", "post 0"));
}

TEST(RemovedObservers, LoseTheirCapturesButNotOnTheRenderThread) {
    const auto gain = make_unit("gain");
    const auto captured = std::make_shared<int>();
    gain->remove_observer(gain->observe_notices([captured](const Notice&) {}));
    EXPECT_EQ(captured.use_count(), 1);

    {
        LoneHost host(*gain);
        ObserverToken token{};
        token = gain->observe_render([&, captured](ActionFlags, const Timestamp&, FrameCount) {
            gain->remove_observer(token);
            ++*captured;
        });
        host.next(1);
        EXPECT_EQ(*captured, 1);
        EXPECT_EQ(captured.use_count(), 2);
    }
    EXPECT_EQ(captured.use_count(), 1);
}

TEST(BusObservers, HearOfEachChangeOnce) {
    using enum BusNotice::Kind;
    using testing::FieldsAre;
    const auto mixer = make_unit("mixer");
    mixer->configure({mono}, studio_rate);
    std::vector<BusNotice> heard;
    mixer->observe_buses([&](const BusNotice& notice) { heard.push_back(notice); });
    for (int round = 0; round < 2; ++round) {
        mixer->offer_bus(Side::input, 1);
        mixer->set_bus_enabled(Side::input, 1, false);
        mixer->set_bus_name(Side::output, 0, "master");
        mixer->set_context_latency(Side::output, 0, 12);
        mixer->configure({mono, mono}, studio_rate);
    }
    EXPECT_THAT(heard,
                ElementsAre(FieldsAre(added, Side::input, 1), FieldsAre(enabled, Side::input, 1),
                            FieldsAre(name, Side::output, 0), FieldsAre(context_latency, Side::output, 0),
                            FieldsAre(format, Side::input, 1)));
    EXPECT_EQ(mixer->output_buses()[0].name, "master");
    EXPECT_EQ(mixer->context_latency(Side::output, 0), 12);
    EXPECT_EQ(code_from([&] { mixer->set_bus_name(Side::output, 0, ""); }), ErrorCode::invalid_value);
    EXPECT_EQ(code_from([&] { mixer->context_latency(Side::output, 1); }), ErrorCode::no_such_bus);
}

/// Sends these bytes in each call, and gives the host's answer as its audio.
class Asker final : public Unit {
public:
    explicit Asker(const std::string& bytes)
        : Unit({.type = "asker", .sends_midi = true}), bytes_(hex(bytes)) {}

private:
    RenderStatus on_render(const RenderContext& context) noexcept override {
        const MidiStatus status = try_send_midi({.at = context.time(), .bytes = bytes_});
        std::ranges::fill(context.output().channel(0), static_cast<float>(status));
        return RenderStatus::success;
    }

    std::vector<std::uint8_t> bytes_;
};

TEST(MidiReceivers, GetEachMessageAndTheUnitGetsTheFirstRefusal) {
    Asker unit("C0 01 C0 02 C0 03");
    LoneHost host(unit);
    EXPECT_THAT(host.next(1), ElementsAre(0));
    const Heard heard(unit);
    const ObserverToken token =
        unit.receive_midi_output([](const MidiEvent& event) { return 1 - event.bytes[1]; });
    EXPECT_THAT(host.next(1), ElementsAre(-1));
    EXPECT_THAT(heard.lines, ElementsAre("1 0: C0 01", "1 0: C0 02", "1 0: C0 03"));
    unit.remove_observer(token);
    EXPECT_THAT(host.next(1), ElementsAre(0));
}

TEST(MidiReceivers, GetNothingOfAChunkThatIsNotValid) {
    for (const char* bytes : {"C0 01 90 3C", "F0 7D F7 C0 01", ""}) {
        Asker unit(bytes);
        const Heard heard(unit);
        EXPECT_THAT(LoneHost(unit).next(1), IsEmpty());
        EXPECT_EQ(unit.failure_code(), ErrorCode::invalid_midi);
        EXPECT_THAT(heard.lines, IsEmpty());
    }
}

} // namespace
} // namespace tapline::test
