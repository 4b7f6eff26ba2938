#include "devices/sound_server.hpp"
#include "workspace.hpp"

#include <tapline/backends/backends.hpp>
#include <tapline/queue/audio_queue.hpp>

#include <nlohmann/json.hpp>

#include <atomic>
#include <cstring>

namespace tapline::test {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view noise_for_a_second = R"(
duration: 1s
nodes:
  noise: {type: noise}
connect: [noise -> output]
taps:
  output:
)";

class Backend : public Workspace, public testing::WithParamInterface<std::string> {
protected:
    Backend() { scenario(noise_for_a_second); }

    Process launch(std::vector<std::string> arguments) const {
        arguments.insert(arguments.begin(), TAPLINE_PROGRAM);
        return {path(""), arguments, server.environment};
    }

    std::vector<std::string> render_command() const {
        return {"render",   "scenarios/a.yaml", "--out",          "out",
                "--device", server.output,      "--device-input", server.input};
    }

    /// A busy machine may spoil a run. Only one that says so is tried again.
    static void until_unspoiled(const std::function<bool()>& is_spoiled) {
        for (int attempt = 0; attempt < 30; ++attempt) {
            if (!is_spoiled()) {
                return;
            }
        }
        FAIL() << "every run was spoiled by an xrun";
    }

    Json run_on(const std::string& device) const {
        Json result;
        until_unspoiled([&] {
            launch({"run", "--device", device, "--json", "report.json"}).wait();
            result = json("report.json").at("scenarios").at(0);
            return std::ranges::any_of(result.at("failures"),
                                       [](const Json& failure) { return failure.at("kind") == "xrun"; });
        });
        return result;
    }

    /// Does this to the server while an hour is being played.
    Outcome interrupted(const std::function<void()>& harm) const {
        edit("scenarios/a.yaml", "1s", "3600s");
        Process player = launch(render_command());
        while (player.is_running() &&
               (!exists("out/output.wav") || std::filesystem::file_size(path("out/output.wav")) < 50'000)) {
            std::this_thread::sleep_for(10ms);
        }
        EXPECT_TRUE(player.is_running());
        harm();
        return player.wait();
    }

    SoundServer server{GetParam()};
};

TEST_P(Backend, LoopsBackBitForBit) {
    edit("scenarios/a.yaml", "taps:", "taps:\n  input:");
    edit("scenarios/a.yaml", "1s", "1.5s");
    until_unspoiled([&] {
        const Outcome outcome = launch(render_command()).wait();
        EXPECT_EQ(outcome.status, 0) << outcome.err;
        return !json("out/trace.json").at("log").empty();
    });
    Signal heard = read_audio(path("out/input.wav")).front();
    heard.erase(heard.begin(), std::ranges::find_if(heard, [](float sample) { return sample != 0; }));
    ASSERT_GE(heard.size(), 24000U);
    EXPECT_TRUE(same_bits({heard}, render_unit("noise", {}, heard.size())));
}

TEST_P(Backend, IsHeldToTheGoldenOfManualMode) {
    tapline({"update"});
    const Json same = run_on(server.output);
    EXPECT_EQ(same.at("status"), "passed") << same;
    edit("scenarios/a.yaml", "type: noise", "type: noise, seed: 9");
    const Json other = run_on(server.output);
    EXPECT_EQ(other.at("failures").at(0).at("kind"), "audio") << other;
    edit("scenarios/a.yaml", "taps:", "taps:\n  input:");
    EXPECT_EQ(run_on(server.output).at("status"), "skipped");
}

TEST_P(Backend, ARunThatIsHeldUpIsSpoiledAndNotWrong) {
    tapline({"update"});
    Process player = launch({"run", "--device", server.output, "--json", "report.json"});
    while (player.is_running()) {
        std::this_thread::sleep_for(400ms);
        player.send(SIGSTOP);
        std::this_thread::sleep_for(400ms);
        player.send(SIGCONT);
    }
    const Outcome outcome = player.wait();
    const Json failures = json("report.json").at("scenarios").at(0).at("failures");
    ASSERT_EQ(failures.size(), 1U) << outcome.out << outcome.err;
    EXPECT_EQ(failures.at(0).at("kind"), "xrun");
}

TEST_P(Backend, AServerThatIsKilledIsACleanError) {
    const Outcome outcome = interrupted([&] { server.kill(); });
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, testing::ContainsRegex("error: .*(server|ALSA device)"));
    EXPECT_EQ(launch(render_command()).wait().status, 2);
    server.start();
}

TEST_P(Backend, AServerThatHangsIsACleanError) {
    const Outcome outcome = interrupted([&] { server.send(SIGSTOP); });
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr("has asked for no audio"));
    server.kill();
    server.start();
}

TEST_P(Backend, NamesADeviceThatIsMissing) {
    const Outcome outcome =
        launch({"render", "scenarios/a.yaml", "--out", "out", "--device", GetParam() + ":absent"}).wait();
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("'absent'"), HasSubstr("tapline devices")));
}

TEST_P(Backend, IsListedAndProbed) {
    EXPECT_THAT(launch({"devices"}).wait().out, HasSubstr(server.output + " "));
    until_unspoiled([&] {
        const Outcome outcome = launch({"devices", server.output, "--device-input", server.input,
                                        "--duration", "1.5s", "--json", "probe.json"})
                                    .wait();
        EXPECT_EQ(outcome.status, 0) << outcome.err;
        return json("probe.json").at("xruns") != 0;
    });
    const Json probe = json("probe.json");
    EXPECT_EQ(probe.at("sample_rate"), 48000);
    ASSERT_TRUE(probe.at("measured_round_trip_frames").is_number()) << probe;
    if (GetParam() == "jack") {
        EXPECT_EQ(probe.at("measured_round_trip_frames"), 1024);
    }
}

INSTANTIATE_TEST_SUITE_P(Each, Backend, testing::Values("alsa", "jack", "pulse"),
                         [](const auto& test) { return test.param; });

using Freewheel = Backend;

TEST_P(Freewheel, GivesTheGoldensBits) {
    edit("scenarios/a.yaml", "1s", "20s");
    tapline({"update"});
    const Json result = run_on("jack:freewheel");
    EXPECT_EQ(result.at("status"), "passed") << result;
}

INSTANTIATE_TEST_SUITE_P(Jack, Freewheel, testing::Values("jack"),
                         [](const auto& test) { return test.param; });

TEST(JackQueues, OneRecordsWhatAnotherPlays) {
    const SoundServer server("jack");
    for (const std::string& setting : server.environment) {
        if (const std::size_t equals = setting.find('='); setting.starts_with("JACK")) {
            // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread runs yet.
            ::setenv(setting.substr(0, equals).c_str(), setting.substr(equals + 1).c_str(), 1);
        }
    }
    const Signal played = random_signal(12000);
    Signal heard;
    for (bool spoiled = true; spoiled;) {
        const std::unique_ptr<Device> device =
            make_real_device({.backend = "jack", .output = "system:playback_1", .input = server.input});
        QueueHost host;
        host.add_device("jack", *device, {.rate = studio_rate, .output_channels = 1, .input_channels = 1});
        const StreamFormat floats{.format = mono, .bits = 32, .numbers = StreamFormat::Numbers::floats};
        std::shared_ptr<AudioQueue> player;
        std::shared_ptr<AudioQueue> recorder;
        std::atomic<bool> done = false;
        host.new_output(floats, {}, player);
        host.new_input(floats, [&](AudioQueue&, QueueBuffer&) { done = true; }, recorder);
        QueueBuffer* out = nullptr;
        QueueBuffer* in = nullptr;
        player->allocate(played.size() * sizeof(float), out);
        out->size = out->data.size();
        std::memcpy(out->data.data(), played.data(), out->size);
        recorder->allocate(3 * out->size, in);
        AudioQueue::Token timeline = 0;
        player->create_timeline(timeline);
        player->enqueue(out);
        recorder->enqueue(in);
        ASSERT_EQ(player->start(SampleTime{24000}), QueueResult::ok);
        ASSERT_EQ(recorder->start(SampleTime{24000}), QueueResult::ok);
        Timestamp started;
        recorder->device_time(started);
        while (!done) {
            device->wait();
        }
        player->discontinuity(timeline, spoiled);
        spoiled |= started.sample_time > SampleTime{24000};
        recorder->stop();
        heard.assign(in->size / sizeof(float), 0);
        std::memcpy(heard.data(), in->data.data(), in->size);
    }
    // Tapline's buffering, and the server's one period.
    Signal expected(36000);
    std::ranges::copy(played, expected.begin() + 4800 + 1024);
    EXPECT_TRUE(heard == expected);
}

} // namespace
} // namespace tapline::test
