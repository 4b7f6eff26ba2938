#include "queue/queues.hpp"

#include <cmath>

namespace tapline::test {
namespace {

TEST_F(Queues, TrimsStartTimesAndTheLatestVolumeHold) {
    connect();
    AudioQueue& queue = output();
    SampleTime start;
    EXPECT_EQ(queue.enqueue(filled(queue, {1, 2, 3, 4}),
                            {.trim_start = 1, .trim_end = 1, .start = SampleTime{2}}, &start),
              ok);
    EXPECT_EQ(start, SampleTime{2});
    EXPECT_EQ(queue.enqueue(filled(queue, {9}), {.start = SampleTime{1}}), bad_argument);
    EXPECT_EQ(queue.enqueue(filled(queue, {8, 8}), {.volume = 0.5F, .start = SampleTime{3}}, &start), ok);
    EXPECT_EQ(start, SampleTime{4});
    queue.enqueue(filled(queue, {8, 8}));
    FrameCount ready;
    EXPECT_EQ(queue.prime(7, &ready), prime_timed_out);
    EXPECT_EQ(ready, 6);
    EXPECT_EQ(queue.prime(), ok);
    queue.start();
    EXPECT_THAT(pass(7), ElementsAre(0, 0, 2, 3, 4, 4, 4));
    float volume = 0;
    queue.get(QueueParameter::volume, volume);
    EXPECT_EQ(volume, 0.5F);
    queue.set(QueueParameter::volume, 0.25F);
    queue.pause();
    EXPECT_THAT(pass(2), ElementsAre(0, 0));
    queue.start();
    EXPECT_THAT(pass(2), ElementsAre(2, 0));
}

TEST_F(Queues, ThreePiecesEncodedApartJoinWithoutAShiftOrAClick) {
    const Signal whole = to_floats(tabulate(30000, [](double frame) {
        return static_cast<double>(std::lround(16384 * tone(440, frame / 48000))) / 32768;
    }));
    for (const Codec codec : {Codec::alac, Codec::flac, Codec::aac, Codec::opus}) {
        const StreamFormat format{.codec = codec, .format = mono, .bit_rate = 192000};
        AudioQueue& queue = output(format);
        queue.set_offline_format(floats);
        queue.set(Property::magic_cookie, Encoder::make(format)->cookie());
        for (const auto& [from, to] : {std::pair{0, 7001}, {7001, 19000}, {19000, 30000}}) {
            // A lossy encoder is also shown a little of each neighbour, which is trimmed with its priming.
            const int overlap = codec == Codec::aac || codec == Codec::opus ? 1024 : 0;
            const int first = std::max(from - overlap, 0);
            const int last = std::min(to + overlap, 30000);
            AudioBuffer piece(1, last - first);
            std::ranges::copy(part(whole, first, last), piece.channel(0).begin());
            const std::unique_ptr<Encoder> encoder = Encoder::make(format);
            Packets packets;
            encoder->encode(piece.view(), packets);
            encoder->finish(packets);
            QueueBuffer* buffer = holding(queue, packets.bytes);
            buffer->packets = packets.descriptions;
            EXPECT_EQ(queue.enqueue(buffer, {.trim_start = encoder->leading() + (from - first),
                                             .trim_end = encoder->trailing() + (last - to)}),
                      ok);
            queue.flush();
        }
        queue.start();
        queue.stop(When::drained);
        Signal heard = offline(queue, 29999);
        EXPECT_EQ(value_of(queue, Property::is_running), 1U);
        heard.push_back(offline(queue, 1).front());
        EXPECT_EQ(value_of(queue, Property::is_running), 0U);
        // A shift of one frame would give 0.029.
        const bool lossy = codec == Codec::aac || codec == Codec::opus;
        EXPECT_LE(max_error(heard, {whole.begin(), whole.end()}, lossy ? 2048 : 0), lossy ? 0.01 : 0)
            << static_cast<int>(codec);
    }
}

TEST_F(Queues, ACallbackRefillsAheadOfThePlayAndMayStop) {
    connect();
    std::vector<std::int64_t> times;
    AudioQueue& queue = output(floats, [&](AudioQueue& own, QueueBuffer& buffer) {
        SampleTime time;
        own.current_time(time);
        times.push_back(time.frame());
        EXPECT_EQ(times.size() < 3 ? own.enqueue(&buffer) : own.stop(When::drained), ok);
    });
    queue.set(Property::decode_buffer_frames, 30U);
    queue.enqueue(filled(queue, Signal(170, 1)));
    std::vector<std::uint32_t> running;
    queue.add_listener(Property::is_running, [&](AudioQueue& own, Property property) {
        running.push_back(value_of(own, property));
    });
    queue.start();
    EXPECT_THAT(pass(510), Each(1));
    EXPECT_THAT(times, ElementsAre(140, 310, 480));
    EXPECT_THAT(running, ElementsAre(1, 0));
}

TEST_F(Queues, AResetHandsBuffersBackAndTakesNoneMeanwhile) {
    connect();
    std::vector<QueueResult> results;
    AudioQueue& queue = output(
        floats, [&](AudioQueue& own, QueueBuffer& buffer) { results.push_back(own.enqueue(&buffer)); });
    queue.enqueue(filled(queue, Signal(9000, 1)));
    queue.start();
    pass(10);
    queue.reset();
    EXPECT_THAT(results, ElementsAre(enqueue_during_reset));
    EXPECT_THAT(pass(10), Each(0));
}

TEST_F(Queues, AnExecutorGetsTheCallbacksAndNoneRunsAfterDisposal) {
    connect();
    std::vector<std::function<void()>> posted;
    int calls = 0;
    AudioQueue& queue = output(
        floats, [&](AudioQueue&, QueueBuffer&) { ++calls; },
        [&](std::function<void()> work) { posted.push_back(std::move(work)); });
    queue.enqueue(filled(queue, {1}));
    queue.enqueue(filled(queue, {2, 3}));
    queue.start();
    EXPECT_THAT(pass(1), ElementsAre(1));
    ASSERT_EQ(posted.size(), 2U);
    EXPECT_EQ(calls, 0);
    posted[0]();
    EXPECT_EQ(queue.dispose(When::drained), ok);
    EXPECT_EQ(queue.pause(), disposal_pending);
    posted[1]();
    EXPECT_THAT(pass(3), ElementsAre(2, 3, 0));
    EXPECT_EQ(calls, 1);
    EXPECT_EQ(queue.start(), queue_invalidated);
}

TEST_F(Queues, TwoStartInSyncOnTheDevicesTime) {
    connect();
    AudioQueue& first = output();
    AudioQueue& second = output();
    SampleTime at{-5};
    EXPECT_EQ(first.nearest_start_time(at), invalid_run_state);
    first.enqueue(filled(first, {1, 2}));
    second.enqueue(filled(second, {10, 20}));
    first.start(SampleTime{480 + 2});
    pass(480);
    second.start(SampleTime{480 + 2});
    Timestamp now;
    first.device_time(now);
    EXPECT_EQ(now.sample_time, SampleTime{480});
    first.nearest_start_time(at);
    EXPECT_EQ(at, SampleTime{480});
    first.to_sample_time(1s, at);
    EXPECT_EQ(at, SampleTime{48000});
    first.to_host_time(SampleTime{96}, now.host_time);
    EXPECT_EQ(now.host_time, 2ms);
    EXPECT_THAT(pass(5), ElementsAre(0, 0, 11, 22, 0));
    second.current_time(at);
    EXPECT_EQ(at, SampleTime{3});
}

TEST_F(Queues, ATimelineAndListenersTellOfTheDevicesChanges) {
    connect({{.kind = Fault::Kind::sample_rate, .at = frames(100), .value = 24000},
             {.kind = Fault::Kind::disconnect, .at = frames(300)}});
    AudioQueue& queue = output();
    AudioQueue::Token timeline = 0;
    AudioQueue::Token listener = 0;
    double rate = 0;
    queue.create_timeline(timeline);
    queue.add_listener(
        Property::device_rate,
        [&](AudioQueue& own, Property property) { rate = value_of<double>(own, property); }, &listener);
    queue.start();
    std::vector<bool> breaks;
    for (bool found = false; breaks.size() < 3; breaks.push_back(found)) {
        pass(100);
        queue.discontinuity(timeline, found);
    }
    EXPECT_THAT(breaks, ElementsAre(false, true, false));
    EXPECT_EQ(rate, 24000);
    EXPECT_EQ(queue.remove_listener(listener), ok);
    EXPECT_EQ(queue.dispose_timeline(timeline), ok);
    EXPECT_EQ(queue.dispose_timeline(timeline), bad_argument);
    pass(100);
    EXPECT_EQ(value_of(queue, Property::is_running), 0U);
    EXPECT_EQ(queue.start(), cannot_start);
}

TEST_F(Queues, RecordInEveryCodecWhatIsPlayed) {
    connect();
    const Signal sound = to_floats(tabulate(12000, [](double frame) {
        return tone(440, frame / 48000) * (1 - tone(4, (frame / 48000) + 0.0625)) / 4;
    }));
    for (const auto& [codec, bound] : {std::pair{Codec::pcm, 0x1p-16},
                                       {Codec::alac, 0x1p-16},
                                       {Codec::flac, 0x1p-16},
                                       {Codec::ulaw, 0.02},
                                       {Codec::alaw, 0.02},
                                       {Codec::aac, 0.02},
                                       {Codec::opus, 0.02}}) {
        AudioQueue& player = output();
        player.enqueue(filled(player, sound));
        Channels taken;
        std::unique_ptr<Decoder> decoder;
        AudioQueue& tape = input(
            {.codec = codec, .format = {SampleRate{0}, 1}, .bit_rate = 192000},
            [&](AudioQueue& own, QueueBuffer& buffer) {
                if (buffer.size > 0) {
                    EXPECT_EQ(buffer.time.frame(),
                              (taken.empty() ? 0 : std::ssize(taken[0])) -
                                  Encoder::make({.codec = codec, .format = mono})->leading().count());
                    append(taken, decoder->decode(buffer.data.first(buffer.size), buffer.packets).view());
                }
                own.enqueue(&buffer);
            });
        decoder = Decoder::make(value_of<StreamFormat>(tape, Property::stream_format),
                                value_of<std::vector<std::byte>>(tape, Property::magic_cookie));
        for (int count = 0; count < 3; ++count) {
            QueueBuffer* buffer = nullptr;
            tape.allocate(value_of(tape, Property::largest_packet) + 999, buffer, 2);
            EXPECT_EQ(buffer->packet_capacity, 2U);
            tape.enqueue(buffer);
        }
        player.start();
        tape.start();
        pass(12100);
        tape.stop();
        const std::ptrdiff_t late = 100 + std::ptrdiff_t{value_of(tape, Property::leading_frames)};
        EXPECT_LE(max_error(part(taken.front(), late, late + 12000), {sound.begin(), sound.end()}), bound)
            << static_cast<int>(codec);
    }
}

TEST_F(Queues, RenderOfflineInAnotherFormatWithTheirLevels) {
    AudioQueue& queue = output();
    queue.set_offline_format(
        StreamFormat{.format = {cd_rate, 2}, .bits = 32, .numbers = StreamFormat::Numbers::floats});
    queue.set(Property::level_metering, 1U);
    queue.enqueue(
        filled(queue, to_floats(tabulate(9600, [](double frame) { return tone(750, frame / 48000) / 2; }))));
    queue.start();
    const Reference expected =
        tabulate(8820, [](double index) { return tone(750, std::floor(index / 2) / 44100) / 2; });
    EXPECT_LT(max_error(offline(queue, 4410, 2), expected, 400), 1e-5);
    EXPECT_THAT(value_of<std::vector<Level>>(queue, Property::levels),
                ElementsAre(testing::FieldsAre(testing::FloatEq(std::sqrt(0.125F)), 0.5F)));
    EXPECT_NEAR(value_of<std::vector<Level>>(queue, Property::levels_in_decibels)[0].peak, -6.0206, 1e-4);
    std::size_t bytes = 0;
    queue.size_of(Property::levels, bytes);
    EXPECT_EQ(bytes, sizeof(Level));
}

TEST_F(Queues, EachMistakeHasItsCode) {
    std::shared_ptr<AudioQueue> none;
    EXPECT_EQ(host.new_output({.format = mono, .bits = 7}, {}, none), unsupported_format);
    AudioQueue& queue = output();
    EXPECT_EQ(queue.start(), invalid_device);
    connect();
    EXPECT_EQ(queue.set(Property::current_device, std::string{"absent"}), invalid_device);
    EXPECT_EQ(queue.set(Property::current_device, std::string{"sim"}), ok);
    EXPECT_EQ(value_of(queue, Property::device_channels), 1U);
    EXPECT_EQ(queue.set(Property::channel_layout, ChannelLayout::quad), invalid_property_value);
    EXPECT_EQ(queue.set(Property::channel_layout, 2.0), invalid_property_size);
    EXPECT_EQ(queue.set(Property::is_running, 1U), permissions);
    EXPECT_EQ(queue.set(static_cast<Property>(99), 1U), invalid_property);
    EXPECT_EQ(queue.set(static_cast<QueueParameter>(2), 1), invalid_parameter);
    AudioQueue& tape = input();
    EXPECT_EQ(tape.prime(), invalid_queue_type);
    EXPECT_EQ(queue.enqueue(filled(tape, {1})), invalid_buffer);
    QueueBuffer* buffer = filled(queue, {1});
    QueueBuffer* spare = filled(queue, {1});
    EXPECT_EQ(queue.offline_render(buffer, 1), invalid_offline_mode);
    spare->size = 0;
    EXPECT_EQ(queue.enqueue(spare), buffer_empty);
    EXPECT_EQ(queue.enqueue(buffer, {.trim_start = 2}), bad_argument);
    queue.enqueue(buffer);
    EXPECT_EQ(queue.free(buffer), buffer_in_queue);
    queue.start();
    EXPECT_EQ(queue.free(spare), invalid_run_state);
    queue.stop();
    EXPECT_EQ(queue.free(buffer), ok);
    EXPECT_EQ(
        output({.codec = Codec::alac, .format = mono}).set(Property::magic_cookie, std::vector<std::byte>(3)),
        invalid_property_value);
}

TEST_F(Queues, WithoutFfmpegACodecIsNotFound) {
    const TempFolder folder;
    for (int version = 59; version < 70; ++version) {
        write_bytes(folder / ("libavformat.so." + std::to_string(version)), "no library");
    }
    // This style of death test starts the program again, so that the loader sees the new path.
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    // NOLINTBEGIN(concurrency-mt-unsafe): no other thread runs.
    ::setenv("LD_LIBRARY_PATH", folder.path().c_str(), 1);
    const auto try_aac = [&] {
        std::filesystem::remove_all(folder.path());
        std::_Exit(host.new_output({.codec = Codec::aac, .format = mono}, {}, queues.emplace_back()) ==
                           codec_not_found
                       ? 0
                       : 1);
    };
    EXPECT_EXIT(try_aac(), testing::ExitedWithCode(0), "");
    ::unsetenv("LD_LIBRARY_PATH");
    // NOLINTEND(concurrency-mt-unsafe)
}

} // namespace
} // namespace tapline::test
