// Offline timestamps, orders of channels, cookies, and codecs that a program adds.

#include "queue/queues.hpp"

#include <cmath>

namespace tapline::test {
namespace {

/// A codec whose packet is two frames of one byte each. Its cookie is the number of steps in full scale.
class PairCodec final : public Encoder, public Decoder {
public:
    PairCodec(const StreamFormat& format, std::span<const std::byte> cookie)
        : steps_(cookie.empty() ? std::byte{64} : cookie.front()) {
        if (format.format.channels != 1 || cookie.size() > 1) {
            throw Error(ErrorCode::invalid_format, "pairs are mono, with a cookie of one byte");
        }
    }

    std::vector<std::byte> cookie() const override { return {steps_}; }
    std::size_t largest_packet() const override { return 2; }

    void encode(ConstAudioView audio, Packets& packets) override {
        for (const float sample : audio.channel(0)) {
            pair_.push_back(static_cast<std::byte>(std::lround(sample * static_cast<float>(steps_))));
            if (pair_.size() == 2) {
                finish(packets);
            }
        }
    }

    void finish(Packets& packets) override {
        if (!pair_.empty()) {
            pair_.resize(2);
            packets.descriptions.push_back({.offset = packets.bytes.size(), .bytes = 2, .frames = 2});
            packets.bytes.insert(packets.bytes.end(), pair_.begin(), pair_.end());
            pair_.clear();
        }
    }

    AudioBuffer decode(std::span<const std::byte> bytes,
                       std::span<const PacketDescription> /*packets*/) override {
        if (bytes.size() % 2 != 0) {
            throw std::runtime_error("half a pair");
        }
        AudioBuffer audio(1, bytes.size());
        std::ranges::transform(bytes, audio.channel(0).begin(), [this](std::byte code) {
            return static_cast<float>(code) / static_cast<float>(steps_);
        });
        return audio;
    }

private:
    std::byte steps_;
    std::vector<std::byte> pair_;
};

std::unique_ptr<PairCodec> make_pairs(const StreamFormat& format, std::span<const std::byte> cookie) {
    return std::make_unique<PairCodec>(format, cookie);
}

/// Registers the codec unless an earlier test has.
StreamFormat format_of(const CodecDescription& codec) {
    const std::optional<Codec> known = find_codec(codec.name);
    return {.codec = known ? *known : register_codec(codec), .format = mono};
}

TEST_F(Queues, ARegisteredCodecRecordsAndPlays) {
    connect();
    const StreamFormat format =
        format_of({.name = "pairs", .make_encoder = make_pairs, .make_decoder = make_pairs});
    const std::vector cookie{std::byte{8}};
    std::vector<std::byte> bytes;
    AudioQueue& tape = input(format, [&](AudioQueue&, QueueBuffer& buffer) {
        EXPECT_EQ(buffer.packets.size(), 2U);
        const std::span<std::byte> held = buffer.data.first(buffer.size);
        bytes.assign(held.begin(), held.end());
    });
    EXPECT_EQ(tape.set(Property::magic_cookie, cookie), ok);
    EXPECT_EQ(value_of(tape, Property::largest_packet), 2U);
    tape.enqueue(filled(tape, Signal(9)));
    playing({0.25F, 0.5F, 0.76F});
    pass(100);
    tape.start();
    pass(3);
    tape.stop();
    EXPECT_THAT(bytes, ElementsAre(std::byte{2}, std::byte{4}, std::byte{6}, std::byte{0}));

    AudioQueue& queue = output(format);
    EXPECT_EQ(queue.set(Property::magic_cookie, std::vector<std::byte>(2)), invalid_property_value);
    EXPECT_EQ(queue.set(Property::magic_cookie, cookie), ok);
    EXPECT_EQ(queue.enqueue(holding(queue, cookie)), unsupported_format);
    EXPECT_EQ(queue.enqueue(holding(queue, bytes), {.trim_start = 1}), ok);
    queue.start();
    EXPECT_THAT(pass(3), ElementsAre(0.5, 0.75, 0));
}

TEST_F(Queues, ARegisteredCodecServesOnlyWhatItHas) {
    std::shared_ptr<AudioQueue> queue;
    const StreamFormat plays = format_of({.name = "pairs to play", .make_decoder = make_pairs});
    StreamFormat records = format_of({.name = "pairs to record", .make_encoder = make_pairs});
    EXPECT_EQ(host.new_input(plays, {}, queue), codec_not_found);
    EXPECT_EQ(host.new_output(records, {}, queue), codec_not_found);
    EXPECT_EQ(host.new_output({.codec = static_cast<Codec>(99), .format = mono}, {}, queue), codec_not_found);
    EXPECT_EQ(host.new_output(plays, {}, queue), ok);
    EXPECT_EQ(host.new_input(records, {}, queue), ok);
    records.format = stereo;
    EXPECT_EQ(host.new_input(records, {}, queue), unsupported_format);

    EXPECT_EQ(find_codec("flac"), Codec::flac);
    EXPECT_EQ(code_from([] { register_codec({.name = "aac", .make_decoder = make_pairs}); }),
              ErrorCode::duplicate_name);
    EXPECT_EQ(code_from([] { register_codec({.name = "idle"}); }), ErrorCode::invalid_value);
}

TEST_F(Queues, ACodecThatBreaksItsPromisesLosesOnlyItsAudio) {
    struct Boaster final : Encoder {
        std::size_t largest_packet() const override { return 4; }
        void encode(ConstAudioView /*audio*/, Packets& packets) override {
            packets = {.bytes = std::vector<std::byte>(99), .descriptions = {{.bytes = 99, .frames = 1}}};
        }
    };
    connect();
    AudioQueue& tape = recorder(format_of(
        {.name = "boaster", .make_encoder = [](auto&&...) { return std::make_unique<Boaster>(); }}));
    const std::function<bool()> has_broken = watch(tape);
    tape.start();
    pass(10);
    tape.flush();
    EXPECT_TRUE(has_broken());
    EXPECT_THAT(recorded, IsEmpty());

    StreamFormat wide = format_of(
        {.name = "always mono", .make_decoder = [](auto&&...) { return make_pairs({.format = mono}, {}); }});
    wide.format = stereo;
    AudioQueue& queue = output(wide);
    EXPECT_EQ(queue.enqueue(filled(queue, {0})), unsupported_format);
}

TEST_F(Queues, ARecordingTakesOnlyACookieThatDescribesIt) {
    const StreamFormat format{.codec = Codec::flac, .format = mono};
    AudioQueue& tape = input(format);
    EXPECT_EQ(tape.set(Property::magic_cookie, Encoder::make(format)->cookie()), ok);
    EXPECT_EQ(
        tape.set(Property::magic_cookie, Encoder::make({.codec = Codec::flac, .format = stereo})->cookie()),
        invalid_property_value);
    EXPECT_EQ(value_of<std::vector<std::byte>>(tape, Property::magic_cookie),
              Encoder::make(format)->cookie());
}

TEST_F(Queues, AnOfflineRenderGoesOnFromALaterTime) {
    for (const std::int64_t hz : {48000, 44100}) {
        const Signal sound = random_signal(9000);
        const Signal whole = converted(sound, 48000, hz);
        int returned = 0;
        AudioQueue& queue = output(floats, [&](AudioQueue&, QueueBuffer&) { ++returned; });
        queue.set_offline_format(floats_in(hz));
        queue.enqueue(filled(queue, part(sound, 0, 4000)));
        queue.enqueue(filled(queue, part(sound, 4000, 9000)));
        const std::function<bool()> has_broken = watch(queue);
        QueueBuffer* buffer = filled(queue, Signal(100));
        const auto render_from = [&](std::int64_t time) {
            EXPECT_EQ(queue.offline_render_from(SampleTime{time}, buffer, 100), ok);
            return samples_in(*buffer);
        };
        EXPECT_EQ(render_from(500), Signal(100));
        queue.start();
        EXPECT_EQ(render_from(0), part(whole, 0, 100));
        EXPECT_EQ(render_from(100), part(whole, 100, 200));
        EXPECT_FALSE(has_broken());
        EXPECT_EQ(render_from(5000), part(whole, 5000, 5100));
        EXPECT_TRUE(has_broken());
        EXPECT_EQ(returned, 1);
        EXPECT_EQ(queue.offline_render_from(SampleTime{5099}, buffer, 1), bad_argument);
        EXPECT_EQ(queue.offline_render_from(SampleTime::never(), buffer, 1), bad_argument);
        EXPECT_EQ(offline(queue, 9), part(whole, 5100, 5109));
    }
    EXPECT_EQ(input().offline_render_from({}, nullptr, 0), invalid_queue_type);
}

TEST_F(Queues, ChannelsInAnyOrderReachTheirSpeakers) {
    connect_to({.channels = 6});
    AudioQueue& queue = output(floats_in(48000, 6));
    EXPECT_EQ(value_of<std::string>(queue, Property::channel_order), "L R C LFE SL SR");
    EXPECT_EQ(queue.set(Property::channel_order, std::string{"C L R BL BR LFE"}), ok);
    EXPECT_EQ(value_of<ChannelLayout>(queue, Property::channel_layout), ChannelLayout::five_one);
    queue.enqueue(filled(queue, {1, 2, 3, 4, 5, 6}));
    queue.start();
    pass(1);
    EXPECT_EQ(played, (Channels{{2}, {3}, {1}, {6}, {4}, {5}}));
    queue.stop();

    // These speakers make up no layout.
    AudioQueue& pair = output(floats_in(48000, 2));
    EXPECT_EQ(pair.set(Property::channel_order, std::string{"LFE C"}), ok);
    pair.enqueue(filled(pair, {1, 2}));
    pair.start();
    pass(1);
    EXPECT_EQ(played, (Channels{{0}, {0}, {2}, {1}, {0}, {0}}));
}

TEST_F(Queues, ARecordingAndAnOfflineRenderHaveAnOrderToo) {
    connect_to({.channels = 2, .period = frames(100), .loopback = true});
    playing({1, 2}, floats_in(48000, 2));
    pass(100);
    AudioQueue& tape = recorder(floats_in(48000, 2));
    tape.set(Property::channel_order, std::string{"R L"});
    tape.start();
    pass(1);
    tape.stop();
    EXPECT_THAT(recorded, ElementsAre(2, 1));

    AudioQueue& queue = output(floats_in(48000, 3));
    EXPECT_EQ(queue.set(Property::offline_channel_order, std::string{"R C L"}), invalid_offline_mode);
    queue.set_offline_format(floats_in(48000, 3));
    queue.set(Property::channel_order, std::string{"L C R"});
    EXPECT_EQ(queue.set(Property::offline_channel_order, std::string{"C R L"}), ok);
    queue.enqueue(filled(queue, {1, 2, 3}));
    queue.start();
    EXPECT_THAT(offline(queue, 1, 3), ElementsAre(2, 3, 1));
}

TEST_F(Queues, AnOrderMustNameEachChannelsOwnSpeaker) {
    AudioQueue& queue = output(floats_in(48000, 3));
    for (const char* names : {"L R", "L R L", "L R middle", "L R TC"}) {
        EXPECT_EQ(queue.set(Property::channel_order, std::string{names}), invalid_property_value) << names;
    }
    queue.set(Property::channel_order, std::string{"L C R"});
    queue.set(Property::channel_layout, ChannelLayout::two_one);
    EXPECT_EQ(value_of<std::string>(queue, Property::channel_order), "L R LFE");
    EXPECT_EQ(queue.set(Property::channel_order, std::string{}), ok);
    EXPECT_EQ(value_of<ChannelLayout>(queue, Property::channel_layout), ChannelLayout::discrete);
}

} // namespace
} // namespace tapline::test
